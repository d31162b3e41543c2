// What `pairs` prints, and `compare` for two projects.
#pragma once

#include "query/pair_detail.h"
#include "reports/terminal.h"

namespace evtclone {

struct PairReportOptions {
  std::optional<u32> top; ///< otherwise ten in text, and no limit for the rest
  Style style;
  std::string database_flag;
};

std::string pairs_text(Workspace& workspace, const PairReportOptions& options);
std::string pairs_csv(Workspace& workspace, const PairReportOptions& options);
std::string pairs_json(Workspace& workspace, const PairReportOptions& options);

/// One line for each pair.
std::string pair_table(const Database& database, std::span<const ProjectPair> pairs, const Style& style);

/// The figures, the evidence, and the components side by side in about so many lines. `basis` says what was left out.
std::string project_comparison(const DigestedProject& first, const DigestedProject& second, const Census& census,
                               std::string_view basis, u32 max_lines, const Style& style);

} // namespace evtclone

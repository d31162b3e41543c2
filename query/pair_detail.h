// A pair of projects in the authors' own names, ready for any format.
#pragma once

#include "clones/projects/evidence.h"
#include "query/workspace.h"

namespace evtclone {

struct PairDetail {
  /// Clauses of two components that correspond by position.
  struct Part {
    ComponentId first = none<ComponentId>;
    ComponentId second = none<ComponentId>;
    std::string first_file; ///< relative to its project
    std::string second_file;
    std::vector<ClauseId> from;
    std::vector<ClauseId> to;
    u32 shared = 0; ///< as in `PairFigures`
    u32 larger = 0;
  };

  std::string first_path;
  std::string second_path;
  PairFigures figures;
  std::vector<Part> parts; ///< most shared first
  std::vector<Evidence> evidence;

  std::span<const Evidence> evidence_of(EvidenceKind kind) const;
};

/// "shared mistake", "rare clause"
std::string_view describe(EvidenceKind kind);

Census take_census(const Database& database);

PairDetail describe_projects(const DigestedProject& first, const DigestedProject& second, const Census& census);

std::vector<PairDetail> describe_pairs(Workspace& workspace, std::span<const ProjectPair> pairs);

} // namespace evtclone

// The clone report in each format. To add one, write its function and list it in `report_formats`.
#pragma once

#include "query/summary.h"
#include "reports/commands/suggestions.h"
#include "reports/commands/verdict.h"
#include "reports/losses.h"
#include "reports/terminal.h"

namespace evtclone {

/// How much the reports that people read at a glance show by default.
inline constexpr u32 summary_classes = 10;
inline constexpr u32 summary_members = 4;

struct ReportOptions {
  bool all = false;       ///< folded classes too
  std::optional<u32> top; ///< otherwise ten for text and Markdown, and no limit for the rest
  Style style;
  std::string database_flag; ///< what a suggested command needs to find this database: " --db x", or nothing
  /// Finds the modules of `projects_with_modules_on_page`, while other threads write the rest of the page.
  std::function<std::vector<SuggestedGroup>()> suggest;
  std::optional<GateVerdict> verdict;         ///< if a gate was asked for
  std::function<void(std::string_view)> warn; ///< told when a report leaves something out that its reader will not see
  std::function<void(std::size_t total)> described; ///< told of each class of a JSON report, on any thread
};

struct ReportFormat {
  std::string_view name;
  std::vector<std::string_view> extensions;
  std::string (*write)(Workspace&, const ReportOptions&);
};

const std::vector<ReportFormat>& report_formats();

std::string text_report(Workspace& workspace, const ReportOptions& options);
std::string html_report(Workspace& workspace, const ReportOptions& options);
std::string json_report(Workspace& workspace, const ReportOptions& options);
std::string csv_report(Workspace& workspace, const ReportOptions& options);
std::string sarif_report(Workspace& workspace, const ReportOptions& options);
std::string markdown_report(Workspace& workspace, const ReportOptions& options);

/// Distinct projects, those with most duplication first, and no more than the page has room for.
std::vector<ProjectId> projects_with_modules_on_page(const Database& database);

/// What `scan` prints at its end.
std::string scan_summary(const Database& database, const ReportOptions& options);

// Shared by the formats.

/// The classes to report. `default_top` applies unless the options ask for all or for a number.
std::vector<StoredClass> classes_for(const Database& database, const ReportOptions& options,
                                     u32 default_top = no_position);

} // namespace evtclone

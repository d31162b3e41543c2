#include "cli/gated_scan.h"

#include "base/error.h"
#include "base/files.h"
#include "base/output.h"
#include "cli/scan.h"
#include "ingest/git/full_checkout.h"

#include <algorithm>

namespace evtclone {
namespace {

bool can_reach(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::exists(disk_part(path), ignored);
}

ScanOptions options_of(const Database& database) {
  const ScanFacts& facts = database.facts();
  const bool has_proofs =
      std::ranges::any_of(database.projects(), [](const StoredProject& project) { return !project.proofs.empty(); });
  return {.paths = facts.paths,
          .templates = facts.templates,
          .discovery = {.excludes = facts.excludes, .limits = facts.limits, .keep_proof_status = has_proofs},
          .detection = facts.detection,
          .is_for_gate = true};
}

} // namespace

bool are_models_at_hand(const Database& database) {
  if (is_scan_folder(database.facts())) return std::ranges::any_of(database.facts().paths, can_reach);
  return std::ranges::any_of(database.projects().ids(), [&](ProjectId id) {
    const StoredProject& project = database.projects()[id];
    return project.clauses > 0 && can_reach(join_path(project.path, database.file_of(id, ComponentId{0})));
  });
}

GatedScan::GatedScan(const Database& stored, const std::string& file, Progress& progress) : stored_(stored) {
  const ScanFacts& facts = stored.facts();
  if (facts.folder == Hash() || !are_models_at_hand(stored)) return;
  const ScanOptions options = options_of(stored);
  if (is_as_scanned(discover_in_checkout(options.paths, options.discovery), facts)) return;
  if (!is_as_scanned(discover(options.paths, options.discovery), facts))
    throw Failure("the models have changed since the scan, and the gate goes by the database; scan again");

  // A draft that is never published. The copy spares the analysis of each project that loses no file.
  const OutputDraft copy(std::filesystem::temp_directory_path() /
                         ("evtclone-" + file_hash(follow_links(file).native())));
  copy.add({"", read_named(file)});
  scan(options, copy.path(), progress);
  rescanned_.emplace(copy.path());
}

} // namespace evtclone

#include "cli/gated_scan.h"

#include "base/error.h"
#include "base/files.h"
#include "cli/scan.h"
#include "ingest/git/full_checkout.h"

#include <algorithm>
#include <cstdlib>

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

  std::string folder = std::filesystem::temp_directory_path() / "evtclone-XXXXXX";
  const std::string copy = [&] {
    const Uninterrupted whole = hold_interruptions();
    if (mkdtemp(folder.data()) == nullptr) throw Failure("cannot make a temporary folder");
    return (folder_.emplace(folder).path() / "gate.db").string();
  }();
  // The copy spares the analysis of each project that loses no file.
  std::filesystem::copy_file(file, copy);
  std::filesystem::permissions(copy, std::filesystem::perms::owner_write, std::filesystem::perm_options::add);
  scan(options, copy, progress);
  rescanned_.emplace(copy);
}

} // namespace evtclone

// The passes of a scan.
#pragma once

#include "cli/console.h"
#include "db/database.h"
#include "ingest/find/discover.h"

namespace evtclone {

struct ScanOptions {
  std::vector<std::string> paths;
  std::vector<std::string> templates;
  DiscoveryOptions discovery;
  DetectionOptions detection;
  bool is_for_gate = false; ///< then the models are those of `discover_in_checkout`
};

/// Makes the database describe the paths. Throws `Failure`, and leaves it as it was, if they hold no readable model.
Database scan(const ScanOptions& options, const std::string& database, Progress& progress);

/// The first of the scanned paths that cannot be reached from here.
std::optional<std::string> absent_path(const ScanFacts& facts);
/// Whether the scan was made from this folder.
bool is_scan_folder(const ScanFacts& facts);
/// Whether the scan found these very models. It reads them again.
bool is_as_scanned(const Discovery& found, const ScanFacts& facts);
/// Whether the scan was made from this folder, and its paths hold other models now.
bool have_models_changed(const ScanFacts& facts);

} // namespace evtclone

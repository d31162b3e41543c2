// The stored scan as `report` gives it to the gate: checked to be current, and without the models that git ignores.
#pragma once

#include "cli/console.h"
#include "db/database.h"

namespace evtclone {

/// Whether the scanned paths lead to the models from here too. A database outlives its sources, and may travel.
bool are_models_at_hand(const Database& database);

/// The last scan; or, if that has models which git ignores, the same scan without them.
class GatedScan {
public:
  /// Throws `Failure` if the models at hand are not those of the scan, or some are not checked out.
  GatedScan(const Database& stored, const std::string& file, Progress& progress);

  const Database& database() const { return rescanned_ ? *rescanned_ : stored_; }

private:
  const Database& stored_;
  std::optional<Database> rescanned_;
};

} // namespace evtclone

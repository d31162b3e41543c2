// A unit that an argument names: `PROJECT`, `FILE` or `FILE#EVENT`, read from the disk.
#pragma once

#include "cli/shared_options.h"
#include "query/class_detail.h"

namespace evtclone {

class NamedUnit {
public:
  using Normalise = std::function<std::unique_ptr<NormalProject>(Project)>;

  NamedUnit(const std::string& argument, const Limits& limits, const Normalise& normalise, const Console& console);

  const Subject& subject() const { return subject_; }
  const Project& project() const { return project_->project(); }
  /// Without the clauses that are left out, unless that is all of them.
  Subject narrowed_to(EventId event, const LeftOut& left_out = {}) const;
  /// Nothing unless the database holds its project as it is now.
  std::optional<ContentId> content_in(const Database& database) const;

private:
  EventId event_named(const std::string& label) const;

  std::unique_ptr<NormalProject> project_;
  Subject subject_;
};

} // namespace evtclone

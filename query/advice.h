// What helps against a class. Nothing is advised on trust: `refactor` only if its plan extends an event there, and
// `suggest` only if one of its modules takes the class's clauses.
#pragma once

#include "query/suggesting.h"

namespace evtclone {

enum class Remedy : u8 {
  nothing,
  unknown,  ///< the project's suggestions are not at hand
  refactor, ///< `extended`, in Rodin's files
  extend,   ///< `extended`, in the text alone
  module,
  compare, ///< the copies are in different projects
};

struct Advice {
  Remedy remedy = Remedy::nothing;
  const SuggestedModule* module = nullptr; ///< as long as the adviser lives
  i64 saving = 0;                          ///< tokens, by that module or by `extended`
};

class Adviser {
public:
  /// It seeks a project's modules itself if the whole database has at most so many clauses.
  explicit Adviser(Workspace& workspace, u64 most_clauses = std::numeric_limits<u64>::max());
  Adviser(Workspace& workspace, std::span<const SuggestedGroup> known);

  const Database& database() const { return workspace_.database(); }
  Advice advise(const StoredClass& clone);
  /// The machines in which `refactor` extends an event.
  const std::set<ComponentId>& extendable_machines(ProjectId project);

private:
  const Suggestions* suggestions_for(ProjectId project);

  Workspace& workspace_;
  bool may_seek_ = false;
  std::map<ProjectId, std::set<ComponentId>> extendable_;
  std::map<ContentId, std::shared_ptr<const Suggestions>> suggestions_;
};

} // namespace evtclone

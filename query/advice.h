// Which command takes the first step against a class.
#pragma once

#include "query/workspace.h"

namespace evtclone {

enum class Remedy : u8 { nothing, refactor, compare, suggest };

class Adviser {
public:
  explicit Adviser(Workspace& workspace) : workspace_(workspace) {}

  const Database& database() const { return workspace_.database(); }
  Remedy remedy_for(const StoredClass& clone);

private:
  Workspace& workspace_;
  std::map<ProjectId, std::set<ComponentId>> extendable_; ///< the machines in which `refactor` extends an event
};

} // namespace evtclone

// The projects of a database, each rebuilt from its stored sources when a report first needs it.
#pragma once

#include "clones/match/alignment.h"
#include "db/database.h"

namespace evtclone {

/// Threads may share it.
class Workspace {
public:
  explicit Workspace(const Database& database);

  const Database& database() const { return database_; }
  const NormalProject& project(ProjectId id);
  /// The same, but one that was not loaded before is not kept, so a pass over a large corpus needs little memory.
  std::shared_ptr<const NormalProject> borrow(ProjectId id);
  /// Normalises a project from elsewhere so that it can be compared with these.
  std::unique_ptr<NormalProject> adopt(Project project);

  /// The clauses of a whole event, component or project that counted in the scan.
  Selection whole(ProjectId project, ComponentId component, EventId event);
  /// In the order given.
  Selection listed(ProjectId project, ComponentId component, std::span<const ClauseId> clauses);
  /// All of a member: for a near miss, its unmatched clauses too.
  Selection of_member(const StoredClass& clone, const StoredMember& member);

private:
  struct Loaded {
    std::mutex loading;
    std::shared_ptr<const NormalProject> project;
    LeftOut left_out;
  };
  Loaded& loaded(ProjectId id);

  const Database& database_;
  ShapeTable shapes_;
  std::map<ContentId, Loaded> contents_;
  std::vector<Normaliser> normalisers_;
};

/// Fewer digits than this are not taken for the start of an id.
inline constexpr std::size_t shortest_id = 4;

/// The class whose id is or starts with this. Nothing if there is none; throws `UsageError` if there are several.
std::optional<StoredClass> class_with_id(const Database& database, const std::string& id);

} // namespace evtclone

// What has been chosen for a text: a module or a definition, with each place that uses it.
#pragma once

#include "modularise/propose/library.h"

namespace evtclone {

/// The part of a host that a module touches, before and after.
struct HostChange {
  std::string component;
  std::string before;
  std::string after;
};

struct Choice {
  struct Application {
    const Host* host = nullptr;
    std::string text; ///< `use sensor(SR, ARR)`
    std::vector<ClauseId> lines;
  };

  std::string name;
  Idea idea = Idea::twin;
  i64 saving = 0; ///< tokens
  u32 clauses = 0;
  std::vector<std::string> parameters;
  std::vector<Application> applications;
  std::vector<HostChange> changes;      ///< only if asked for
  std::string text;                     ///< once nothing more is taken from it
  std::vector<std::string> definitions; ///< that the text needs before it
  std::vector<std::string> modules;     ///< likewise
  bool is_users = false;

  // Of a module.
  const Host* body = nullptr;
  const Host* first_host = nullptr; ///< it stands before that one's component
  BasicSpec borrowed;               ///< in the store of the body
  std::string given;                ///< the specification that has those names; empty if the module lists them
};

} // namespace evtclone

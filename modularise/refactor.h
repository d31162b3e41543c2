// Refactorings that stay within Rodin's own language, and keep every sentence.
#pragma once

#include "ingest/load.h"
#include "ingest/project.h"

namespace evtclone {

struct RefactorOptions {
  bool include_generated = false;
  Limits limits;
};

/// An event that repeats all of its abstract event, but cannot safely extend it.
struct LeftEvent {
  std::string file;
  std::string event;
  std::string reason;
};

struct Refactoring {
  std::map<std::string, std::string> files; ///< changed and new, by name
  std::map<std::string, std::string> diffs; ///< what changes in each, element by element
  u32 extended_events = 0;
  u32 removed_elements = 0; ///< parameters, guards and actions
  std::vector<std::string> new_contexts;
  u32 merged_elements = 0; ///< sets, constants and axioms that no longer stand twice
  std::vector<LeftEvent> left;
  std::vector<std::string> to_prove; ///< components whose proof obligations Rodin will make anew
};

/// Throws `Failure` if the result, read back, does not mean the same or has a new diagnostic; that would be a bug.
Refactoring refactor(const LoadedProject& loaded, const RefactorOptions& options);

} // namespace evtclone

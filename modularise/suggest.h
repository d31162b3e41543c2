// Suggestions: modules, and each project rewritten to use them. Nothing gets here unless its printed text has been
// parsed, flattened, and found to have the project's signature and sentences.
#pragma once

#include "formula/parser.h"
#include "modularise/chooser.h"

namespace evtclone {

struct ReplacedClause {
  std::string event; ///< empty outside an event
  std::string label;
  u32 line = 0;
};

struct SuggestedInstance {
  u32 project = 0;       ///< position among the projects of its group
  std::string component; ///< or the module that uses it
  std::string file;      ///< relative to the project; empty for a module
  std::string text;
  std::vector<ReplacedClause> replaces;
};

struct SuggestedModule {
  std::string id;
  std::string name;
  std::string text;
  u32 clauses = 0;
  i64 saving = 0;
  std::vector<std::string> parameters;
  std::vector<SuggestedInstance> instances;
  std::set<u32> projects; ///< that it serves, directly or through another module
};

struct RewrittenProject {
  u32 clauses = 0; ///< before rewriting
  std::string text;
  /// The specification of each component that changed, before and after. Only if asked for.
  std::map<std::string, std::pair<std::string, std::string>> changes;
};

/// For one group of projects that may share modules.
struct Suggestions {
  std::vector<SuggestedModule> modules; ///< each after those it uses
  std::vector<RewrittenProject> projects;
  /// Set if verification failed, which is a bug. There are then no modules, and the projects are merely translated.
  std::optional<std::string> internal_error;
  std::string theories; ///< the specification of the theory operators that the modules may use; often empty

  i64 saving() const;
};

struct SuggestOptions {
  ChoiceOptions choice;
  bool with_changes = false;
  u32 max_nesting = default_max_nesting;
};

/// Each entry of `forced` is the occurrences for one module. With none, modules are chosen by saving.
/// The normaliser must keep annotations.
Suggestions suggest_modules(std::span<Project* const> projects, const SuggestOptions& options, Normaliser& normaliser,
                            std::span<const std::vector<ForcedOccurrence>> forced = {});

} // namespace evtclone

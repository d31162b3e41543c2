// Suggestions: modules, and each project rewritten to use them. Each project's printed text has been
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
  u32 project = 0; ///< position among the projects of its group
  std::string component;
  std::string file; ///< relative to the project
  std::string text;
  std::vector<ReplacedClause> replaces;
};

/// The part of a component that a module touches: as `translate` prints it, and with all the project's suggestions.
struct HostChange {
  std::string component;
  std::string before;
  std::string after;
};

struct SuggestedModule {
  std::string id;
  std::string name;
  Idea idea = Idea::twin;
  std::string text;
  u32 clauses = 0;
  i64 saving = 0; ///< tokens
  std::vector<std::string> parameters;
  std::vector<SuggestedInstance> instances;
  std::set<u32> projects;          ///< that it serves
  std::vector<HostChange> changes; ///< only if asked for

  /// The clauses of its instances, less its own, less one for each instance.
  i64 clauses_saved() const { return (i64{clauses} - 1) * std::ssize(instances) - clauses; }
};

struct RewrittenProject {
  std::string text;
  u32 clauses = 0; ///< before rewriting
  u32 inherited_clauses = 0;
  u32 extended_events = 0;
  i64 plain_length = 0;
  i64 saved_by_extension = 0;
  i64 length = 0; ///< of the text, with the modules in it
};

/// What rewriting does to some projects. A module counts once, however many of them it serves.
struct Savings {
  i64 tokens_before = 0;
  i64 by_extension = 0;
  i64 by_modules = 0;
  i64 clauses_before = 0;
  i64 clauses_after = 0;
  u64 extended_events = 0;

  i64 tokens_after() const { return tokens_before - by_extension - by_modules; }
  Savings& operator+=(const Savings& other);
};

/// For one group of projects that may share modules.
struct Suggestions {
  std::vector<SuggestedModule> modules; ///< by saving
  std::vector<RewrittenProject> projects;
  std::string library; ///< the modules on their own, after the declarations that they are given
  Savings savings;
  /// Set if verification failed, which is a bug. There are then no modules, and the projects are merely translated.
  std::optional<std::string> internal_error;
  bool is_capped = false;         ///< the search may have missed a better module
  std::optional<Refusal> refusal; ///< of a module that was forced
};

struct SuggestOptions {
  bool include_generated = false;
  bool across_projects = false; ///< then a module must serve two projects
  bool for_display = false;     ///< then modules have their `changes`, and a project without a module has no text
  u32 max_nesting = default_max_nesting;
};

/// Extends events, and chooses modules for what is left. The normaliser must keep annotations.
Suggestions suggest_modules(std::span<Project* const> projects, const SuggestOptions& options, Normaliser& normaliser);

/// Makes one module of each list of occurrences, and changes nothing else.
Suggestions force_modules(std::span<Project* const> projects, const SuggestOptions& options, Normaliser& normaliser,
                          std::span<const std::vector<ForcedOccurrence>> forced);

/// Only extends events.
Suggestions suggest_extensions(std::span<Project* const> projects, const SuggestOptions& options,
                               Normaliser& normaliser);

} // namespace evtclone

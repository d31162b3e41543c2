// Duplication by cause, each with its remedy. Every summary has these rows.
#pragma once

#include "query/advice.h"

namespace evtclone {

struct CauseRow {
  Cause cause = Cause::variant;
  u64 clauses = 0;
  u64 within_projects = 0; ///< the sum of the projects' own figures
  u64 classes = 0;         ///< shown ones; for idioms, all
  std::string_view meaning;
  std::string remedy;  ///< "the module sensor saves 120 tokens"
  std::string command; ///< that takes the first step
};

/// The causes that occur, idioms last. None for a database of format 1. `database_flag` goes into the commands.
std::vector<CauseRow> cause_rows(const Database& database, std::string_view database_flag);

struct NextStep {
  std::string remedy;
  std::string command; ///< empty if nothing helps
  std::string module;  ///< the id of the one that removes the class, if any
};

NextStep next_step(Adviser& adviser, const StoredClass& clone, std::string_view database_flag);

} // namespace evtclone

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
  std::string remedy;  ///< "make an event template"
  std::string command; ///< that takes the first step
};

/// The causes that occur, idioms last. None for a database of format 1. `database_flag` goes into the commands.
std::vector<CauseRow> cause_rows(const Database& database, std::string_view database_flag);

/// What to do about one class; empty for an idiom.
std::string next_command(Adviser& adviser, const StoredClass& clone, std::string_view database_flag);

} // namespace evtclone

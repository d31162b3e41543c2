// How each instance of a plan says what it changes: by arguments, or by changing words in names.
#pragma once

#include "modularise/plan.h"

namespace evtclone {

enum class Binding : u8 {
  fixed, ///< it is the same in all instances
  argument,
  word, ///< the module has the first instance's name, and a change of words gives the others
  user, ///< it is the event that says `uses`
};

struct Interface {
  std::vector<Binding> bindings;                ///< for each column
  std::vector<std::string> words;               ///< that some instance changes
  std::vector<std::vector<WordChange>> changes; ///< for each instance
  std::vector<u32> arguments;                   ///< the leading columns that are bound so
};

/// Whether a parameter for the column has the same sort as in the first instance, and not a formal one.
bool keeps_sort(const Plan& plan, u32 column);

/// Words are used where they explain every renamed event, and spare several arguments. The plan keeps the result until
/// it changes, so threads cannot share a plan.
const Interface& interface_of(const Plan& plan);

} // namespace evtclone

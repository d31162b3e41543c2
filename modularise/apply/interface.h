// How the instances of a pattern say what they change, by arguments or by words, and what the module declares for them.
#pragma once

#include "modularise/apply/pattern.h"

namespace evtclone {

enum class Binding : u8 {
  fixed, ///< it is the same in all instances
  argument,
  word, ///< the module has the first instance's name, and a change of words gives the others
  user, ///< it is the event that says `uses`
  sort, ///< it is a type in each instance, which a formal sort stands for
};

struct Interface {
  std::vector<Binding> bindings;                ///< for each column
  std::vector<bool> is_declared;                ///< likewise: by the module, in place of the hosts
  std::vector<std::string> words;               ///< that some instance changes
  std::vector<std::vector<WordChange>> changes; ///< for each instance
  std::vector<u32> arguments;                   ///< the leading columns that are bound so
};

/// Words are used where they are shorter than the arguments that they spare. `is_declared` stays empty.
Interface interface_of(const Pattern& pattern);
/// A module declares the variables that it initialises, and the sets and constants that its axioms are about.
Interface interface_with_declarations(const Pattern& pattern);

/// The names that differ between the first instance and this one.
std::vector<std::pair<std::string_view, std::string_view>> renamings_in(const Pattern& pattern,
                                                                        const Instance& instance);

/// The type that the column is in this instance, such as `BOOL`; `none` if it is something else.
TypeId type_at(const Instance& instance, u32 column);

} // namespace evtclone

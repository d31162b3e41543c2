#include "modularise/choose/roles.h"

#include "modularise/apply/interface.h"
#include "modularise/name/purpose.h"
#include "modularise/name/vocabulary.h"

namespace evtclone {
namespace {

// Events whose names have no word in common must share so many tokens, and more for each argument.
constexpr u32 beyond_chance = 20;
constexpr u32 per_argument = 10;
constexpr std::size_t many_events = 8; ///< or be so many
// The most arguments, if names bear out all of them, and if one is in doubt.
constexpr std::size_t most_named = 6;
constexpr std::size_t most_with_doubt = 5;

bool keeps_a_word(const Pattern& pattern, u32 column) {
  const Words first = pattern.first().symbol(column).words.without_numbers();
  return !stem_of(pattern, column).empty() || std::ranges::all_of(pattern.instances(), [&](const Instance& instance) {
    return first.meets(instance.symbol(column).words);
  });
}

} // namespace

bool has_clear_roles(const Pattern& pattern) {
  const Interface interface = interface_of(pattern);
  // One clause is a matter for a definition.
  if (pattern.rows() < 2) return false;
  if (pattern.idea() == Idea::family)
    return !is_vague(stem_of(pattern, 0)) || pattern.instances().size() >= many_events ||
           pattern.length() >= beyond_chance + per_argument * interface.arguments.size();
  if (interface.arguments.size() > most_named) return false;
  u32 clear = 0;
  u32 unclear = 0;
  for (u32 column = 0; column < pattern.columns().size(); ++column) {
    const Column& known = pattern.columns()[column];
    if (!known.varies || known.leader != column || known.kind == SymbolKind::parameter ||
        pattern.first().name(column).empty())
      continue;
    if (interface.bindings[column] != Binding::argument || keeps_a_word(pattern, column))
      ++clear;
    else if (opposite_of(pattern, column).value_or(column) >= column) // two that trade places are one doubt
      ++unclear;
  }
  return unclear <= std::min(clear, 1U) && interface.arguments.size() < pattern.rows() &&
         (unclear == 0 || interface.arguments.size() <= most_with_doubt);
}

} // namespace evtclone

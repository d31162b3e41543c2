// From some clauses and their near instances to the pattern that saves most. Each further instance costs the rows that
// it lacks, and an argument for each place in which it differs; it joins if it saves more than that.
#pragma once

#include "modularise/apply/search.h"

namespace evtclone {

/// Whether the one is only what a refinement has from the other. That needs no module.
bool are_in_one_chain(Idea idea, const Instance& one, const Instance& other);

/// The tokens that a module would save, roughly, without building it. It only orders and prunes the patterns.
i64 promise_of(const Pattern& pattern);

/// What an argument that these tokens depend on adds to that. It counts for more than its length, since the reader has
/// to look it up.
i64 promise_of_argument(i64 length, i64 instances);

/// Whether a module can do without this argument, by leaving its rows to the hosts.
bool is_optional(const Pattern& pattern, u32 column);

/// Whether the pattern is at least half of the instance's event in that column.
bool covers_half(const Pattern& pattern, const Instance& instance, u32 event);

/// The pattern's instances, and those of the near ones that pay, the best first. Nothing if that makes fewer than two.
std::optional<Pattern> generalise(const Pattern& pattern, std::span<const Instance> near);

/// The pattern's further instances, whole and near. Names are the evidence that a symbol plays the same role there: it
/// keeps its name, or has a word that the others have; in a twin, half of those words.
std::vector<Instance> siblings_of(const Pattern& pattern, PatternSearch& search, u32 most);

} // namespace evtclone

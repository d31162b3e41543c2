#include "normalise/meanings.h"

#include "evt/sentence.h"
#include "normalise/rewrite.h"

namespace evtclone {

Hash Meanings::of_formula(NodeId formula) {
  constexpr u64 root_colour = 0xF0;
  if (const auto found = known_.find(formula); found != known_.end()) return found->second;
  term_.reset(root_colour);
  term_.attach(store_, rewrite(store_, formula, Annotations::keep), 0,
               [&](NameId name) { return hash_short(store_.names[name]); });
  const auto [entry, is_new] = labelled_->try_emplace(term_.hash_as_built());
  if (is_new) entry.value() = canonical_labelling(term_.graph()).certificate;
  return known_[formula] = entry->second;
}

Hash Meanings::operator()(NodeId clause) {
  u64 frame = 0;
  for (const NodeId variable : assigned_by(store_, clause)) frame += hash_short(store_.names[store_[variable].name]);
  const Hash hash = of_formula(clause);
  return hash_words(std::array{hash.high, hash.low, frame});
}

} // namespace evtclone

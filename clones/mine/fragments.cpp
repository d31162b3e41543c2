#include "clones/mine/fragments.h"

namespace evtclone {
namespace {

u64 key_of(const Occurrence& occurrence, std::optional<Cause> cause) {
  u64 sum = 0;
  for (const UnitClause clause : occurrence.clauses) sum += mix(1, index_of(clause));
  return mix(mix(sum, index_of(occurrence.mined)), cause ? static_cast<u8>(*cause) + 1U : 0U);
}

} // namespace

std::vector<UnitClause> reordered(std::span<const UnitClause> clauses, std::span<const UnitClause> before,
                                  std::span<const UnitClause> after) {
  constexpr std::size_t few = 16;
  std::vector<UnitClause> result;
  result.reserve(clauses.size());
  if (clauses.size() <= few) {
    for (const UnitClause clause : after)
      result.push_back(clauses[static_cast<std::size_t>(std::ranges::find(before, clause) - before.begin())]);
    return result;
  }
  std::vector<std::pair<UnitClause, UnitClause>> partners;
  partners.reserve(clauses.size());
  for (std::size_t i = 0; i < clauses.size(); ++i) partners.emplace_back(before[i], clauses[i]);
  std::ranges::sort(partners);
  for (const UnitClause clause : after)
    result.push_back(std::ranges::lower_bound(partners, std::pair(clause, UnitClause{}))->second);
  return result;
}

void FragmentSet::admit(u32 fragment, u64 key, Occurrence occurrence) {
  if (!seen_.try_emplace(key, Position{fragment, occurrence.clauses}).second) return;
  const u64 place = mix(fragment, index_of(occurrence.mined));
  if (std::ranges::any_of(occurrence.clauses,
                          [&](UnitClause clause) { return used_.contains(mix(place, index_of(clause))); }))
    return;
  for (const UnitClause clause : occurrence.clauses) used_.insert(mix(place, index_of(clause)));
  fragments_[fragment].occurrences.push_back(std::move(occurrence));
}

// An occurrence that is known already sets the order of the other's clauses, so the pairing that was found survives.
void FragmentSet::add(const Unit& unit, Occurrence first, Occurrence second, std::optional<Cause> cause) {
  u64 first_key = key_of(first, cause);
  u64 second_key = key_of(second, cause);
  if (seen_.contains(second_key)) {
    if (seen_.contains(first_key)) return;
    std::swap(first, second);
    std::swap(first_key, second_key);
  } else if (!seen_.contains(first_key)) {
    CanonicalForm form = canonical_form(unit, first.clauses);
    const auto [entry, is_new] = by_form_.try_emplace({form.hash, cause}, size32(fragments_));
    if (is_new) fragments_.push_back({form.hash, cause});
    admit(entry->second, first_key, {first.mined, std::move(form.clauses)});
  }
  const Position& known = seen_.at(first_key);
  admit(known.fragment, second_key, {second.mined, reordered(second.clauses, first.clauses, known.order)});
}

/// An idiom that shares an occurrence with a twin is no coincidence, so its occurrences become the twin's.
void FragmentSet::adopt_idiom(Fragment& idiom) {
  for (const Occurrence& shared : idiom.occurrences) {
    const auto found = seen_.find(key_of(shared, Cause::twin));
    if (found == seen_.end()) continue;
    const Position twin = found->second;
    for (const Occurrence& other : idiom.occurrences)
      admit(twin.fragment, key_of(other, Cause::twin),
            {other.mined, reordered(other.clauses, shared.clauses, twin.order)});
    idiom.occurrences.clear();
    return;
  }
}

std::vector<Fragment> FragmentSet::take() {
  for (Fragment& fragment : fragments_)
    if (fragment.cause == Cause::idiom) adopt_idiom(fragment);
  std::erase_if(fragments_, [](const Fragment& fragment) { return fragment.occurrences.size() < 2; });
  return std::exchange(*this, {}).fragments_;
}

} // namespace evtclone

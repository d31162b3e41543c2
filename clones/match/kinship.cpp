#include "clones/match/kinship.h"

#include <algorithm>

namespace evtclone {
namespace {

/// Compares the names of two corresponding sets of clauses.
class NameComparison {
public:
  /// Between projects a common word, such as `state`, means nothing.
  NameComparison(const Named& left, const Named& right, bool words_count)
      : left_(left), right_(right), ours_(left.component.structure.unit), theirs_(right.component.structure.unit),
        words_count_(words_count) {}

  bool are_events_related(std::size_t position) const {
    const UnitSymbol event = ours_.event_of(left_.clauses[position]);
    return event != none<UnitSymbol> && are_alike(event, theirs_.event_of(right_.clauses[position]), words_count_);
  }

  bool keeps_variables() const {
    for (std::size_t i = 0; i < left_.clauses.size(); ++i)
      if (!has_like(SymbolKind::variable, i, right_.clauses[i], false)) return false;
    return true;
  }

  /// Whether all, or else most, of the clauses that say more than a type have related variables and constants.
  /// Constants are what varies between events with related names. In whole events, clauses of one shape may have traded
  /// places.
  bool are_mostly_alike(bool needs_all, bool are_whole) const {
    u32 substantial = 0;
    for (const UnitClause clause : left_.clauses)
      substantial += ours_.shape(clause).weight == Weight::substantial ? 1U : 0U;
    if (substantial == 0) return false;
    u32 may_differ = needs_all ? 0 : (substantial - 1) / 2;
    for (std::size_t i = 0; i < left_.clauses.size(); ++i) {
      const Shape& shape = ours_.shape(left_.clauses[i]);
      if (shape.weight != Weight::substantial) continue;
      const auto is_alike = [&](UnitClause other) {
        return &theirs_.shape(other) == &shape && has_like(SymbolKind::variable, i, other, words_count_) &&
               (has_like(SymbolKind::constant, i, other, words_count_) || are_events_related(i));
      };
      if (std::ranges::none_of(are_whole ? right_.clauses : right_.clauses.subspan(i, 1), is_alike) &&
          may_differ-- == 0)
        return false;
    }
    return true;
  }

private:
  bool are_alike(UnitSymbol symbol, UnitSymbol image, bool words_count) const {
    const Words& left = left_.component.names[symbol].words;
    const Words& right = right_.component.names[image].words;
    return left == right || (words_count && left.significant().meets(right));
  }

  bool has_like(SymbolKind kind, std::size_t position, UnitClause other, bool words_count) const {
    return std::ranges::all_of(ours_.slots_of(left_.clauses[position]), [&](UnitSymbol symbol) {
      return ours_.kinds[symbol] != kind || std::ranges::any_of(theirs_.slots_of(other), [&](UnitSymbol image) {
               return theirs_.kinds[image] == kind && are_alike(symbol, image, words_count);
             });
    });
  }

  const Named& left_;
  const Named& right_;
  const Unit& ours_;
  const Unit& theirs_;
  bool words_count_;
};

bool is_most_of_both(const Named& left, const Named& right) {
  return 4 * size32(left.clauses) >= 3 * std::max(left.event_size, right.event_size);
}

} // namespace

Bulk BulkMeter::add(const Shape& shape) {
  if (shape.weight != Weight::substantial || size_ >= large_size) return bulk();
  const bool is_new = std::ranges::count(std::span(seen_).first(shapes_), &shape) == 0;
  if (is_new) seen_[shapes_++] = &shape;
  size_ += is_new ? shape.size : 1;
  return bulk();
}

Bulk bulk_of(const Unit& unit, std::span<const UnitClause> clauses) {
  BulkMeter meter;
  for (const UnitClause clause : clauses)
    if (meter.add(unit.shape(clause)) == Bulk::large) break;
  return meter.bulk();
}

bool has_action(const Unit& unit, std::span<const UnitClause> clauses) {
  return std::ranges::any_of(clauses, [&](UnitClause clause) { return unit.shape(clause).role == Role::action; });
}

Bulk Named::bulk() const { return bulk_ ? *bulk_ : bulk_.emplace(bulk_of(component.structure.unit, clauses)); }

u64 Named::key() const { return key_ ? *key_ : key_.emplace(exact_key(component, clauses)); }

bool is_copy(const Named& original, const Named& copy, bool in_one_project) {
  const NameComparison names(original, copy, in_one_project);
  const Bulk bulk = copy.bulk();
  const bool is_part_of_event = std::max(original.event_size, copy.event_size) > copy.clauses.size();
  // The core of a family is about the same variables.
  if (is_part_of_event && in_one_project && !is_most_of_both(original, copy) && !names.keeps_variables()) return false;
  if (bulk == Bulk::large) return true;
  if (bulk == Bulk::tiny)
    return (!is_part_of_event || has_action(copy.component.structure.unit, copy.clauses)) &&
           original.key() == copy.key();
  return names.are_mostly_alike(is_part_of_event, !is_part_of_event && copy.event_size > 0);
}

bool is_family_of_two(const Named& first, const Named& second) {
  return is_most_of_both(first, second) || NameComparison(first, second, true).are_events_related(0) ||
         second.bulk() == Bulk::large;
}

u64 exact_key(const ComponentDigest& component, std::span<const UnitClause> clauses) {
  u64 key = 0;
  for (const UnitClause clause : clauses) key += component.keys[clause];
  return key;
}

} // namespace evtclone

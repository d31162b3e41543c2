#include "clones/mine/wording.h"

namespace evtclone {
namespace {

bool has_bits(u64 bits, u64 wanted) { return (wanted & ~bits) == 0; }

} // namespace

void Wording::reset(const IndexedComponent& from, const IndexedComponent& to) {
  from_ = &from;
  to_ = &to;
  known_.clear();
  keeps_names_ = keeps_labels_ = false;
}

bool Wording::share_a_word(UnitSymbol symbol, UnitSymbol image) const {
  return (from_->indexed().looks(symbol).words & to_->indexed().looks(image).words) != 0 &&
         from_->name(symbol).words.meets(to_->name(image).words);
}

void Wording::learn(UnitSymbol symbol, UnitSymbol image) {
  const Fit so_far = fit(symbol, image);
  keeps_labels_ = keeps_labels_ || (from_->unit().kinds[symbol] == SymbolKind::event && so_far == Fit::same);
  if (so_far < Fit::partly || from_->word_sum(symbol) == to_->word_sum(image)) return;
  const Substitution words = Substitution::between(from_->name(symbol).words, to_->name(image).words);
  known_.push_back({words, to_->word_sum(image) - from_->word_sum(symbol), words.from.bits(), words.to.bits()});
}

/// `person1_door2` was copied from `person1_door1` rather than from `person2_door1`, if there is one.
bool Wording::has_nearer_name(UnitSymbol symbol) const {
  const Words& words = from_->name(symbol).words;
  return words.has_several_numbers() && std::ranges::any_of(words.with_equal_numbers(), [&](const Words& nearer) {
           return nearer != words && to_->symbol_named(from_->unit().kinds[symbol], nearer.sum()) != none<UnitSymbol>;
         });
}

Fit Wording::fit(UnitSymbol symbol, UnitSymbol image) const {
  const IndexedUnit::Looks& left = from_->indexed().looks(symbol);
  const IndexedUnit::Looks& right = to_->indexed().looks(image);
  if (left.name == right.name) return Fit::same;
  const u64 change = to_->word_sum(image) - from_->word_sum(symbol);
  if (change == 0) return has_nearer_name(symbol) ? Fit::other : Fit::explained;
  bool may_apply = false;
  for (const Known& known : known_) {
    if (known.change == change) return Fit::explained;
    may_apply = may_apply || (has_bits(left.words, known.from_bits) && has_bits(right.words, known.to_bits)) ||
                (from_ == to_ && has_bits(left.words, known.to_bits) && has_bits(right.words, known.from_bits));
  }
  return may_apply ? fit_by_applying(symbol, image) : Fit::other;
}

Fit Wording::fit_by_applying(UnitSymbol symbol, UnitSymbol image) const {
  Substitution rest = Substitution::between(from_->name(symbol).words, to_->name(image).words);
  Fit fit = Fit::other;
  const auto apply = [&](const Words& from, const Words& to, Fit direction) {
    if (!rest.from.contains(from) || !rest.to.contains(to)) return;
    rest = {rest.from - from, rest.to - to};
    fit = std::min(fit, direction);
  };
  for (const Known& known : known_) {
    apply(known.from, known.to, Fit::explained);
    if (from_ == to_) apply(known.to, known.from, Fit::reversed);
  }
  return fit == Fit::other || (rest.from.empty() && rest.to.empty()) ? fit : Fit::partly;
}

bool Wording::contradicts(UnitSymbol symbol, UnitSymbol image) const {
  const SymbolKind kind = from_->unit().kinds[symbol];
  if (kind == SymbolKind::parameter || (known_.empty() && !keeps_names_ && !keeps_labels_)) return false;
  if (fit(symbol, image) <= Fit::reversed) return false;
  // A name that lacks a word has no counterpart under its substitution: the sum would be that of no name.
  const auto points_elsewhere = [&](u64 change, u64 from_bits, u64 to_bits) {
    return (has_bits(from_->indexed().looks(symbol).words, from_bits) &&
            to_->symbol_named(kind, from_->word_sum(symbol) + change) != none<UnitSymbol>) ||
           (has_bits(to_->indexed().looks(image).words, to_bits) &&
            from_->symbol_named(kind, to_->word_sum(image) - change) != none<UnitSymbol>);
  };
  return ((keeps_names_ || (keeps_labels_ && kind == SymbolKind::event)) && points_elsewhere(0, 0, 0)) ||
         std::ranges::any_of(known_, [&](const Known& known) {
           return points_elsewhere(known.change, known.from_bits, known.to_bits) ||
                  (from_ == to_ && points_elsewhere(0 - known.change, known.to_bits, known.from_bits));
         });
}

bool Wording::is_backward(UnitSymbol symbol, UnitSymbol image) const {
  if (known_.empty() || from_ != to_) return false;
  const Substitution words = Substitution::between(from_->name(symbol).words, to_->name(image).words);
  const auto applies = [&](const Words& from, const Words& to) {
    return words.from.contains(from) && words.to.contains(to);
  };
  return applies(known_[0].to, known_[0].from) && !applies(known_[0].from, known_[0].to);
}

UnitSymbol Wording::counterpart_of(UnitSymbol symbol) const {
  if (known_.empty() || known_[0].from.empty() ||
      !has_bits(from_->indexed().looks(symbol).words, known_[0].from_bits) ||
      from_->name(symbol).words.contains(known_[0].to))
    return none<UnitSymbol>;
  return to_->symbol_named(from_->unit().kinds[symbol], from_->word_sum(symbol) + known_[0].change);
}

} // namespace evtclone

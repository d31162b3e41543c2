// The ways to lay a clause with symmetries over another of its shape. `a + b < d` fits `x + y < z` in two.
#include "clones/match/matcher.h"

#include <algorithm>

namespace evtclone {
namespace {

constexpr u32 max_permuted_twins = 3; ///< more free twins than this get one assignment, not all

} // namespace

void Matcher::add_arranged_option(UnitClause clause, UnitClause target, std::span<const UnitSymbol> images) {
  if (!may_bind(from_->slots_of(clause), images.data())) return;
  options_.push_back({target, size32(images_)});
  images_.insert(images_.end(), images.begin(), images.end());
}

/// Arranges `trial_`, orbit by orbit from the one that starts at `orbit`: mapped twins face their images, and the free
/// ones take the rest in each order.
void Matcher::add_twin_options(UnitClause clause, UnitClause target, u32 orbit) {
  const Shape& shape = from_->shape(clause);
  const std::span<const UnitSymbol> slots = from_->slots_of(clause);
  while (orbit < slots.size() && (orbit + 1 == slots.size() || shape.orbits[orbit + 1] != orbit)) {
    if (!may_bind(slots.subspan(orbit, 1), &trial_[orbit])) return;
    ++orbit;
  }
  if (orbit == slots.size()) return add_arranged_option(clause, target, trial_);

  u32 end = orbit;
  while (end < slots.size() && shape.orbits[end] == orbit) ++end;
  std::vector<u32> free_slots;
  std::vector<UnitSymbol> free_images;
  u32 images_in_use = 0;
  for (u32 slot = orbit; slot < end; ++slot) {
    const UnitSymbol image = to_->slots_of(target)[slot];
    if (image_[slots[slot]] == none<UnitSymbol>) free_slots.push_back(slot);
    if (preimage_[image] == none<UnitSymbol>) free_images.push_back(image);
    if (image_[slots[slot]] != none<UnitSymbol>) trial_[slot] = image_[slots[slot]], images_in_use += 1;
  }
  const std::span<const UnitSymbol> theirs = to_->slots_of(target).subspan(orbit, end - orbit);
  if (free_slots.size() != free_images.size()) return;
  if (images_in_use > 0) {
    std::vector<UnitSymbol> sorted(theirs.begin(), theirs.end());
    std::ranges::sort(sorted);
    for (const UnitSymbol symbol : slots.subspan(orbit, end - orbit))
      if (image_[symbol] != none<UnitSymbol> && !std::ranges::binary_search(sorted, image_[symbol])) return;
  }

  const auto appearance = [](const IndexedUnit::Looks& looks) {
    return std::tuple(looks.name, looks.roles, looks.colour);
  };
  const bool permutes = free_slots.size() <= max_permuted_twins;
  best_.has_guessed = best_.has_guessed || !permutes;
  if (permutes) {
    std::ranges::sort(free_images);
  } else {
    std::ranges::stable_sort(free_slots, {}, [&](u32 slot) { return appearance(query_->from.looks(slots[slot])); });
    std::ranges::stable_sort(free_images, {}, [&](UnitSymbol image) { return appearance(query_->to.looks(image)); });
  }
  do {
    for (std::size_t i = 0; i < free_slots.size(); ++i) trial_[free_slots[i]] = free_images[i];
    add_twin_options(clause, target, end);
  } while (permutes && options_.size() < option_limit_ && std::ranges::next_permutation(free_images).found);
}

void Matcher::add_labelled_option(UnitClause clause, UnitClause target, const Labelling& ours,
                                  const Labelling& theirs) {
  const std::span<const UnitSymbol> images = to_->slots_of(target);
  trial_.resize(images.size());
  for (std::size_t i = 0; i < ours.order.size(); ++i)
    if (ours.order[i] < images.size()) trial_[ours.order[i]] = images[theirs.order[i]];
  add_arranged_option(clause, target, trial_);
}

/// The way that also maps each free symbol to its namesake in the target, if all have one.
bool Matcher::add_namesake_option(UnitClause clause, UnitClause target, std::vector<u64> left, std::vector<u64> right) {
  const Shape& shape = from_->shape(clause);
  const std::span<const UnitSymbol> slots = from_->slots_of(clause);
  const std::span<const UnitSymbol> theirs = to_->slots_of(target);
  u64 balance = 0;
  for (u32 slot = 0; slot < slots.size(); ++slot) {
    const bool is_alone = shape.orbits[slot] == slot && (slot + 1 == slots.size() || shape.orbits[slot + 1] != slot);
    if (is_alone) continue;
    if (left[slot] == 0) balance += left[slot] = query_->from.looks(slots[slot]).name;
    if (right[slot] == 0) balance -= right[slot] = query_->to.looks(theirs[slot]).name;
  }
  if (balance != 0 || query_->from.looks(slots[0]).name == 0) return false;
  const Labelling ours = label_slots(shape, left);
  const Labelling other = label_slots(shape, right);
  steps_ += shape.size / 4;
  const std::size_t before = options_.size();
  if (ours.certificate == other.certificate) add_labelled_option(clause, target, ours, other);
  return options_.size() > before;
}

/// Colours each mapped symbol like its image. If the two coloured term graphs are isomorphic, their canonical orders
/// give a way to map the rest. One free symbol tries each place in its orbit, which finds the other ways for small
/// clauses.
void Matcher::add_tangled_options(UnitClause clause, UnitClause target) {
  const Shape& shape = from_->shape(clause);
  const std::span<const UnitSymbol> slots = from_->slots_of(clause);
  const std::span<const UnitSymbol> theirs = to_->slots_of(target);
  const u32 count = shape.slot_count();
  std::vector<u64> left(count, 0);
  std::vector<u64> right(count, 0);
  u64 balance = 0;
  u32 pivot = count;
  for (u32 slot = 0; slot < count; ++slot) {
    if (image_[slots[slot]] != none<UnitSymbol>) left[slot] = u64{index_of(image_[slots[slot]])} + 2;
    if (preimage_[theirs[slot]] != none<UnitSymbol>) right[slot] = u64{index_of(theirs[slot])} + 2;
    balance += mix(mix(shape.orbits[slot], 0), left[slot]) - mix(mix(shape.orbits[slot], 0), right[slot]);
    const bool has_company = shape.orbits[slot] != slot || (slot + 1 < count && shape.orbits[slot + 1] == slot);
    if (pivot == count && left[slot] == 0 && has_company) pivot = slot;
  }
  if (balance != 0) return;
  if (left == right && pivot == count) return add_arranged_option(clause, target, theirs);

  best_.has_guessed = true;
  if (pivot < count && add_namesake_option(clause, target, left, right)) return;
  if (pivot < count) left[pivot] = 1;
  const Labelling ours = label_slots(shape, left);
  u32 tries = 0;
  for (u32 place = 0; place < count && tries < (pivot < count ? 4 : 1); ++place) {
    if (pivot < count && (shape.orbits[place] != shape.orbits[pivot] || right[place] != 0)) continue;
    std::vector<u64> coloured = right;
    if (pivot < count) coloured[place] = 1;
    const Labelling other = label_slots(shape, coloured);
    steps_ += shape.size / 4;
    if (other.certificate != ours.certificate) {
      tries += pivot < count ? 0 : 1;
      continue;
    }
    ++tries;
    add_labelled_option(clause, target, ours, other);
  }
}

void Matcher::add_symmetric_options(UnitClause clause, UnitClause target) {
  if (from_->shape(clause).symmetry == Symmetry::tangled) return add_tangled_options(clause, target);
  trial_.assign(to_->slots_of(target).begin(), to_->slots_of(target).end());
  add_twin_options(clause, target, 0);
}

} // namespace evtclone

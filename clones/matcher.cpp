// Depth-first branch and bound over clauses.
//
// Take a clause of the first host; pair it with a clause of the same shape whose symbols agree with the morphism so
// far, or leave it out; go on with a clause that touches a symbol just mapped, which usually has one candidate or none.
// For `c = 0, a ≔ a + 1` against `a = 0, c ≔ c + 1`, the first pair maps c to a, and the event to the other event;
// that queues the action, which maps a to c; and that queues every other clause about a or c.
//
// Candidates whose symbols look alike come first, so the first descent is a good greedy answer. Backtracking then
// improves it until the bound closes or a counted budget ends. The stack is explicit, since a host may have thousands
// of clauses.
#include "clones/matcher.h"

#include "clones/caps.h"

#include <algorithm>
#include <bit>

namespace evtclone {
namespace {

constexpr u32 max_permuted_twins = 3; ///< more free twins than this get one assignment, not all
constexpr u32 few_targets = 12;       ///< so many are quicker to try than to look up
constexpr u32 greedy_steps_per_clause = 96;

/// Large clauses pin the morphism down, so they start. Those with many twins would guess, so they come last.
u32 specificity(const Shape& shape) {
  return shape.symmetry != Symmetry::rigid && shape.slot_count() > 4 ? 0 : shape.size;
}

} // namespace

// State

void Matcher::prepare() {
  const Query& query = *query_;
  const Unit& from = query.from.unit();
  const Unit& to = query.to.unit();
  same_host_ = &query.from == &query.to;
  const std::size_t symbols = std::max(from.kinds.size(), to.kinds.size());
  const std::size_t clauses = std::max(from.clauses.size(), to.clauses.size());
  if (image_.size() < symbols) image_.resize(symbols, none<UnitSymbol>), preimage_.resize(symbols, none<UnitSymbol>);
  if (from_marks_.size() < clauses) from_marks_.resize(clauses, 0), to_marks_.resize(clauses, 0);
  for (const UnitClause clause : query.from_region.list) from_marks_[clause] |= in_from;
  for (const UnitClause clause : query.to_region.list) to_marks_[clause] |= in_to;

  waiting_.assign(1, {});
  stacks_ = {};
  roots_.clear();
  next_root_ = skipped_ = 0;
  wanted_ = query.at_least;
  matchable_ = query.from_region.size();
  ceiling_ = matchable_;
  if (query.by_position) return;

  // Counting shapes on both sides gives a tight ceiling, and rules clauses out at once.
  const bool is_whole_host = query.to_region.size() == query.to.size() && query.to_region.size() > few_targets;
  target_keys_.clear();
  for (u32 i = 0; i < query.to_region.size() && !is_whole_host; ++i)
    target_keys_.push_back(to.clauses[query.to_region[i]].key);
  const bool is_short = target_keys_.size() <= few_targets;
  if (!is_short && !std::ranges::is_sorted(target_keys_)) std::ranges::sort(target_keys_);
  for (u32 i = 0; i < query.from_region.size(); ++i) {
    const UnitClause clause = query.from_region[i];
    roots_.push_back({(u64{~specificity(from.shape(clause))} << 32U) | from.clauses[clause].key, clause});
  }
  std::ranges::sort(roots_);
  ceiling_ = 0;
  std::size_t rarest = 0;
  for (std::size_t i = 0, run = 0, available = 0, fewest = query.to.size(); i < roots_.size(); ++i, ++run) {
    const u32 key = from.clauses[roots_[i].clause].key;
    if (i == 0 || roots_[i].order != roots_[i - 1].order) {
      run = 0;
      available = is_whole_host ? with_key(query.to.by_shape(), key).size()
                                : (is_short ? static_cast<std::size_t>(std::ranges::count(target_keys_, key))
                                            : std::ranges::equal_range(target_keys_, key).size());
    }
    ceiling_ += run < available ? 1 : 0;
    if (available == 0) from_marks_[roots_[i].clause] |= unmatchable, --matchable_;
    if (available < fewest && specificity(from.shape(roots_[i].clause)) > 0) fewest = available, rarest = i;
  }
  // To find all of a pattern in a host, it pays to start where there is least choice.
  if (is_whole_host && wanted_ == roots_.size() && rarest > 0)
    std::rotate(roots_.data(), &roots_[rarest], &roots_[rarest] + 1);
}

void Matcher::follow_guide() {
  for (u32 i = 0; query_->guide != nullptr && i < query_->from_region.size(); ++i)
    for (const UnitSymbol symbol : query_->from.unit().slots_of(query_->from_region[i]))
      if (image_[symbol] == none<UnitSymbol>)
        if (const UnitSymbol image = query_->guide->image_of(symbol); image != none<UnitSymbol>) bind(symbol, image);
  settled_ = size32(bound_);
}

inline void Matcher::unbind_to(u32 count) {
  for (; bound_.size() > count; bound_.pop_back()) {
    preimage_[image_[bound_.back()]] = none<UnitSymbol>;
    image_[bound_.back()] = none<UnitSymbol>;
  }
}

void Matcher::clean_up() {
  for (; !frames_.empty(); frames_.pop_back()) {
    undo(frames_.back());
    from_marks_[frames_.back().clause] = 0;
  }
  unbind_to(0);
  options_.clear();
  images_.clear();
  for (const Root& root : roots_) from_marks_[root.clause] = 0;
  for (const UnitClause clause : query_->from_region.list) from_marks_[clause] = 0;
  for (const UnitClause clause : query_->to_region.list) to_marks_[clause] = 0;
}

inline bool Matcher::is_open(UnitClause clause) const {
  const Region& region = query_->from_region;
  const u8 marks = from_marks_[clause];
  return (marks & (decided | unmatchable)) == 0 &&
         (region.list.empty() ? region.range.contains(clause) : (marks & in_from) != 0);
}

inline bool Matcher::is_free_target(UnitClause target) const {
  const Region& region = query_->to_region;
  const u8 marks = to_marks_[target];
  return (marks & used) == 0 && (region.list.empty() ? region.range.contains(target) : (marks & in_to) != 0);
}

inline bool Matcher::may_bind(UnitSymbol symbol, UnitSymbol image) const {
  if (image_[symbol] != none<UnitSymbol>) return image_[symbol] == image;
  if (preimage_[image] != none<UnitSymbol>) return false;
  if (query_->guide != nullptr && !query_->guide->allows(symbol, image)) return false;
  // Within one machine, an event belongs to one side only.
  return !same_host_ || query_->from.unit().kinds[symbol] != SymbolKind::event ||
         (preimage_[symbol] == none<UnitSymbol> && image_[image] == none<UnitSymbol>);
}

inline int Matcher::likeness(UnitSymbol symbol, UnitSymbol image) const {
  const Host::Looks& left = query_->from.looks(symbol);
  const Host::Looks& right = query_->to.looks(image);
  // What two symbols share matters far more than what else each does: a fragment has other company in each host.
  return 8 * std::popcount(left.roles & right.roles) - std::popcount(left.roles ^ right.roles) +
         (left.colour == right.colour ? 16 : 0) + (left.name != 0 && left.name == right.name ? 64 : 0) +
         32 * (std::popcount(left.words & right.words) - std::popcount(left.words ^ right.words));
}

inline void Matcher::bind(UnitSymbol symbol, UnitSymbol image) {
  image_[symbol] = image;
  preimage_[image] = symbol;
  bound_.push_back(symbol);
  const SymbolKind kind = query_->from.unit().kinds[symbol];
  const bool is_shared_widely = kind == SymbolKind::constant || kind == SymbolKind::set ||
                                kind == SymbolKind::operation || kind == SymbolKind::init;
  u32& top = stacks_[kind == SymbolKind::event || kind == SymbolKind::parameter ? 0 : (is_shared_widely ? 2 : 1)];
  // A symbol with many more uses than the region has clauses is not worth walking; the roots reach those clauses too.
  const std::span<const Host::Use> uses = query_->from.uses(symbol);
  if (uses.size() == 1 || uses.size() > std::size_t{4} * query_->from_region.size()) return;
  waiting_.push_back({uses, top});
  top = size32(waiting_) - 1;
}

inline void Matcher::undo(const Frame& frame) {
  unbind_to(frame.bound_size);
  if (matched_.size() > frame.matched) {
    to_marks_[matched_.back().second] &= static_cast<u8>(~used);
    if (same_host_) to_marks_[frame.clause] &= static_cast<u8>(~used);
    matched_.pop_back();
  }
  stacks_ = frame.stacks;
  waiting_.resize(frame.waiting_size);
  next_root_ = frame.next_root;
}

// Choices

inline UnitClause Matcher::next_clause() {
  if (query_->by_position)
    return frames_.size() < query_->from_region.size() ? query_->from_region[size32(frames_)] : none<UnitClause>;
  for (u32& top : stacks_) {
    for (; top != 0; top = waiting_[top].below) {
      const Waiting entry = waiting_[top];
      for (std::size_t i = 0; i < entry.uses.size(); ++i) {
        if (!is_open(entry.uses[i].clause)) continue;
        // Entries never change, so that a frame can restore the stacks by their tops.
        if (i + 1 < entry.uses.size()) waiting_.push_back({entry.uses.subspan(i + 1), entry.below});
        top = i + 1 < entry.uses.size() ? size32(waiting_) - 1 : entry.below;
        return entry.uses[i].clause;
      }
    }
  }
  while (next_root_ < roots_.size())
    if (const UnitClause root = roots_[next_root_++].clause; is_open(root)) return root;
  return none<UnitClause>;
}

/// The clauses of the same shape that use the image of the clause's least used mapped symbol.
inline std::span<const Host::Use> Matcher::candidates(UnitClause clause) const {
  const Unit& from = query_->from.unit();
  std::span<const Host::Use> shortest = query_->to.by_shape();
  for (const UnitSymbol symbol : from.slots_of(clause))
    if (image_[symbol] != none<UnitSymbol> && query_->to.uses(image_[symbol]).size() < shortest.size())
      shortest = query_->to.uses(image_[symbol]);
  return with_key(shortest, from.clauses[clause].key);
}

inline void Matcher::add_option(UnitClause clause, UnitClause target, std::span<const UnitSymbol> images) {
  const std::span<const UnitSymbol> slots = query_->from.unit().slots_of(clause);
  for (std::size_t i = 0; i < slots.size(); ++i)
    if (!may_bind(slots[i], images[i])) return;
  options_.push_back({target, size32(images_), 0});
  for (const UnitSymbol image : images) images_.push_back(image);
}

/// Puts the options whose new symbols look most alike first. There are few, so insertion is quick, and it is stable.
void Matcher::sort_options(UnitClause clause, u32 first_option) {
  const std::span<const UnitSymbol> slots = query_->from.unit().slots_of(clause);
  const auto first = options_.begin() + first_option;
  const auto is_better = [](const Option& a, const Option& b) { return a.score > b.score; };
  for (auto option = first; option != options_.end(); ++option) {
    for (std::size_t i = 0; i < slots.size(); ++i)
      if (image_[slots[i]] == none<UnitSymbol>) option->score += likeness(slots[i], images_[option->first_image + i]);
    std::rotate(std::upper_bound(first, option, *option, is_better), option, option + 1);
  }
}

/// Arranges `trial_`, orbit by orbit from the one that starts at `orbit`: mapped twins face their images, and the free
/// ones take the rest in each order.
void Matcher::add_twin_options(UnitClause clause, UnitClause target, u32 orbit) {
  const Shape& shape = query_->from.unit().shape(clause);
  const std::span<const UnitSymbol> slots = query_->from.unit().slots_of(clause);
  while (orbit < slots.size() && (orbit + 1 == slots.size() || shape.orbits[orbit + 1] != orbit)) {
    if (!may_bind(slots[orbit], trial_[orbit])) return;
    ++orbit;
  }
  if (orbit == slots.size()) return add_option(clause, target, trial_);

  u32 end = orbit;
  while (end < slots.size() && shape.orbits[end] == orbit) ++end;
  std::vector<u32> free_slots;
  std::vector<UnitSymbol> free_images;
  u32 images_in_use = 0;
  for (u32 slot = orbit; slot < end; ++slot) {
    const UnitSymbol image = query_->to.unit().slots_of(target)[slot];
    if (image_[slots[slot]] == none<UnitSymbol>) free_slots.push_back(slot);
    if (preimage_[image] == none<UnitSymbol>) free_images.push_back(image);
    if (image_[slots[slot]] != none<UnitSymbol>) trial_[slot] = image_[slots[slot]], images_in_use += 1;
  }
  const std::span<const UnitSymbol> theirs = query_->to.unit().slots_of(target).subspan(orbit, end - orbit);
  if (free_slots.size() != free_images.size()) return;
  if (images_in_use > 0) {
    std::vector<UnitSymbol> sorted(theirs.begin(), theirs.end());
    std::ranges::sort(sorted);
    for (const UnitSymbol symbol : slots.subspan(orbit, end - orbit))
      if (image_[symbol] != none<UnitSymbol> && !std::ranges::binary_search(sorted, image_[symbol])) return;
  }

  const auto appearance = [](const Host::Looks& looks) { return std::tuple(looks.name, looks.roles, looks.colour); };
  const bool permutes = free_slots.size() <= max_permuted_twins;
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
  const std::span<const UnitSymbol> images = query_->to.unit().slots_of(target);
  trial_.resize(images.size());
  for (std::size_t i = 0; i < ours.order.size(); ++i)
    if (ours.order[i] < images.size()) trial_[ours.order[i]] = images[theirs.order[i]];
  add_option(clause, target, trial_);
}

/// The way that also maps each free symbol to its namesake in the target, if all have one.
bool Matcher::add_namesake_option(UnitClause clause, UnitClause target, std::vector<u64> left, std::vector<u64> right) {
  const Shape& shape = query_->from.unit().shape(clause);
  const std::span<const UnitSymbol> slots = query_->from.unit().slots_of(clause);
  const std::span<const UnitSymbol> theirs = query_->to.unit().slots_of(target);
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
  const Shape& shape = query_->from.unit().shape(clause);
  const std::span<const UnitSymbol> slots = query_->from.unit().slots_of(clause);
  const std::span<const UnitSymbol> theirs = query_->to.unit().slots_of(target);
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
  if (left == right && pivot == count) return add_option(clause, target, theirs);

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

inline void Matcher::add_options(UnitClause clause, UnitClause target) {
  const Shape& shape = query_->from.unit().shape(clause);
  if (&query_->to.unit().shape(target) != &shape || !is_free_target(target) || (same_host_ && clause == target)) return;
  ++steps_;
  const std::span<const UnitSymbol> theirs = query_->to.unit().slots_of(target);
  if (shape.symmetry == Symmetry::rigid) return add_option(clause, target, theirs);
  if (shape.symmetry == Symmetry::tangled) return add_tangled_options(clause, target);
  trial_.assign(theirs.begin(), theirs.end());
  add_twin_options(clause, target, 0);
}

// Search

/// Opens a frame for the next clause; false if there is none.
bool Matcher::push_frame() {
  const UnitClause clause = next_clause();
  if (clause == none<UnitClause>) return false;
  ++steps_;
  const u32 first_option = size32(options_);
  const u32 first_image = size32(images_);
  option_limit_ = first_option + cap::holders;
  if (!same_host_ || (to_marks_[clause] & used) == 0) {
    const Region& region = query_->to_region;
    const IdRange<UnitClause> range = region.list.empty() ? region.range : query_->to.all();
    if (query_->by_position) {
      add_options(clause, region[size32(frames_)]);
    } else if (region.size() <= few_targets) {
      for (u32 i = 0; i < region.size(); ++i) add_options(clause, region[i]);
    } else {
      const std::span<const Host::Use> found = candidates(clause);
      auto use = found.size() > 4 ? std::ranges::lower_bound(found, range[0], {}, &Host::Use::clause) : found.begin();
      const auto start = use;
      for (; use != found.end() && index_of(use->clause) < range.last && options_.size() < option_limit_; ++use)
        if (range.contains(use->clause)) add_options(clause, use->clause);
      steps_ += static_cast<u64>(use - start) / 16;
    }
  }
  if (options_.size() >= option_limit_) best_.exhaustive = false;
  if (options_.size() > first_option + 1) sort_options(clause, first_option);
  from_marks_[clause] |= decided;
  frames_.push_back({clause, stacks_, size32(waiting_), next_root_, size32(bound_), size32(matched_), first_image,
                     first_option, first_option, size32(options_), true});
  return true;
}

/// Takes the frame's next option, or at last leaves its clause out. False when neither can lead to a better match.
inline bool Matcher::try_next(Frame& frame) {
  undo(frame);
  skipped_ = size32(frames_) - 1 - frame.matched;
  if (matchable_ - skipped_ < wanted_) return false;
  if (frame.next_option == frame.last_option)
    return std::exchange(frame.may_skip, false) && matchable_ - skipped_ > wanted_;
  const Option option = options_[frame.next_option++];
  const std::span<const UnitSymbol> slots = query_->from.unit().slots_of(frame.clause);
  for (std::size_t i = 0; i < slots.size(); ++i)
    if (image_[slots[i]] == none<UnitSymbol>) bind(slots[i], images_[option.first_image + i]);
  to_marks_[option.target] |= used;
  if (same_host_) to_marks_[frame.clause] |= used;
  matched_.emplace_back(frame.clause, option.target);
  return true;
}

void Matcher::record() {
  best_.from.clear();
  best_.to.clear();
  best_.morphism.clear();
  for (const auto& [from, to] : matched_) {
    best_.from.push_back(from);
    best_.to.push_back(to);
  }
  for (const UnitSymbol symbol : std::span(bound_).subspan(settled_))
    best_.morphism.emplace_back(symbol, image_[symbol]);
  steps_ += matched_.size() / 8;
}

inline void Matcher::drop_frame() {
  from_marks_[frames_.back().clause] &= static_cast<u8>(~decided);
  options_.resize(frames_.back().first_option);
  images_.resize(frames_.back().first_image);
  frames_.pop_back();
}

/// Gives up the choices since the last that mapped an event, or else all but the first.
void Matcher::return_to_last_event() {
  const auto is_event = [&](UnitSymbol symbol) { return query_->from.unit().kinds[symbol] == SymbolKind::event; };
  while (frames_.size() > 1 && std::ranges::none_of(std::span(bound_).subspan(frames_.back().bound_size), is_event)) {
    undo(frames_.back());
    drop_frame();
  }
}

void Matcher::search(const std::function<bool(const Match&)>* visit) {
  // Even the greedy attempt has an end, for hosts in which thousands of clauses look the same.
  u64 deadline = steps_ + query_->budget + u64{greedy_steps_per_clause} * (query_->from_region.size() + 8);
  bool is_greedy = true;
  while (wanted_ <= ceiling_) {
    const bool descends = steps_ <= deadline && push_frame();
    if (descends && try_next(frames_.back())) continue;
    if (!descends && matched_.size() >= wanted_) {
      record();
      if (visit == nullptr) wanted_ = size32(matched_) + 1;
      if (visit != nullptr && !(*visit)(best_)) return;
      if (visit != nullptr) return_to_last_event();
    }
    if (std::exchange(is_greedy, false)) deadline = std::min(deadline, steps_ + query_->budget);
    if (wanted_ > ceiling_) return;
    while (!frames_.empty() && !try_next(frames_.back())) drop_frame();
    if (frames_.empty()) return;
    if (++steps_ > deadline) {
      best_.exhaustive = false;
      return;
    }
  }
}

void Matcher::run(const Query& query, const std::function<bool(const Match&)>* visit) {
  query_ = &query;
  best_.from.clear();
  best_.to.clear();
  best_.morphism.clear();
  best_.exhaustive = true;
  prepare();
  follow_guide();
  search(visit);
  clean_up();
}

const Match& Matcher::match(const Query& query) {
  run(query, nullptr);
  return best_;
}

bool Matcher::for_each_match(const Query& query, const std::function<bool(const Match&)>& visit) {
  run(query, &visit);
  return best_.exhaustive;
}

} // namespace evtclone

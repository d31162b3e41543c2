// Depth-first branch and bound over clauses.
//
// Take a clause of the first unit; pair it with a clause of the same shape whose symbols agree with the morphism so
// far, or leave it out; go on with a clause that touches a symbol just mapped, which usually has one candidate or none.
// For `c = 0, a ≔ a + 1` against `a = 0, c ≔ c + 1`, the first pair maps c to a, and the event to the other event;
// that queues the action, which maps a to c; and that queues every other clause about a or c.
//
// Candidates whose symbols look alike come first, so the first descent is a good greedy answer. Backtracking then
// improves it until the bound closes or a counted budget ends. The stack is explicit, since a unit may have thousands
// of clauses.
#include "clones/match/matcher.h"

#include "clones/caps.h"

#include <algorithm>

namespace evtclone {
namespace {

constexpr u32 greedy_steps_per_clause = 96;

/// Clauses wait behind the symbol that was mapped: an event's own first, those of a mere constant last.
constexpr std::size_t stack_of(SymbolKind kind) {
  if (kind == SymbolKind::event || kind == SymbolKind::parameter) return 0;
  return kind == SymbolKind::variable ? 1 : 2;
}

} // namespace

// The morphism

inline void Matcher::bind(UnitSymbol symbol, UnitSymbol image) {
  image_[symbol] = image;
  preimage_[image] = symbol;
  bound_.push_back(symbol);
  // A symbol with many more uses than the region has clauses is not worth walking; the roots reach those clauses too.
  const std::span<const IndexedUnit::Use> uses = query_->from.uses(symbol);
  if (uses.size() == 1 || uses.size() > std::size_t{4} * query_->from_region.size()) return;
  u32& top = stacks_[stack_of(from_->kinds[symbol])];
  waiting_.push_back({uses.data(), size32(uses), top});
  top = size32(waiting_) - 1;
}

inline void Matcher::unbind_to(u32 count) {
  for (; bound_.size() > count; bound_.pop_back())
    preimage_[std::exchange(image_[bound_.back()], none<UnitSymbol>)] = none<UnitSymbol>;
}

void Matcher::follow_guide() {
  for (u32 i = 0; query_->guide != nullptr && i < query_->from_region.size(); ++i)
    for (const UnitSymbol symbol : from_->slots_of(query_->from_region[i]))
      if (image_[symbol] == none<UnitSymbol>)
        if (const UnitSymbol image = query_->guide->image_of(symbol); image != none<UnitSymbol>) bind(symbol, image);
  settled_ = size32(bound_);
}

inline void Matcher::undo(const Frame& frame) {
  unbind_to(frame.bound_size);
  if (matched_.size() > frame.matched) {
    is_taken_[matched_.back().second] = Flag::off;
    if (is_one_unit_) is_taken_[frame.clause] = Flag::off;
    matched_.pop_back();
  }
  stacks_ = frame.stacks;
  waiting_.erase(waiting_.begin() + frame.waiting_size, waiting_.end());
  next_root_ = frame.next_root;
}

inline int Matcher::likeness(UnitSymbol symbol, UnitSymbol image) const {
  const IndexedUnit::Looks& left = query_->from.looks(symbol);
  const IndexedUnit::Looks& right = query_->to.looks(image);
  // What two symbols share matters far more than what else each does: a fragment has other company in each unit.
  return 8 * std::popcount(left.roles & right.roles) - std::popcount(left.roles ^ right.roles) +
         (left.colour == right.colour ? 16 : 0) + (left.name != 0 && left.name == right.name ? 64 : 0) +
         32 * (std::popcount(left.words & right.words) - std::popcount(left.words ^ right.words));
}

// Choices

/// Most searches need only the first root or two, so the rest are sorted when one of them is asked for.
void Matcher::sort_more_roots() {
  constexpr u32 picked_singly = 2;
  const auto rest = roots_.begin() + sorted_roots_;
  if (sorted_roots_++ < picked_singly) return std::iter_swap(rest, std::min_element(rest, roots_.end()));
  std::sort(rest, roots_.end());
  sorted_roots_ = size32(roots_);
}

/// There must be one.
inline UnitClause Matcher::next_clause() {
  if (lookup_ == Lookup::by_position) return roots_[frames_.size()].clause;
  for (u32& top : stacks_) {
    for (; top != 0; top = waiting_[top].below) {
      const Waiting entry = waiting_[top];
      for (u32 i = 0; i < entry.size; ++i) {
        if (is_open_[entry.uses[i].clause] == Flag::off) continue;
        // Entries never change, so that a frame can restore the stacks by their tops.
        if (i + 1 < entry.size) waiting_.push_back({entry.uses + i + 1, entry.size - i - 1, entry.below});
        top = i + 1 < entry.size ? size32(waiting_) - 1 : entry.below;
        return entry.uses[i].clause;
      }
    }
  }
  while (true) {
    if (next_root_ == sorted_roots_) sort_more_roots();
    if (const UnitClause root = roots_[next_root_++].clause; is_open_[root] == Flag::on) return root;
  }
}

inline const UnitSymbol* Matcher::images_of(const Option& option) const {
  return option.first_image == as_written ? to_->slots.data() + to_->clauses[option.target].first_slot
                                          : images_.data() + option.first_image;
}

/// The target must have the clause's shape.
inline void Matcher::add_options(UnitClause clause, std::span<const UnitSymbol> slots, UnitClause target) {
  if (is_taken_[target] == Flag::on || (is_one_unit_ && clause == target)) return;
  ++steps_;
  if (from_->shape(clause).symmetry != Symmetry::rigid) return add_symmetric_options(clause, target);
  if (const Option option{target}; may_bind(slots, images_of(option))) options_.push_back(option);
}

/// Tries the clauses of the same shape that use the image of the clause's least used mapped symbol.
void Matcher::add_options_by_index(UnitClause clause, std::span<const UnitSymbol> slots) {
  std::span<const IndexedUnit::Use> found = query_->to.by_shape();
  for (const UnitSymbol symbol : slots)
    if (image_[symbol] != none<UnitSymbol> && query_->to.uses(image_[symbol]).size() < found.size())
      found = query_->to.uses(image_[symbol]);
  found = with_key(found, from_->clauses[clause].key);
  const Region& region = query_->to_region;
  const IdRange<UnitClause> range = region.list.empty() ? region.range : query_->to.all();
  const auto start =
      range.first == 0 ? found.begin() : std::ranges::lower_bound(found, range[0], {}, &IndexedUnit::Use::clause);
  auto use = start;
  for (; use != found.end() && index_of(use->clause) < range.last && options_.size() < option_limit_; ++use)
    if ((region.list.empty() || is_listed_[use->clause] == Flag::on) &&
        &to_->shape(use->clause) == &from_->shape(clause))
      add_options(clause, slots, use->clause);
  steps_ += static_cast<u64>(use - start) / 16;
}

inline void Matcher::add_options(UnitClause clause, std::span<const UnitSymbol> slots) {
  if (lookup_ == Lookup::by_index) return add_options_by_index(clause, slots);
  if (lookup_ == Lookup::by_position) {
    const UnitClause target = query_->to_region[static_cast<u32>(roots_[frames_.size()].order)];
    if (&to_->shape(target) == &from_->shape(clause)) add_options(clause, slots, target);
    return;
  }
  u64 found = same_shape_[clause];
  for (const UnitSymbol symbol : slots) found &= users_[users_index(image_[symbol])];
  for (; found != 0; found &= found - 1) add_options(clause, slots, target_at(found));
}

/// Puts the options whose new symbols look most alike first.
void Matcher::sort_options(std::span<const UnitSymbol> slots, u32 first_option) {
  const std::span<Option> options = std::span(options_).subspan(first_option);
  for (std::size_t slot = 0; slot < slots.size(); ++slot)
    if (image_[slots[slot]] == none<UnitSymbol>)
      for (Option& option : options) option.score += likeness(slots[slot], images_of(option)[slot]);
  sort_by_insertion(options, [](const Option& option) { return -option.score; });
}

// Search

/// Opens a frame for the next clause; false if there is none.
inline bool Matcher::push_frame() {
  if (frames_.size() == matchable_) return false;
  const UnitClause clause = next_clause();
  const std::span<const UnitSymbol> slots = from_->slots_of(clause);
  ++steps_;
  const u32 first_option = size32(options_);
  const u32 first_image = size32(images_);
  option_limit_ = first_option + cap::postings;
  if (!is_one_unit_ || is_taken_[clause] == Flag::off) add_options(clause, slots);
  if (options_.size() > first_option + 1) {
    if (options_.size() >= option_limit_) best_.exhaustive = false;
    sort_options(slots, first_option);
  }
  is_open_[clause] = Flag::off;
  frames_.push_back({clause, stacks_, size32(waiting_), next_root_, size32(bound_), size32(matched_), first_image,
                     first_option, first_option, true});
  return true;
}

/// Takes the last frame's next option, or at last leaves its clause out. False when neither can lead to a better match.
inline bool Matcher::try_next() {
  Frame& frame = frames_.back();
  const u32 reachable = matchable_ - (size32(frames_) - 1 - frame.matched);
  if (reachable < wanted_) return false;
  if (frame.next_option == options_.size()) return std::exchange(frame.may_skip, false) && reachable > wanted_;
  const Option option = options_[frame.next_option++];
  const std::span<const UnitSymbol> slots = from_->slots_of(frame.clause);
  const UnitSymbol* images = images_of(option);
  for (std::size_t i = 0; i < slots.size(); ++i)
    if (image_[slots[i]] == none<UnitSymbol>) bind(slots[i], images[i]);
  // A pair that maps nothing new stands in no other's way, so leaving it out cannot help.
  frame.may_skip = frame.may_skip && (is_one_unit_ || bound_.size() > frame.bound_size);
  is_taken_[option.target] = Flag::on;
  if (is_one_unit_) is_taken_[frame.clause] = Flag::on;
  matched_.emplace_back(frame.clause, option.target);
  return true;
}

void Matcher::record() {
  best_.from.resize(matched_.size());
  best_.to.resize(matched_.size());
  for (std::size_t i = 0; i < matched_.size(); ++i) std::tie(best_.from[i], best_.to[i]) = matched_[i];
  best_.morphism.resize(bound_.size() - settled_);
  for (std::size_t i = settled_; i < bound_.size(); ++i) best_.morphism[i - settled_] = {bound_[i], image_[bound_[i]]};
  steps_ += matched_.size() / 8;
}

inline void Matcher::drop_frame() {
  const Frame& frame = frames_.back();
  if (lookup_ != Lookup::by_position) is_open_[frame.clause] = Flag::on;
  options_.erase(options_.begin() + frame.first_option, options_.end());
  images_.erase(images_.begin() + frame.first_image, images_.end());
  frames_.pop_back();
}

/// Goes back to the last frame that has another way on, and takes that. False if none has.
inline bool Matcher::backtrack() {
  for (; !frames_.empty(); drop_frame()) {
    undo(frames_.back());
    if (try_next()) return true;
  }
  return false;
}

/// Gives up the choices since the last that mapped an event, or else all but the first.
void Matcher::return_to_last_event() {
  const auto is_event = [&](UnitSymbol symbol) { return from_->kinds[symbol] == SymbolKind::event; };
  while (frames_.size() > 1 && std::ranges::none_of(std::span(bound_).subspan(frames_.back().bound_size), is_event)) {
    undo(frames_.back());
    drop_frame();
  }
}

[[gnu::flatten]] void Matcher::search(const std::function<bool(const Match&)>* visit) {
  // Even the greedy attempt has an end, for units in which thousands of clauses look the same.
  u64 deadline = steps_ + query_->budget + u64{greedy_steps_per_clause} * (query_->from_region.size() + 8);
  bool is_greedy = true;
  while (wanted_ <= ceiling_) {
    const bool descends = steps_ <= deadline && push_frame();
    if (!descends && frames_.size() < matchable_) best_.exhaustive = false;
    if (descends && try_next()) continue;
    if (!descends && matched_.size() >= wanted_) {
      record();
      if (visit == nullptr) wanted_ = size32(matched_) + 1;
      if (visit != nullptr && !(*visit)(best_)) return;
      if (visit != nullptr) return_to_last_event();
    }
    if (std::exchange(is_greedy, false)) deadline = std::min(deadline, steps_ + query_->budget);
    if (wanted_ > ceiling_ || !backtrack()) return;
    if (++steps_ > deadline) {
      best_.exhaustive = false;
      return;
    }
  }
}

inline bool Matcher::is_one_rigid_pair() const {
  return lookup_ == Lookup::by_position && matchable_ == 1 && wanted_ == 1 &&
         from_->shape(query_->from_region[0]).symmetry == Symmetry::rigid;
}

/// The commonest query leaves no choice, and needs no frame.
void Matcher::match_one_pair() {
  const UnitClause clause = query_->from_region[0];
  const UnitClause target = query_->to_region[0];
  if (&from_->shape(clause) != &to_->shape(target) || (is_one_unit_ && clause == target)) return;
  steps_ += 2;
  const std::span<const UnitSymbol> slots = from_->slots_of(clause);
  const UnitSymbol* images = to_->slots_of(target).data();
  follow_guide();
  if (may_bind(slots, images)) {
    best_.from.push_back(clause);
    best_.to.push_back(target);
    for (std::size_t i = 0; i < slots.size(); ++i)
      if (image_[slots[i]] == none<UnitSymbol>) best_.morphism.emplace_back(slots[i], images[i]);
  }
  unbind_to(0);
}

void Matcher::clean_up() {
  for (const auto& [clause, target] : matched_) is_taken_[clause] = is_taken_[target] = Flag::off;
  unbind_to(0);
  matched_.clear();
  frames_.clear();
  options_.clear();
  images_.clear();
  blank_tables();
}

void Matcher::run(const Query& query, const std::function<bool(const Match&)>* visit) {
  query_ = &query;
  best_.from.clear();
  best_.to.clear();
  best_.morphism.clear();
  best_.exhaustive = true;
  best_.has_guessed = false;
  prepare();
  if (visit == nullptr && is_one_rigid_pair()) return match_one_pair();
  if (wanted_ <= ceiling_) {
    follow_guide();
    search(visit);
  }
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

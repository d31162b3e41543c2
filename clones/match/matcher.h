// The one matcher: finds the most clauses of one unit that a single injective morphism takes to clauses of another.
// Near misses, pairs of events, look-ups of a known pattern and `compare` differ only in their `Query`.
#pragma once

#include "base/branchless.h"
#include "clones/match/indexed_unit.h"

#include <bit>
#include <functional>

namespace evtclone {

/// Some clauses of a unit: a range, or a list if that is not empty.
struct Region {
  IdRange<UnitClause> range;
  std::span<const UnitClause> list;

  static Region of(IdRange<UnitClause> clauses) { return {.range = clauses}; }
  static Region of(std::span<const UnitClause> clauses) { return {.list = clauses}; }

  u32 size() const { return list.empty() ? range.size() : size32(list); }
  UnitClause operator[](u32 position) const { return list.empty() ? range[position] : list[position]; }
};

/// Part of a morphism that is settled already, and what may be added to it.
class Guide {
public:
  Guide() = default;
  Guide(const Guide&) = delete;
  Guide& operator=(const Guide&) = delete;
  virtual ~Guide() = default;

  /// `none` if it is still open.
  virtual UnitSymbol image_of(UnitSymbol symbol) const = 0;
  virtual bool allows(UnitSymbol symbol, UnitSymbol image) const = 0;
};

struct Query {
  const IndexedUnit& from;
  const IndexedUnit& to;
  Region from_region;
  Region to_region;
  /// Each clause of `from_region` may match only the one at its position in `to_region`.
  bool by_position = false;
  const Guide* guide = nullptr;
  u32 at_least = 1;
  /// Steps for backtracking. The first, greedy attempt is not counted against it.
  u32 budget = 0;
};

/// Clauses that correspond by position, under one injective renaming.
struct Pairing {
  std::vector<UnitClause> from;
  std::vector<UnitClause> to;

  u32 size() const { return size32(from); }
};

using SymbolPair = std::pair<UnitSymbol, UnitSymbol>;

/// A pairing as the matcher found it.
struct Match : Pairing {
  std::vector<SymbolPair> morphism; ///< less what a guide had settled
  bool exhaustive = true;           ///< false if the budget ran out first
  bool has_guessed = false;         ///< it tried only some of the ways to lay a symmetric clause over another
};

/// A region that many queries start from is quicker in this order. The results are the same.
std::vector<UnitClause> in_search_order(const Unit& unit, std::vector<UnitClause> clauses);

/// Keeps its working memory between queries. Each thread needs its own.
class Matcher {
public:
  /// The best match found; empty if none has `at_least` clauses. Within one unit, the two sides share no clause.
  /// The result is valid until the next query.
  const Match& match(const Query& query);

  /// Tells of the matches of the whole region, until `visit` returns false; of those that differ only after the last
  /// choice of an event, the first. The query's `at_least` must be the region's size. False if the budget ran out.
  bool for_each_match(const Query& query, const std::function<bool(const Match&)>& visit);

  /// All steps so far, for budgets that span queries.
  u64 steps() const { return steps_; }

private:
  /// Clauses that touch a mapped symbol wait in three stacks.
  using Stacks = std::array<u32, 3>;
  struct Waiting {
    const IndexedUnit::Use* uses = nullptr;
    u32 size = 0;
    u32 below = 0;
  };
  static constexpr u32 as_written = ~0U;
  struct Option {
    UnitClause target = none<UnitClause>;
    u32 first_image = as_written; ///< in `images_`: the target's symbol for each slot
    int score = 0;
  };
  /// Its options are the last of `options_` whenever it is the last frame.
  struct Frame {
    UnitClause clause;
    Stacks stacks;
    u32 waiting_size, next_root, bound_size, matched, first_image, first_option, next_option;
    bool may_skip;
  };
  struct Root {
    u64 order = 0; ///< in a query by position, its low half is the position
    UnitClause clause = none<UnitClause>;
    auto operator<=>(const Root&) const = default;
  };
  /// How a clause's candidates are found. A region of up to `max_bits` targets has a bit for each.
  enum class Lookup : u8 { by_position, by_bits, by_index };
  static constexpr u32 max_bits = 64;
  /// Unlike a byte, it cannot alias the other members, which can therefore stay in registers.
  enum class Flag : u16 { off, on };

  /// In `users_`, where `none` has the first place.
  static constexpr u32 users_index(UnitSymbol symbol) { return index_of(symbol) + 1; }

  // matcher_setup.cpp
  void prepare();
  void prepare_positions();
  void add_root(UnitClause clause);
  void prepare_bits();
  [[gnu::noinline]] void prepare_index(bool is_whole_unit);
  void require_roles();
  void blank_tables();

  bool may_bind(std::span<const UnitSymbol> symbols, const UnitSymbol* images) const;
  void bind(UnitSymbol symbol, UnitSymbol image);
  void unbind_to(u32 count);
  void follow_guide();
  void undo(const Frame& frame);
  int likeness(UnitSymbol symbol, UnitSymbol image) const;

  [[gnu::noinline]] void sort_more_roots();
  UnitClause next_clause();
  UnitClause target_at(u64 bits) const { return targets_[static_cast<u32>(std::countr_zero(bits))]; }
  const UnitSymbol* images_of(const Option& option) const;
  void add_options(UnitClause clause, std::span<const UnitSymbol> slots);
  void add_options(UnitClause clause, std::span<const UnitSymbol> slots, UnitClause target);
  void add_options_by_index(UnitClause clause, std::span<const UnitSymbol> slots);
  void sort_options(std::span<const UnitSymbol> slots, u32 first_option);

  // matcher_symmetry.cpp
  [[gnu::noinline]] void add_symmetric_options(UnitClause clause, UnitClause target);
  void add_arranged_option(UnitClause clause, UnitClause target, std::span<const UnitSymbol> images);
  void add_twin_options(UnitClause clause, UnitClause target, u32 orbit);
  void add_labelled_option(UnitClause clause, UnitClause target, const Labelling& ours, const Labelling& theirs);
  bool add_namesake_option(UnitClause clause, UnitClause target, std::vector<u64> left, std::vector<u64> right);
  void add_tangled_options(UnitClause clause, UnitClause target);

  bool is_one_rigid_pair() const;
  void match_one_pair();
  void search(const std::function<bool(const Match&)>* visit);
  bool push_frame();
  bool try_next();
  void drop_frame();
  bool backtrack();
  [[gnu::noinline]] void return_to_last_event();
  [[gnu::noinline]] void record();
  void clean_up();
  void run(const Query& query, const std::function<bool(const Match&)>* visit);

  // The query. Between queries, the tables by symbol and by clause are blank.
  const Query* query_ = nullptr;
  const Unit* from_ = nullptr;
  const Unit* to_ = nullptr;
  bool is_one_unit_ = false;
  bool needs_all_ = false;
  Lookup lookup_ = Lookup::by_position;
  std::vector<Root> roots_; ///< the clauses that have a chance, in the order in which they may start a match
  u32 sorted_roots_ = 0;
  u32 matchable_ = 0;
  u32 ceiling_ = 0; ///< no match can be larger
  IdVector<UnitSymbol, u64> needed_roles_;
  IdVector<UnitClause, Flag> is_listed_;
  std::vector<IndexedUnit::Use> target_uses_;
  std::array<UnitClause, max_bits> targets_{};
  std::array<u64, 128> by_key_{};        ///< the targets by some bits of their keys
  std::vector<u64> users_{~u64{0}};      ///< the targets that use a symbol; all of them for `none`
  IdVector<UnitClause, u64> same_shape_; ///< the targets of a root's shape

  // The search.
  IdVector<UnitSymbol, UnitSymbol> image_;
  IdVector<UnitSymbol, UnitSymbol> preimage_;
  IdVector<UnitClause, Flag> is_open_;  ///< a root that has no frame
  IdVector<UnitClause, Flag> is_taken_; ///< a target that is matched
  std::vector<UnitSymbol> bound_;
  u32 settled_ = 0; ///< how many of `bound_` come from the guide
  std::vector<std::pair<UnitClause, UnitClause>> matched_;
  std::vector<Waiting> waiting_;
  Stacks stacks_{};
  u32 next_root_ = 0;
  std::vector<Frame> frames_;
  std::vector<Option> options_;
  u32 option_limit_ = 0;
  std::vector<UnitSymbol> images_;
  std::vector<UnitSymbol> trial_;
  u32 wanted_ = 0;
  u64 steps_ = 0;
  Match best_;
};

inline bool Matcher::may_bind(std::span<const UnitSymbol> symbols, const UnitSymbol* images) const {
  // A symbol fits if it has that image, or if both are free.
  bool fits = true;
  bool is_settled = true;
  for (std::size_t i = 0; i < symbols.size(); ++i) {
    const bool is_free = image_[symbols[i]] == none<UnitSymbol>;
    fits &= either(image_[symbols[i]] == images[i], both(is_free, preimage_[images[i]] == none<UnitSymbol>));
    is_settled &= !is_free;
  }
  if (!fits || is_settled) return fits;
  for (std::size_t i = 0; i < symbols.size() && needs_all_; ++i)
    if ((needed_roles_[symbols[i]] & ~query_->to.looks(images[i]).roles) != 0) return false;
  // Within one machine, an event belongs to one side only.
  if (is_one_unit_ && image_[symbols[0]] == none<UnitSymbol> && from_->kinds[symbols[0]] == SymbolKind::event &&
      (preimage_[symbols[0]] != none<UnitSymbol> || image_[images[0]] != none<UnitSymbol>))
    return false;
  for (std::size_t i = 0; i < symbols.size() && query_->guide != nullptr; ++i)
    if (image_[symbols[i]] == none<UnitSymbol> && !query_->guide->allows(symbols[i], images[i])) return false;
  return true;
}

} // namespace evtclone

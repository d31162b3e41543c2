// The one matcher: finds the most clauses of one host that a single injective morphism takes to clauses of another.
// Near misses, fragments, look-ups of a known pattern and `compare` differ only in their `Query`.
#pragma once

#include "clones/host.h"

namespace evtclone {

/// Some clauses of a host: a range, or a list if that is not empty.
struct Region {
  IdRange<UnitClause> range;
  std::span<const UnitClause> list;

  u32 size() const { return list.empty() ? range.size() : size32(list); }
  UnitClause operator[](u32 position) const { return list.empty() ? range[position] : list[position]; }
};

/// A clause that must be matched, with one of these.
struct Seed {
  UnitClause clause = none<UnitClause>;
  IdRange<UnitClause> targets;

  static Seed pair(UnitClause from, UnitClause to) { return {from, {index_of(to), index_of(to) + 1}}; }
};

struct Query {
  const Host& from;
  const Host& to;
  Region from_region;
  Region to_region;
  std::span<const Seed> seeds;
  std::span<const UnitClause> taken; ///< clauses of `to` that are not available
  /// Only clauses that shared symbols or events connect to the seeds, or to one another.
  bool connected = false;
  u32 at_least = 1;
  /// Steps for backtracking. The first, greedy attempt is not counted against it.
  u32 budget = 0;
};

struct Match {
  std::vector<UnitClause> from; ///< paired by position with `to`
  std::vector<UnitClause> to;
  std::vector<std::pair<UnitSymbol, UnitSymbol>> morphism;
  bool exhaustive = true; ///< false if the budget ran out first

  u32 size() const { return size32(from); }
};

/// Keeps its working memory between queries. Each thread needs its own.
class Matcher {
public:
  /// The best match found; empty if none has `at_least` clauses. Within one host, the two sides share no clause.
  /// The result is valid until the next query.
  const Match& match(const Query& query);

  /// All steps so far, for budgets that span queries.
  u64 steps() const { return steps_; }

private:
  /// Clauses that touch a mapped symbol wait in three stacks: an event's own first, those of a mere constant last.
  static constexpr std::size_t stack_count = 3;
  using Stacks = std::array<u32, stack_count>;
  struct Waiting {
    std::span<const Host::Use> uses;
    u32 below = 0;
  };
  struct Option {
    UnitClause target;
    u32 first_image; ///< in `images_`: the target's symbol for each slot
    int score;
  };
  struct Frame {
    UnitClause clause;
    Stacks stacks;
    u32 waiting_size, next_root, bound_size, matched, first_image, first_option, next_option, last_option;
    bool may_skip;
  };
  enum Mark : u8 { in_from = 1, in_to = 2, decided = 4, used = 8, unmatchable = 16 };

  void prepare();
  void clean_up();
  void search();
  bool push_frame();
  bool try_next(Frame& frame);
  void undo(const Frame& frame);
  void record();
  void drop_mirrored();
  UnitClause next_clause();
  bool is_open(UnitClause clause) const;
  bool is_free_target(UnitClause target) const;
  bool may_bind(UnitSymbol symbol, UnitSymbol image) const;
  int likeness(UnitSymbol symbol, UnitSymbol image) const;
  std::span<const Host::Use> candidates(UnitClause clause) const;
  void add_options(UnitClause clause, UnitClause target);
  void add_option(UnitClause clause, UnitClause target, std::span<const UnitSymbol> images);
  void sort_options(UnitClause clause, u32 first_option);
  void add_twin_options(UnitClause clause, UnitClause target, u32 orbit);
  void add_tangled_options(UnitClause clause, UnitClause target);
  void bind(UnitSymbol symbol, UnitSymbol image);

  const Query* query_ = nullptr;
  bool same_host_ = false;
  IdVector<UnitSymbol, UnitSymbol> image_;
  IdVector<UnitSymbol, UnitSymbol> preimage_;
  IdVector<UnitClause, u8> from_marks_;
  IdVector<UnitClause, u8> to_marks_;
  std::vector<UnitSymbol> bound_;
  std::vector<std::pair<UnitClause, UnitClause>> matched_;
  std::vector<UnitClause> roots_;
  std::vector<Waiting> waiting_;
  std::vector<Frame> frames_;
  std::vector<Option> options_;
  std::vector<UnitSymbol> images_;
  std::vector<UnitSymbol> trial_;
  std::vector<u32> target_keys_;
  Stacks stacks_{};
  u32 next_root_ = 0;
  u32 matchable_ = 0; ///< clauses of the region that have a chance
  u32 ceiling_ = 0;   ///< no match can be larger
  u32 skipped_ = 0;
  u32 wanted_ = 0;
  u32 option_limit_ = 0;
  u64 steps_ = 0;
  Match best_;
};

} // namespace evtclone

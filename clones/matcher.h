// The one matcher: finds the most clauses of one host that a single injective morphism takes to clauses of another.
// Near misses, pairs of events, look-ups of a known pattern and `compare` differ only in their `Query`.
#pragma once

#include "clones/host.h"

namespace evtclone {

/// Some clauses of a host: a range, or a list if that is not empty.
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
  const Host& from;
  const Host& to;
  Region from_region;
  Region to_region;
  /// Each clause of `from_region` may match only the one at its position in `to_region`.
  bool by_position = false;
  const Guide* guide = nullptr;
  u32 at_least = 1;
  /// Steps for backtracking. The first, greedy attempt is not counted against it.
  u32 budget = 0;
};

struct Match {
  std::vector<UnitClause> from; ///< paired by position with `to`
  std::vector<UnitClause> to;
  std::vector<std::pair<UnitSymbol, UnitSymbol>> morphism; ///< less what a guide had settled
  bool exhaustive = true;                                  ///< false if the budget ran out first

  u32 size() const { return size32(from); }
};

/// Keeps its working memory between queries. Each thread needs its own.
class Matcher {
public:
  /// The best match found; empty if none has `at_least` clauses. Within one host, the two sides share no clause.
  /// The result is valid until the next query.
  const Match& match(const Query& query);

  /// Tells of the matches of the whole region, until `visit` returns false; of those that differ only after the last
  /// choice of an event, the first. The query's `at_least` must be the region's size. False if the budget ran out.
  bool for_each_match(const Query& query, const std::function<bool(const Match&)>& visit);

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

  void run(const Query& query, const std::function<bool(const Match&)>* visit);
  void prepare();
  void follow_guide();
  void clean_up();
  void unbind_to(u32 count);
  void search(const std::function<bool(const Match&)>* visit);
  void drop_frame();
  void return_to_last_event();
  bool push_frame();
  bool try_next(Frame& frame);
  void undo(const Frame& frame);
  void record();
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
  void add_labelled_option(UnitClause clause, UnitClause target, const Labelling& ours, const Labelling& theirs);
  bool add_namesake_option(UnitClause clause, UnitClause target, std::vector<u64> left, std::vector<u64> right);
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
  struct Root {
    u64 order = 0;
    UnitClause clause = none<UnitClause>;
    auto operator<=>(const Root&) const = default;
  };
  std::vector<Root> roots_;
  std::vector<Waiting> waiting_;
  std::vector<Frame> frames_;
  std::vector<Option> options_;
  std::vector<UnitSymbol> images_;
  std::vector<UnitSymbol> trial_;
  std::vector<u32> target_keys_;
  Stacks stacks_{};
  u32 settled_ = 0; ///< how many of `bound_` come from the guide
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

// Grows one fragment from a seed. If two events match with a renamed to c, it adds the other events, invariants and
// initial values that use a and match under the same renaming. joiner_rules.cpp has the rules.
#pragma once

#include "clones/match/matcher.h"
#include "clones/mine/starts.h"
#include "clones/mine/wording.h"

namespace evtclone {

/// Which symbols tie matches together.
enum class Ties : u8 {
  renamed, ///< the two sides have the same symbols in scope, so one that stays as it is shows nothing
  all,     ///< they are separate components, and even equal names were copied
};

/// Keeps its working memory between components. Each thread needs its own.
class Joiner final : private Guide {
public:
  explicit Joiner(CapsReached& caps) : caps_(caps) {}

  /// Prepares to pair these clauses of one component with those of another, or of the same one.
  void begin(const IndexedComponent& from, std::span<const UnitClause> open, const IndexedComponent& to, Ties ties);
  std::vector<Start> starts() { return find_starts(from_, to_side(), caps_); }
  /// False once `cap::join_steps` have been taken since `begin`, which is then counted.
  bool has_steps_left();

  /// False if no fragment that starts there can keep its names.
  bool may_keep_names(const Start& start) const {
    return tie_kind_ == Ties::all && (from().blocks()[start.from].tie_names & to().blocks()[start.to].tie_names) != 0;
  }
  /// Drops the fragment in hand, and starts another. False if the two blocks do not match well enough.
  bool start(const Start& start) { return this->start(start, Demand::nothing); }
  /// Joins to it all that belongs to it.
  void grow();
  /// Leaves its clauses out of all later fragments.
  void keep();

  const Pairing& pairing() const { return pairing_; }
  std::span<const SymbolPair> ties() const { return ties_; }
  bool keeps_names() const { return wording_.keeps_names(); }
  /// Whether nothing has joined the first two blocks.
  bool is_one_pair() const { return from().block_of(pairing_.from.back()) == start_.from; }
  u32 event_pairs() const { return event_pairs_; }
  /// Whether the wording explains a pair of names besides the one that it was learnt from.
  bool is_explained_by_names() const { return explained_names_ > 0; }
  /// Whether, on both sides, it holds most of the events' clauses that use its ties.
  bool is_complete() const;
  /// Whether it is a twin rather than a coincidence, going by its names, its size and how complete it is.
  bool is_convincing() const;

private:
  /// A pair of blocks that waits to be matched.
  struct Waiting {
    u32 rank = 0; ///< lower goes first
    u32 size = 0; ///< no more clauses can match
    BlockId from = none<BlockId>;
    BlockId to = none<BlockId>;
    bool operator<(const Waiting& other) const {
      return std::tuple(other.rank, size, other.from, other.to) < std::tuple(rank, other.size, from, to);
    }
    bool operator==(const Waiting&) const = default;
  };
  /// What a match may newly rename: any variable, one that is named or used like its image, or only one named like it.
  enum class Demand : u8 { nothing, likeness, names };
  struct Usage {
    u32 held = 0;
    u32 all = 0;
  };

  UnitSymbol image_of(UnitSymbol symbol) const override { return image_[symbol]; }
  bool allows(UnitSymbol symbol, UnitSymbol image) const override;

  Side& to_side() { return is_one_ ? from_ : to_; }
  const Side& to_side() const { return is_one_ ? from_ : to_; }
  const IndexedComponent& from() const { return *from_.component; }
  const IndexedComponent& to() const { return *to_side().component; }
  double coverage() const;
  bool is_idiom() const;
  bool is_tie(UnitSymbol symbol, UnitSymbol image) const;
  bool are_used_alike(UnitSymbol symbol, UnitSymbol image) const;
  bool has_tie(UnitClause clause) const;
  bool has_firm_tie(UnitClause clause) const;
  bool is_tied(const Match& match, Fit fit) const;
  bool is_free(UnitSymbol event, UnitSymbol image) const;
  bool are_joined(UnitSymbol event, UnitSymbol image) const;
  bool adds_only_explained(const Match& match) const;
  bool keeps_most_names(const Match& match) const;
  bool is_mirrored(UnitClause clause, UnitClause image) const;
  int side_by_names(UnitClause clause) const;
  bool belongs_left(UnitClause clause) const;
  bool serves_both_sides(const Match& match) const;
  bool holds_most_of_its_variables(UnitClause clause) const;
  static Usage usage_in_events(const Side& side, UnitSymbol symbol);

  const Match& match_blocks(BlockId block, BlockId other, u32 at_least, Demand demand);
  void pin_common_clauses();
  bool start(Start start, Demand demand);
  void drop();
  void add(const Match& match);
  void enqueue(const Waiting& pair);
  void wait(BlockId block, BlockId other, bool is_firm = true);
  void wait_for_users(UnitSymbol symbol, UnitSymbol image);
  void wait_for_namesakes();
  void try_events(Waiting pair);
  void try_clauses(Waiting pair);
  bool defer(const Waiting& pair);

  CapsReached& caps_;
  Matcher matcher_;
  Side from_;
  Side to_;
  bool is_one_ = false;
  Ties tie_kind_ = Ties::renamed;
  u64 steps_ = 0;
  u64 deadline_ = 0;
  bool is_cut_short_ = false;

  // The fragment in hand.
  Start start_;
  Pairing pairing_;
  Wording wording_;
  IdVector<UnitSymbol, UnitSymbol> image_;
  IdVector<UnitSymbol, UnitSymbol> preimage_;
  std::vector<UnitSymbol> bound_;
  std::vector<SymbolPair> ties_;
  IdVector<UnitSymbol, u8> is_firm_; ///< a tie whose two symbols are named or used alike
  bool has_related_labels_ = false;
  bool has_single_clauses_ = false;
  u32 event_pairs_ = 0;
  u32 explained_names_ = 0;
  u32 explained_events_ = 0;   ///< besides the first pair
  std::vector<Waiting> queue_; ///< a heap

  // The match under way.
  Demand demand_ = Demand::nothing;
  std::vector<UnitClause> common_; ///< the clauses that the other event has word for word
  std::vector<u64> pinned_;        ///< the names of their variables and constants
  BlockId other_block_ = none<BlockId>;
  std::vector<UnitClause> from_clauses_;
  std::vector<UnitClause> to_clauses_;
};

} // namespace evtclone

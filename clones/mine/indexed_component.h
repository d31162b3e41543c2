// A machine or context prepared for the search: its clauses indexed and grouped into blocks, and its names hashed.
#pragma once

#include "clones/match/indexed_unit.h"
#include "normalise/digest.h"
#include "normalise/structure.h"

namespace evtclone {

enum class BlockId : u32 {};

/// An event, or one clause that stands by itself: an axiom, an invariant, a variant or an action of `Init`.
struct ClauseBlock {
  IdRange<UnitClause> clauses;
  UnitSymbol event = none<UnitSymbol>;
  u64 tie_names = 0; ///< a bit for the name of each symbol in it that could tie

  bool is_event() const { return event != none<UnitSymbol>; }
};

class IndexedComponent {
public:
  IndexedComponent() = default;
  IndexedComponent(const Structure& structure, std::span<const HashedName> names)
      : IndexedComponent(structure, names, to_vector(structure.unit.clauses.ids())) {}
  explicit IndexedComponent(const ComponentDigest& whole) : IndexedComponent(whole.structure, whole.names) {
    fingerprint_ = whole.fingerprint;
  }
  /// The search sees only these clauses, which are ascending.
  IndexedComponent(const Structure& structure, std::span<const HashedName> names, std::vector<UnitClause> clauses);

  const Structure& structure() const { return *structure_; }
  const Unit& unit() const { return structure_->unit; }
  const IndexedUnit& indexed() const { return indexed_; }
  /// What stands for it in a memo. Only one that was made of a digest has it.
  Hash fingerprint() const { return fingerprint_.value(); }
  const std::vector<UnitClause>& clauses() const { return clauses_; }
  /// Whether it has no variable or event, so that constants and sets are what it is about.
  bool is_context() const { return is_context_; }

  const IdVector<BlockId, ClauseBlock>& blocks() const { return blocks_; }
  BlockId block_of(UnitClause clause) const { return block_of_[clause]; }
  /// Their keys are ascending.
  std::span<const Unit::Entry> entries(BlockId block) const {
    return std::span(unit().clauses).subspan(blocks_[block].clauses.first, blocks_[block].clauses.size());
  }

  const HashedName& name(UnitSymbol symbol) const { return names_[index_of(symbol)]; }
  /// Equal for clauses with the same shape and names, ignoring parameters and the first slot. That slot holds the
  /// event, or else one name of an axiom or invariant; two of those that differ in no more are likely copies.
  u64 name_key(UnitClause clause) const { return name_keys_[clause]; }
  u64 word_sum(UnitSymbol symbol) const { return word_sums_[symbol]; }
  /// A symbol of this kind whose words have this sum, or `none`.
  UnitSymbol symbol_named(SymbolKind kind, u64 word_sum) const;

private:
  struct NamedSymbol {
    u64 key = 0;
    UnitSymbol symbol = none<UnitSymbol>;
  };

  const Structure* structure_ = nullptr;
  std::span<const HashedName> names_;
  std::vector<UnitClause> clauses_;
  IndexedUnit indexed_;
  std::optional<Hash> fingerprint_;
  bool is_context_ = true;
  IdVector<BlockId, ClauseBlock> blocks_;
  IdVector<UnitClause, BlockId> block_of_;
  IdVector<UnitClause, u64> name_keys_;
  IdVector<UnitSymbol, u64> word_sums_;
  std::vector<NamedSymbol> by_name_; ///< sorted
};

/// Whether symbols of this kind can tie two matches together there.
inline bool can_tie(const IndexedComponent& component, SymbolKind kind) {
  return component.is_context() ? kind == SymbolKind::constant || kind == SymbolKind::set
                                : kind == SymbolKind::variable;
}

} // namespace evtclone

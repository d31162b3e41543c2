// The shape of a clause is its normal form with the symbols taken out. A clause is then a shape and a symbol for each
// slot: `a + b < d` in the event ML_out is the shape "guard □ + □ < □ of event □" with ML_out, a, b and d. A corpus has
// few shapes, and everything after this point works on shapes and slots alone.
#pragma once

#include "evt/sentence.h"
#include "normalise/rewrite.h"
#include "normalise/term_graph.h"

#include <memory>
#include <mutex>

namespace evtclone {

/// Which reorderings of the slots give the same clause.
enum class Symmetry : u8 {
  rigid,   ///< none
  twins,   ///< any within each orbit: a + b < d, partition(S, {a}, {b}, {c})
  tangled, ///< only some: {a ↦ b, c ↦ d}
};

/// How much a clause says.
enum class Weight : u8 {
  typing,  ///< it only states a type: x ∈ ℕ, f ∈ S → T, S = {a, b}
  trivial, ///< it initialises a variable with a literal, or says that two constants differ
  substantial,
};

struct Shape {
  Hash hash;
  u64 skeleton = 0; ///< the same for shapes that differ only in which symbol stands where
  Role role = Role::guard;
  Symmetry symmetry = Symmetry::rigid;
  Weight weight = Weight::substantial;
  u32 size = 0;                  ///< edges of its term graph
  std::vector<SymbolKind> kinds; ///< of each slot; a clause of an event has the event in slot 0
  std::vector<u32> orbits;       ///< for each slot, the first of the consecutive slots that it may trade places with
  Graph graph;                   ///< kept if tangled; its first vertices are the slots

  u32 slot_count() const { return size32(kinds); }
  bool in_event() const { return role >= Role::guard; }
};

/// The labelling of a tangled shape whose slots have these colours.
Labelling label_slots(const Shape& shape, std::span<const u64> colours);

/// Equal for two clauses exactly if they are the same clause, given a key for the symbol in each slot.
u64 clause_key(const Shape& shape, std::span<const u64> symbol_keys);

/// Owns the shapes, one for each hash, so that they compare by address. Threads may share it.
class ShapeTable {
public:
  const Shape* find(Hash hash) const;
  const Shape* intern(Shape shape);

private:
  mutable std::mutex mutex_;
  tsl::robin_map<Hash, std::unique_ptr<const Shape>> shapes_;
};

/// Turns clauses into shapes and slots. Each thread needs its own.
class Normaliser {
public:
  explicit Normaliser(ShapeTable& table, Annotations annotations = Annotations::drop)
      : table_(&table), annotations_(annotations) {}

  ShapeTable& shapes() const { return *table_; }

  /// Fills `slots` with the clause's free names; an event's slot holds `none`.
  const Shape* normalise(Store& store, Clause clause, bool in_init, const IdVector<NameId, SymbolKind>& kinds,
                         std::vector<NameId>& slots);

private:
  struct Known {
    const Shape* shape = nullptr;
    std::vector<u32> slot_sources; ///< for each slot but the event's, which free name fills it
  };

  Known analyse(const Store& store, NodeId formula, Role role, bool in_init, const IdVector<NameId, SymbolKind>& kinds);

  ShapeTable* table_;
  Annotations annotations_;
  TermGraph term_;
  /// By the term graph as it was built. Most clauses are written like an earlier one, and need no labelling.
  tsl::robin_map<Hash, Known> known_;
};

} // namespace evtclone

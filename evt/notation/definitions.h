// Writes out the uses of `def`. A definition is a macro that captures nothing: after `def big(x) = x > n`, the formula
// `∀n·big(n)` means `∀n_1·n_1 > n`.
#pragma once

#include "evt/structured/specification.h"

namespace evtclone {

/// The nodes that writing out may add to one text. Definitions that each use the last one twice soon reach it.
inline constexpr u32 max_defined_nodes = 2'000'000;

/// While it lives, the store takes each definition for a theory's operator, so the formula parser reads its uses.
/// Its functions throw `SpecError`.
class Definitions {
public:
  Definitions(Store& store, u32 max_nesting) : store_(store), max_nesting_(max_nesting) {}
  Definitions(const Definitions&) = delete;
  Definitions& operator=(const Definitions&) = delete;
  ~Definitions();

  bool has(NameId name) const { return known_.contains(name); }
  /// Its formula must be written out.
  void add(const FormulaDefinition& definition);
  /// A definition and a symbol cannot have one name.
  void note_declared(NameId name, u32 offset);
  NodeId write_out(NodeId formula);

private:
  NodeId with_bodies(NodeId formula);
  void count_nodes(NodeId formula, u32 depth, u32 offset);

  Store& store_;
  u32 max_nesting_;
  /// The free names of these formulas have aliases, which no binder can capture.
  std::map<NameId, FormulaDefinition> known_;
  std::map<NameId, NameId> real_names_;
  std::set<NameId> declared_;
  u32 nodes_ = 0;
};

} // namespace evtclone

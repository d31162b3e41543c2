// Names as evidence. Whoever copies ML_out1 to IL_out1 also copies ML_out2 to IL_out2 and ml_tl to il_tl, so one word
// substitution explains many pairs of names. It also speaks against ML_out1 with IL_out2, however well their clauses
// match, since IL_out1 exists.
#pragma once

#include "clones/mine/indexed_component.h"

namespace evtclone {

/// How well a wording accounts for a pair of names, best first.
enum class Fit : u8 {
  same,
  explained,
  reversed, ///< explained, from right to left
  partly,   ///< a substitution applies, and more differs
  other,
};

/// The substitutions that one correspondence between two components has shown so far.
class Wording {
public:
  /// If the two are one, a substitution also applies from right to left, since names may be swapped.
  void reset(const IndexedComponent& from, const IndexedComponent& to);
  /// Takes note of what differs between the names, unless that is explained already.
  void learn(UnitSymbol symbol, UnitSymbol image);
  /// From now on a name is expected to stay as it is.
  void keep_names() { keeps_names_ = true; }
  bool keeps_names() const { return keeps_names_; }

  bool share_a_word(UnitSymbol symbol, UnitSymbol image) const;
  Fit fit(UnitSymbol symbol, UnitSymbol image) const;
  /// Whether the wording points at another existing symbol for either of the two.
  bool contradicts(UnitSymbol symbol, UnitSymbol image) const;

  /// Whether the first substitution leads from the image to the symbol, whatever else differs.
  bool is_backward(UnitSymbol symbol, UnitSymbol image) const;
  /// What the first substitution, which is that of the first events' names, makes of the symbol; or `none`.
  UnitSymbol counterpart_of(UnitSymbol symbol) const;

private:
  [[gnu::noinline]] bool has_nearer_name(UnitSymbol symbol) const;
  [[gnu::noinline]] Fit fit_by_applying(UnitSymbol symbol, UnitSymbol image) const;

  /// With what makes most tests a single comparison.
  struct Known : Substitution {
    u64 change = 0; ///< in the sum of a name's words
    u64 from_bits = 0;
    u64 to_bits = 0;
  };

  const IndexedComponent* from_ = nullptr;
  const IndexedComponent* to_ = nullptr;
  std::vector<Known> known_;
  bool keeps_names_ = false;
  bool keeps_labels_ = false; ///< those of events
};

} // namespace evtclone

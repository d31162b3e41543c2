// The one formula parser. It builds Rodin's tree for all that Rodin accepts; docs/formulas.md lists the leniencies.
#pragma once

#include "formula/lexer.h"
#include "formula/store.h"

#include <optional>

namespace evtclone {

enum class Category : u8 { predicate, expression, assignment };

inline constexpr u32 default_max_nesting = 1000;

struct ParseOptions {
  Alphabet alphabet = Alphabet::unicode;
  /// Take `P ∧ ∀x·Q` and `a ∗ −b` anywhere. Rodin takes them only before a closing bracket.
  bool loose_operands = false;
  /// Take `op(a,b)`, and `p(x)` as a predicate, for operators of a theory that the store lacks.
  bool absent_theory = false;
  /// Read the language of Rodin 0.9 and older, and build what Rodin's upgrade makes of it.
  bool version1 = false;
  /// Bounds both the nesting of brackets and the height of the tree, which is what every later pass recurses on.
  u32 max_nesting = default_max_nesting;
};

struct FormulaError {
  u32 offset = 0;
  std::string message;
  bool too_deep = false;
};

struct Parsed {
  NodeId formula = none<NodeId>;
  u32 end = 0; ///< just past the formula's last token
  std::optional<FormulaError> error;
};

/// Parses all of `text`.
Parsed parse_formula(Store& store, std::string_view text, Category category, const ParseOptions& options = {});

/// Parses the formula that starts at `offset`, up to the first token that cannot continue it.
Parsed parse_formula_at(Store& store, std::string_view text, u32 offset, Category category,
                        const ParseOptions& options);

} // namespace evtclone

// The text of an SMT-LIB problem while it is being written: sorts, symbols, bound variables, and helper functions with
// their axioms. It knows types, but no formulas.
#pragma once

#include "formula/store.h"

#include <map>
#include <set>
#include <stdexcept>

namespace evtclone {

/// The problem would be too large.
class Unencodable : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

// Formulas, with `true` and `false` folded away.
std::string smt_call(std::string_view function, std::span<const std::string> arguments);
inline std::string smt_call(std::string_view function, std::initializer_list<std::string> arguments) {
  return smt_call(function, std::span(arguments));
}
std::string smt_all(std::vector<std::string> formulas);
std::string smt_any(std::vector<std::string> formulas);
std::string smt_not(const std::string& formula);
std::string smt_implies(const std::string& premise, const std::string& conclusion);
std::string smt_integer(i64 value);

/// A solver finds the instances of a ∀ by matching terms, or by building models.
enum class SmtStyle : u8 {
  for_models,   ///< a set is an array
  for_matching, ///< a set is a value of a sort of its own, and has a predicate for membership
};

class SmtScript {
public:
  SmtScript(const Store& store, SmtStyle style) : store_(store), style_(style) {}

  bool is_for_matching() const { return style_ == SmtStyle::for_matching; }

  /// A pair is spread over its leaves.
  std::vector<TypeId> leaves_of(TypeId type) const;
  /// Of a type that is no pair. An array is nested once for each leaf of its members.
  std::string sort_of(TypeId type);
  std::vector<std::string> sorts_of(TypeId type);

  /// False if it was declared before.
  bool declare(const std::string& symbol, std::span<const std::string> arguments, const std::string& result);
  void add(const std::string& assertion, std::string_view comment = "");

  /// A variable for each leaf. They have names of their own throughout the script.
  std::vector<std::string> new_variables(TypeId type);
  std::string for_all(std::span<const std::string> variables, const std::string& body) const {
    return bind("forall", variables, body, "");
  }
  std::string exists(std::span<const std::string> variables, const std::string& body) const {
    return bind("exists", variables, body, "");
  }
  std::string bind(std::string_view quantifier, std::span<const std::string> variables, const std::string& body,
                   const std::string& pattern) const;

  /// A helper that stands for something which `meaning` says of the variables `own`. It also takes the other variables
  /// that are free there. Texts that differ only in variables' names get the same helper.
  struct Helper {
    std::string name;
    std::vector<std::string> outer;
    bool is_new = false;
  };
  Helper helper_for(std::string_view stem, std::span<const std::string> own, const std::string& meaning);
  std::vector<std::string> sorts_of(std::span<const std::string> variables) const;

  std::string text() const { return declarations_ + assertions_; }

private:
  const Store& store_;
  SmtStyle style_;
  std::string declarations_;
  std::string assertions_;
  std::set<std::string> declared_;
  std::map<std::string, std::string, std::less<>> variable_sorts_;
  std::map<std::string, std::string> helpers_;
};

} // namespace evtclone

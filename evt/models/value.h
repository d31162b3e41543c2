// The values of finite models. Formulas are typed, so integers, booleans (0 and 1) and the elements of a carrier set
// (0, 1, …) can all be numbers.
#pragma once

#include "formula/store.h"

#include <compare>
#include <map>
#include <memory>
#include <optional>

namespace evtclone {

class Value {
public:
  Value() = default;
  explicit Value(i64 number) : number_(number) {}
  static Value pair(Value first, Value second);
  /// Sorts the members and drops repeats.
  static Value set(std::vector<Value> members);

  i64 number() const { return number_; }
  const Value& first() const { return (*parts_)[0]; }
  const Value& second() const { return (*parts_)[1]; }
  std::span<const Value> members() const { return *parts_; }
  /// How many members or parts it has; 0 for a number.
  std::size_t size() const { return parts_ ? parts_->size() : 0; }
  bool contains(const Value& member) const;

  std::strong_ordering operator<=>(const Value& other) const;
  bool operator==(const Value& other) const { return std::is_eq(*this <=> other); }

private:
  i64 number_ = 0;
  std::shared_ptr<const std::vector<Value>> parts_;
};

/// Names for some elements of carrier sets, by the set and the element's number.
using ElementNames = std::map<std::pair<NameId, i64>, NameId>;

/// One without a name is S1, S2, and so on.
std::string print_element(const Store& store, NameId sort, i64 number, const ElementNames& names);
/// As a formula would write it.
std::string print_value(const Store& store, const Value& value, TypeId type, const ElementNames& names = {});

/// Applies an operator that needs nothing but its operands' values. Nothing if the result is undefined, overflows,
/// or would have more than `max_size` members.
std::optional<Value> apply_operator(Op op, std::span<const Value> operands, std::size_t max_size);

/// What an arrow asks of a relation.
struct ArrowProperties {
  bool functional = false;
  bool injective = false;
  bool total = false;
  bool surjective = false;
};
ArrowProperties properties_of(Op arrow);

} // namespace evtclone

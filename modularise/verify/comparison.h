// Two specifications agree in EVT if they have the same signature and, for each visible event, the same sentences up to
// the normal form. A sentence ∃p·A ∧ B is first split where A and B share no parameter, since `and` may conjoin it from
// such pieces; where they share one, it stays whole, so a text that closes them separately is different.
#pragma once

#include "evt/presentation.h"
#include "normalise/meanings.h"

#include <tsl/robin_set.h>

namespace evtclone {

/// Guards `p ∈ T` that only repeat the type that the other clauses give a parameter. Rodin may need one.
enum class Typings : u8 { compared, ignored };

/// One side of a comparison.
struct Party {
  Meanings& meanings;
  std::string_view name; ///< what the sentences call it
};

/// "the text has the event 'up', which the project lacks"
std::string only_in(std::string_view owner, std::string_view other, std::string_view what);

/// The items whose `hash` none of the others has, once each.
template <class Item> std::vector<Item> missing_from(std::span<const Item> others, std::span<const Item> items) {
  tsl::robin_set<Hash> seen(others.size() * 2);
  for (const Item& other : others) seen.insert(other.hash);
  std::vector<Item> missing;
  for (const Item& item : items)
    if (seen.insert(item.hash).second) missing.push_back(item);
  return missing;
}

/// Each difference is a sentence. The presentations must outlive the comparison.
class Comparison {
public:
  Comparison(Party expected, Party found, Typings typings = Typings::compared);
  Comparison(const Comparison&) = delete;
  Comparison& operator=(const Comparison&) = delete;
  ~Comparison();

  std::vector<std::string> differences(const Presentation& expected, const Presentation& found);
  std::vector<std::string> symbol_differences(const Signature& expected, const Signature& found);

private:
  class Sides;
  std::unique_ptr<Sides> sides_;
};

} // namespace evtclone

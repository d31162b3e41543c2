// Two specifications agree if they have the same signature and, for each visible event, the same sentences up to the
// normal form. A sentence ∃p·A ∧ B is first split where A and B share no parameter, since `and` may conjoin it from
// such pieces; where they share one, it stays whole, so a text that closes them separately is different.
#pragma once

#include "evt/presentation.h"

namespace evtclone {

/// Guards `p ∈ T` that only repeat the type that the other clauses give a parameter. Rodin may need one.
enum class Typings : u8 { compared, ignored };

/// Each difference is the first that was found, as a sentence. The presentations must outlive the comparison.
class Comparison {
public:
  struct Party {
    Store& store;
    std::string_view name; ///< what the sentences call it
  };
  Comparison(Party expected, Party found, Typings typings = Typings::compared);
  Comparison(const Comparison&) = delete;
  Comparison& operator=(const Comparison&) = delete;
  ~Comparison();

  std::optional<std::string> difference(const Presentation& expected, const Presentation& found);
  /// In the events alone; with an origin, only in the blocks that come from there.
  std::optional<std::string> event_difference(const Presentation& expected, std::optional<u32> expected_origin,
                                              const Presentation& found, std::optional<u32> found_origin);

private:
  class Sides;
  std::unique_ptr<Sides> sides_;
};

} // namespace evtclone

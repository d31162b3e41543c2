// Models with twins and families, and what `suggest_modules` makes of them.
#pragma once

#include "base/text.h"
#include "modularise/suggest/suggest.h"
#include "tests/support/models.h"

namespace evtclone::test {

/// Of a model in Camille's notation. The result must verify.
Suggestions suggested_for(const std::string& model);
std::string text_of(const Suggestions& result);

/// The text once for each word, which takes the place of `#`.
std::string for_each(const std::vector<std::string>& words, const std::string& text);
std::string machine_of(const std::string& variables, const std::string& invariants, const std::string& start,
                       const std::string& events);
/// A twin for each name.
std::string valves(const std::vector<std::string>& names);
/// A machine with the variables balance, spent and mode.
std::string account_with(const std::string& events);

inline const std::string payment =
    "where @g p ∈ 1 ‥ balance @h p + spent ≤ 500 then @a balance ≔ balance − p @b spent ≔ spent + p end";

} // namespace evtclone::test

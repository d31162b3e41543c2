// Compares `.evt` texts by what they mean.
#pragma once

#include "tests/support/test.h"

#include <set>

namespace evtclone::test {

/// The signature and the sentences of the last specification.
std::set<std::string> meaning_of(const std::string& text);
/// Also after printing it, in either spelling.
void check_means(const std::string& text, const std::string& plain);
/// The message for a file `f.evt`, or "accepted".
std::string refusal_of(const std::string& text);

inline const std::string store_data = "spec data = sorts S ops top : ℤ vars x, y : ℤ; s : ℙ(S) end\n";

} // namespace evtclone::test

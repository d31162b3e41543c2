// What `refines` says of small models.
#pragma once

#include "tests/support/sandbox.h"

namespace evtclone::test {

/// "name verdict" for each obligation of the last component that is not proved, or for all of them.
std::string obligations_in(const std::string& model, bool all = false, const std::string& flags = "");
/// The same for a source in the sandbox, and what may follow it on the command line.
std::string obligations_from(const Sandbox& sandbox, const std::string& arguments, bool all = false);

inline constexpr const char* counter_model = R"(machine a variables n invariants @i n ∈ ℕ events
  event INITIALISATION then @s n ≔ 0 end
  event up any k where @g k > 0 then @a n ≔ n + k end end )";

inline std::string counter_refined(const std::string& rest) {
  return counter_model + std::string("machine c refines a ") + rest + " end";
}

} // namespace evtclone::test

// Conditions for hot loops. Unlike && and ||, these look at both sides, and so need no branch that could be
// mispredicted.
#pragma once

namespace evtclone {

constexpr bool both(bool left, bool right) { return left & right; }
constexpr bool either(bool left, bool right) { return left | right; }

} // namespace evtclone

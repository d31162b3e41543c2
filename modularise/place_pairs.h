// Runs the miner of a scan on what the holders still state.
#pragma once

#include "modularise/plan.h"

namespace evtclone {

/// Two places whose clauses correspond by position. They have no symbols yet.
using PlacePair = std::array<Instance, 2>;

/// The twins and cores of each holder, what holders share, and equal events. Idioms are left out.
std::vector<PlacePair> find_place_pairs(const Holders& holders, View view, bool across_projects);

} // namespace evtclone

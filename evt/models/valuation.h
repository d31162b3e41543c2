// What the searches for a counterexample share: the sizes of carrier sets, and how values are printed.
#pragma once

#include "evt/models/evaluator.h"

namespace evtclone {

using CarrierSizes = std::map<NameId, u32>;

/// Sets each combination of sizes in the evaluator, until `visit` returns false. An axiom `S = {a, b}` raises the bound
/// for its set. `partition(S, {a}, {b})` fixes the size and numbers the constants, since any order gives the same
/// model.
void for_each_carrier_sizes(Evaluator& evaluator, const Store& store, const std::set<NameId>& sorts,
                            std::span<const NodeId> axioms, u32 largest,
                            const std::function<bool(const CarrierSizes&)>& visit);

/// Lines such as "before: a = 0, b = 1", for what the evaluator has bound. An element of a carrier set goes by the name
/// of a constant that has it.
std::vector<std::string> describe_valuation(Evaluator& evaluator, const Store& store, const Signature& signature,
                                            std::span<const Unknown> parameters, const CarrierSizes& sizes);

} // namespace evtclone

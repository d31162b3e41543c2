// What an instance of a module takes from its host, whoever wrote the module.
#pragma once

#include "modularise/apply/pattern.h"

namespace evtclone {

/// `lines` has the module's line for each row of the pattern. The caller adds what the module declares.
Handover handover_of(const Pattern& pattern, const Instance& instance, const Host& module,
                     std::span<const ClauseId> lines, Use use);

/// The names that a module mentions and leaves to its hosts, as declarations.
BasicSpec borrowed_by(const Host& module);

/// What the module is `given`: the first specification that has the borrowed names, among the host and its imports;
/// without a host, or if that lacks one, the declarations themselves. The result is in `store`.
std::optional<Spec> given_for(const Host& module, const BasicSpec& borrowed, Store& store, const Host* host);

/// Copies declarations into another store.
BasicSpec imported(Store& target, const Store& source, BasicSpec declarations);

} // namespace evtclone

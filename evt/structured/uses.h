// Writes out `use` and `uses`: a module's text joins its host's, with the arguments in place of the parameters.
// An event of the module and the host's event of that name become one block, under one ∃.
#pragma once

#include "evt/structured/flatten.h"

namespace evtclone {

struct UsableModule {
  const FlatSpec& flat;
  const BasicSpec* formal; ///< null if it has none
  const BasicSpec& body;   ///< with no use left in it
};

bool uses_a_module(const BasicSpec& spec);

/// Its functions throw `SpecError`.
class UseExpander {
public:
  using Lookup = std::function<UsableModule(const Use&)>;
  UseExpander(Store& store, Lookup lookup) : store_(store), lookup_(std::move(lookup)) {}

  /// The sorts, constants and variables that the host's modules declare themselves.
  BasicSpec declarations_for(const BasicSpec& host) const;
  /// The host with all that its modules say. `declared` is its signature, with those declarations and its own.
  BasicSpec expand(const BasicSpec& host, const Signature& declared) const;

private:
  Store& store_;
  Lookup lookup_;
};

} // namespace evtclone

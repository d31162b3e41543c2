// From the symbol maps that a text lists to signature morphisms. All of these throw `SpecError`.
#pragma once

#include "evt/morphism.h"
#include "evt/presentation.h"
#include "evt/structured/specification.h"

namespace evtclone {

/// What a listed name is in the presentation: a symbol of its signature, or an open parameter.
SymbolKind kind_of_entry(const Store& store, const Presentation& source, const MapEntry& entry);

/// The morphism that is the identity except where the map says otherwise.
Morphism morphism_of(Store& store, const Presentation& source, std::span<const MapEntry> map);

/// The fitting morphism of an instantiation. Only formal parameters may be listed; formal sorts that are not listed
/// follow from the sorts of the other images.
Morphism fitting_morphism(Store& store, const Presentation& generic, const Signature& formal, const Signature& actual,
                          const Spec& instance);

} // namespace evtclone

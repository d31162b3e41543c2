// A repeat as a definition, with a name for it and for each parameter.
#pragma once

#include "modularise/propose/repeats.h"

namespace evtclone {

/// The name is one that the project's store has not seen, so nothing in the text can be taken for it.
FormulaDefinition name_definition(const Draft& draft, const Repeat& repeat, std::span<const FormulaSite> sites);

} // namespace evtclone

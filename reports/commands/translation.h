// What `translate` and `flatten` print.
#pragma once

#include "evt/presentation.h"
#include "evt/structured/specification.h"
#include "formula/printer.h"

namespace evtclone {

struct NamedPresentation {
  NameId name = none<NameId>;
  const Presentation* presentation = nullptr;
};

struct TranslationOutput {
  bool json = false;
  Spelling spelling = Spelling::readable;
};

std::string document_output(Store& store, const Document& document, const TranslationOutput& output);

enum class PresentationParts : u8 { signature, sentences, both };
std::string presentations_output(Store& store, std::span<const NamedPresentation> presentations,
                                 PresentationParts parts, const TranslationOutput& output);

} // namespace evtclone

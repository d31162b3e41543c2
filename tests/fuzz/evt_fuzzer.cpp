// Any text either gives a SpecError, or parses to a document that can be printed and flattened.
#include "evt/notation/notation.h"
#include "evt/structured/flatten.h"
#include "tests/fuzz/target.h"

#include <cstdlib>

using namespace evtclone;

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  Store store;
  try {
    const Document document = parse_document(store, text);
    if (print_document(store, document).empty() != (document.specs.empty() && document.refinements.empty()))
      std::abort();
    for (const FlatSpec& spec : flatten(store, document).specs) {
      first_type_fault(store, spec.presentation);
      for (const Sentence& sentence : sentences_of(store, spec.presentation)) print_sentence(store, sentence);
    }
  } catch (const SpecError& error) {
    if (error.describe("input", text).empty()) std::abort();
  }
  return 0;
}

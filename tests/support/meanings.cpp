#include "tests/support/meanings.h"

#include "evt/notation/notation.h"
#include "evt/structured/flatten.h"

namespace evtclone::test {

std::set<std::string> meaning_of(const std::string& text) {
  Store store;
  INFO(text);
  const FlatDocument flat = flatten(store, parse_document(store, text));
  std::set<std::string> lines{print_signature(store, flat.specs.back().presentation.signature)};
  for (const Sentence& sentence : sentences_of(store, flat.specs.back().presentation))
    if (!sentence.hidden) lines.insert(print_sentence(store, sentence));
  return lines;
}

void check_means(const std::string& text, const std::string& plain) {
  CHECK(meaning_of(text) == meaning_of(plain));
  Store store;
  const Document document = parse_document(store, text);
  for (const Spelling spelling : {Spelling::readable, Spelling::ascii})
    CHECK(meaning_of(print_document(store, document, spelling)) == meaning_of(plain));
}

std::string refusal_of(const std::string& text) {
  Store store;
  try {
    flatten(store, parse_document(store, text));
  } catch (const SpecError& error) {
    return error.describe("f.evt", text);
  }
  return "accepted";
}

} // namespace evtclone::test

// Any text either is refused with a position, or parses to a tree that can be typed, printed and parsed back.
#include "base/text.h"
#include "formula/inference.h"
#include "formula/printer.h"
#include "tests/fuzz/target.h"

#include <cstdlib>

using namespace evtclone;

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  for (const Category category : {Category::predicate, Category::expression, Category::assignment})
    for (const ParseOptions& options :
         {ParseOptions{}, ParseOptions{Alphabet::mixed, true, true}, ParseOptions{.version1 = true}}) {
      Store store;
      const Parsed parsed = parse_formula(store, text, category, options);
      if (parsed.error) {
        if (parsed.error->offset > size || caret_excerpt(text, parsed.error->offset).empty()) std::abort();
        continue;
      }
      TypeInference(store).check(parsed.formula);
      if (options.version1 || text.find('`') != std::string_view::npos) continue; // these allow names that are keywords
      const Parsed again = parse_formula(store, print_formula(store, parsed.formula), category,
                                         {.absent_theory = options.absent_theory, .max_nesting = 2100});
      if (again.error || !same_tree(store, parsed.formula, again.formula)) std::abort();
    }
  return 0;
}

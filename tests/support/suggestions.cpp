#include "tests/support/suggestions.h"

#include "evt/notation/notation.h"
#include "evt/structured/flatten.h"

namespace evtclone::test {

Suggestions suggested_for(const std::string& model) {
  Project project = resolve_project({components_of(model), {}}, default_max_nesting);
  ShapeTable shapes;
  Normaliser normaliser(shapes, Annotations::keep);
  Suggestions result = suggest_modules(std::array{&project}, {}, normaliser);
  INFO(model << "\n" << result.internal_error.value_or(""));
  REQUIRE_FALSE(result.internal_error);
  Store store;
  for (const FlatSpec& spec : flatten(store, parse_document(store, result.library)).specs)
    CHECK_FALSE(first_type_fault(store, spec.presentation));
  return result;
}

std::string text_of(const Suggestions& result) { return result.projects[0].text; }

std::string for_each(const std::vector<std::string>& words, const std::string& text) {
  std::string all;
  for (const std::string& word : words) all += " " + replaced(text, "#", word);
  return all;
}

std::string machine_of(const std::string& variables, const std::string& invariants, const std::string& start,
                       const std::string& events) {
  return "machine m variables " + variables + " invariants " + invariants + " events event INITIALISATION then " +
         start + " end " + events + " end";
}

std::string valves(const std::vector<std::string>& names) {
  return machine_of(
      for_each(names, "#_valve #_flow"), for_each(names, "@i# #_valve = FALSE ⇒ #_flow = 0 @j# #_flow ≤ 20 + 2 ∗ 5"),
      for_each(names, "@a# #_valve ≔ FALSE @b# #_flow ≔ 0"),
      for_each(names, R"(event open_#_valve where @g #_valve = FALSE then @a #_valve ≔ TRUE @b #_flow ≔ #_flow + 5 end
                      event shut_#_valve where @g #_valve = TRUE @h #_flow > 1 then @a #_valve ≔ FALSE @b #_flow ≔ 0 end)"));
}

std::string account_with(const std::string& events) {
  return machine_of("balance spent mode", "@i balance ∈ ℕ @j spent ∈ ℕ @k mode ∈ ℕ", "@a balance ≔ 0", events);
}

} // namespace evtclone::test

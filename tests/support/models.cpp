#include "tests/support/models.h"

#include "ingest/read/text_model.h"

#include <algorithm>
#include <set>

namespace evtclone::test {
namespace {

std::vector<UnitSymbol> symbols_of(const Unit& unit, std::span<const UnitClause> clauses) {
  std::set<UnitSymbol> symbols;
  for (const UnitClause clause : clauses) symbols.insert(unit.slots_of(clause).begin(), unit.slots_of(clause).end());
  return {symbols.begin(), symbols.end()};
}

/// The clauses, with each symbol replaced by its position and kind.
std::set<u64> numbered(const Unit& unit, std::span<const UnitClause> clauses, const std::vector<UnitSymbol>& order) {
  std::set<u64> keys;
  for (const UnitClause clause : clauses)
    keys.insert(clause_key(unit, clause, [&](UnitSymbol symbol) {
      return mix(static_cast<u64>(std::ranges::find(order, symbol) - order.begin()),
                 static_cast<u64>(unit.kinds[symbol]));
    }));
  return keys;
}

std::multiset<const Shape*> shapes_of(const Unit& unit, std::span<const UnitClause> clauses) {
  std::multiset<const Shape*> shapes;
  for (const UnitClause clause : clauses) shapes.insert(&unit.shape(clause));
  return shapes;
}

} // namespace

NodeId parse(Store& store, const std::string& text, Category category) {
  const Parsed parsed = parse_formula(store, text, category);
  INFO(text << ": " << parsed.error.value_or(FormulaError{}).message);
  REQUIRE_FALSE(parsed.error);
  return parsed.formula;
}

Components components_of(const std::string& text) {
  std::vector<Diagnostic> diagnostics;
  Components components = read_text_model(text, "model.eventb", diagnostics);
  INFO(text);
  REQUIRE(diagnostics.empty());
  return components;
}

std::string random_machine(Random& random, u32 variables, u32 events, u32 clauses_per_event) {
  const auto name = [](u32 number) { return "v" + std::to_string(number); };
  std::string text = "machine m variables";
  for (u32 i = 0; i < variables; ++i) text += " " + name(i);
  text += " events";
  for (u32 event = 0; event < events; ++event) {
    text += "\nevent e" + std::to_string(event) + " where";
    for (u32 i = 1; i < clauses_per_event; ++i) {
      const std::string x = name(random.below(variables));
      const std::string y = name(random.below(variables));
      const std::array guards{x + " > " + y, x + " + " + y + " = 3", x + " ≠ 0"};
      text += " @g" + std::to_string(i) + " " + random.pick(guards);
    }
    text += " then @a " + name(random.below(variables));
    text += " ≔ " + name(random.below(variables)) + " + 1 end";
  }
  return text + " end";
}

Analysed::Analysed(Components components, ShapeTable& shapes)
    : project(resolve_project({std::move(components), {}}, default_max_nesting)) {
  Normaliser normaliser(shapes);
  normal = normalise_project(project, normaliser);
  digest = digest_project(project, normal);
}

bool are_renamings(const Unit& left, std::span<const UnitClause> left_clauses, const Unit& right,
                   std::span<const UnitClause> right_clauses) {
  if (shapes_of(left, left_clauses) != shapes_of(right, right_clauses)) return false;
  const std::set<u64> wanted = numbered(left, left_clauses, symbols_of(left, left_clauses));
  std::vector<UnitSymbol> order = symbols_of(right, right_clauses);
  do {
    if (numbered(right, right_clauses, order) == wanted) return true;
  } while (std::ranges::next_permutation(order).found);
  return false;
}

} // namespace evtclone::test

#include "clones/match/idioms.h"

#include "formula/parser.h"

namespace evtclone {
namespace {

/// The skeletons of the plain clauses that are larger than `x ≔ 0`.
std::vector<u64> plain_skeletons() {
  std::vector<u64> skeletons;
  ShapeTable shapes;
  Normaliser normaliser(shapes);
  Store store;
  std::vector<NameId> slots;
  const auto add = [&](Role role, Category category, std::string_view text) {
    const Clause clause{role, parse_formula(store, text, category).formula};
    const IdVector<NameId, SymbolKind> kinds(store.names.size(), SymbolKind::variable);
    skeletons.push_back(normaliser.normalise(store, clause, false, kinds, slots)->skeleton);
  };
  for (const char* test : {"x ∈ s ∖ t", "x ∉ dom(f)", "f(x) = v", "f(x) ≠ v", "f(x) = TRUE", "f(x) = FALSE"})
    add(Role::guard, Category::predicate, test);
  for (const char* change : {"s ≔ {x}", "s ≔ s ∪ {x}", "s ≔ s ∖ {x}", "f(x) ≔ v", "f(x) ≔ TRUE", "f(x) ≔ FALSE"})
    add(Role::action, Category::assignment, change);
  return skeletons;
}

bool is_plain(const Shape& shape) {
  constexpr u32 size_of_a_flag = 4; // of `x ≔ 0`, `x ≠ y` and `x ∈ dom(f)`
  static const std::vector<u64> skeletons = plain_skeletons();
  return shape.size <= size_of_a_flag || std::ranges::count(skeletons, shape.skeleton) > 0;
}

const HashedName& event_name(const Named& part) {
  return part.component.names[part.component.structure.unit.event_of(part.clauses[0])];
}

} // namespace

Plainness plainness_of(const Unit& unit, std::span<const UnitClause> clauses) {
  constexpr u32 few_clauses = 3;
  constexpr u32 few_variables = 2;
  u32 count = 0;
  u32 actions = 0;
  std::vector<UnitSymbol> variables;
  for (const UnitClause clause : clauses) {
    const Shape& shape = unit.shape(clause);
    const bool is_behaviour = shape.in_event() && shape.kinds[0] != SymbolKind::init && shape.role != Role::witness;
    if (!is_behaviour || shape.weight != Weight::substantial) continue;
    if (!is_plain(shape)) return Plainness::not_plain;
    ++count;
    actions += shape.role == Role::action ? 1U : 0U;
    for (const UnitSymbol symbol : unit.slots_of(clause))
      if (variables.size() <= few_variables && unit.kinds[symbol] == SymbolKind::variable &&
          std::ranges::count(variables, symbol) == 0)
        variables.push_back(symbol);
  }
  const bool is_narrow = actions <= 1 || variables.size() <= few_variables;
  return count <= few_clauses + (is_narrow ? 1 : 0) ? Plainness::one_step : Plainness::several_steps;
}

bool share_only_an_idiom(const Named& original, const Named& copy) {
  if (original.event_size == 0 || copy.event_size == 0) return false;
  const Plainness plainness = plainness_of(copy.component.structure.unit, copy.clauses);
  if (plainness == Plainness::not_plain || event_name(original).whole == event_name(copy).whole) return false;
  return plainness == Plainness::one_step ||
         (original.key() != copy.key() && !event_name(original).words.significant().meets(event_name(copy).words));
}

} // namespace evtclone

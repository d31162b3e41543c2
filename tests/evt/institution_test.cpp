#include "evt/models/model.h"
#include "evt/notation/notation.h"
#include "evt/structured/flatten.h"
#include "tests/support/models.h"

namespace evtclone::test {
namespace {

struct World {
  Store store;
  Random random;

  explicit World(u64 seed) : random(seed) {}
  NameId name(const std::string& stem, u32 number) { return store.names.intern(stem + std::to_string(number)); }

  /// Integer variables x0, x1, … and events xe0, xe1, …, for the stem x.
  Signature signature(const std::string& stem, u32 variables, u32 events) {
    Signature result = embed_first_order(store, {});
    for (u32 i = 0; i < variables; ++i) result.variables[name(stem, i)] = Types::integer;
    for (u32 i = 0; i < events; ++i) result.events[name(stem + "e", i)] = Status::ordinary;
    return result;
  }

  std::vector<NameId> names(const Signature& of, SymbolKind kind) {
    std::vector<NameId> result = names_of(of, kind);
    std::erase(result, store.names.intern(init_label));
    return result;
  }

  /// Often not injective.
  Morphism morphism(const Signature& source, const Signature& target) {
    Morphism result;
    for (const SymbolKind kind : {SymbolKind::variable, SymbolKind::event}) {
      const std::vector<NameId> images = names(target, kind);
      for (const NameId from : names(source, kind)) result.rename(store, kind, from, random.pick(images));
    }
    return result;
  }

  State state(const Signature& of) {
    State result;
    for (const auto& entry : of.variables) result[entry.first] = Value(random.below(3));
    return result;
  }

  Model model(const Signature& of) {
    Model result{{}, {state(of), state(of)}, {}};
    for (const NameId event : names(of, SymbolKind::event))
      for (int i = 0; i < 2; ++i) result.relations[event].insert({state(of), state(of)});
    return result;
  }

  Sentence sentence(const Signature& of) {
    const std::vector<NameId> variables = names(of, SymbolKind::variable);
    const std::vector<NameId> events = names(of, SymbolKind::event);
    const std::array<std::string, 4> patterns{"#' ≤ # + 1", "# < # ∨ #' ≠ 0", "∃y0·y0 ∈ 0‥# ∧ #' ≤ y0",
                                              "#' = # ⇒ # > 0"};
    std::string text;
    for (const char c : random.pick(patterns)) c == '#' ? text += store.names[random.pick(variables)] : text += c;
    return {random.pick(events), parse(store, text)};
  }

  bool agree(const Morphism& left, const Morphism& right, const Signature& on) {
    for (const SymbolKind kind : {SymbolKind::variable, SymbolKind::event})
      for (const NameId symbol : names(on, kind))
        if (left.name_image(store, kind, symbol) != right.name_image(store, kind, symbol)) return false;
    return true;
  }

  /// The morphism out of the pushout that a cocone forces, if it is well defined.
  Morphism mediator(const Pushout& sum, Leg left, Leg right) {
    Morphism result;
    for (const SymbolKind kind : {SymbolKind::variable, SymbolKind::event})
      for (const auto& [injection, leg] : {std::pair(&sum.from_left, left), std::pair(&sum.from_right, right)})
        for (const NameId symbol : names(leg.signature, kind))
          result.rename(store, kind, injection->name_image(store, kind, symbol),
                        leg.morphism.name_image(store, kind, symbol));
    return result;
  }
};

} // namespace

TEST_CASE("the satisfaction condition holds on random finite models") {
  std::map<Truth, int> seen;
  for (u64 seed = 0; seed < 400; ++seed) {
    World world(seed);
    const Signature source = world.signature("x", 3, 2);
    const Signature target = world.signature("y", 3, 2);
    const Morphism sigma = world.morphism(source, target);
    const Model model = world.model(target);
    const Sentence sentence = world.sentence(source);
    const Truth truth = satisfies(world.store, source, reduct(world.store, model, sigma, source, target), sentence);
    const Sentence translated{sigma.event(sentence.event), translate(world.store, sigma, sentence.formula)};
    REQUIRE(truth == satisfies(world.store, target, model, translated));
    ++seen[truth];
  }
  CHECK(seen[Truth::yes] > 50);
  CHECK(seen[Truth::no] > 50);
}

TEST_CASE("pushouts have the universal property, and models amalgamate") {
  int cocones = 0;
  for (u64 seed = 0; seed < 600; ++seed) {
    World world(seed);
    Store& store = world.store;
    const Signature shared = world.signature("s", 2, 1);
    const Signature left = world.signature("x", 3, 2);
    const Signature right = world.signature(seed % 2 == 0 ? "x" : "y", 2, 2);
    const Signature other = world.signature("z", 2, 2);
    const Morphism to_left = world.morphism(shared, left);
    const Morphism to_right = world.morphism(shared, right);
    const Pushout sum = pushout(store, shared, {to_left, left}, {to_right, right});
    REQUIRE(world.agree(compose(store, to_left, sum.from_left), compose(store, to_right, sum.from_right), shared));

    const Morphism f = world.morphism(left, other);
    const Morphism g = world.morphism(right, other);
    if (!world.agree(compose(store, to_left, f), compose(store, to_right, g), shared)) continue;
    ++cocones;
    const Morphism mediator = world.mediator(sum, {f, left}, {g, right});
    // It is a morphism only if the injections cover the pushout, which makes it unique.
    REQUIRE_FALSE(morphism_fault(store, mediator, sum.signature, other));
    REQUIRE(world.agree(compose(store, sum.from_left, mediator), f, left));
    REQUIRE(world.agree(compose(store, sum.from_right, mediator), g, right));

    const Model whole = world.model(sum.signature);
    const Model left_part = reduct(store, whole, sum.from_left, left, sum.signature);
    const Model right_part = reduct(store, whole, sum.from_right, right, sum.signature);
    const Model joined = amalgamate(store, sum, left, left_part, right, right_part).value_or(Model{});
    REQUIRE((reduct(store, joined, sum.from_left, left, sum.signature) == left_part));
    REQUIRE((reduct(store, joined, sum.from_right, right, sum.signature) == right_part));
  }
  CHECK(cocones > 30);
}

TEST_CASE("morphisms keep sorts and Init and never lower a status, and pushouts take the supremum") {
  World world(0);
  Store& store = world.store;
  const Signature plain = world.signature("x", 1, 1);
  const NameId event = world.name("xe", 0);
  Signature convergent = plain;
  convergent.events[event] = Status::convergent;
  Signature boolean = plain;
  boolean.variables[world.name("x", 0)] = Types::boolean;
  const Morphism identity;
  Morphism moves_init;
  moves_init.events[store.names.intern(init_label)] = {event, {}};

  CHECK_FALSE(morphism_fault(store, identity, plain, convergent));
  CHECK(morphism_fault(store, identity, convergent, plain));
  CHECK(morphism_fault(store, identity, plain, boolean));
  CHECK(morphism_fault(store, moves_init, plain, plain));
  CHECK(pushout(store, plain, {identity, plain}, {identity, convergent}).signature.events.at(event) ==
        Status::convergent);
}

TEST_CASE("the paper's event e has a relation of four rows") {
  Store store;
  const FlatDocument flat = flatten(store, parse_document(store, R"(
      spec example = vars x : ℕ vars y : BOOL events event e when x < 2 thenAct x, y ≔ x + 1, FALSE end)"));
  const NameId x = store.names.intern("x");
  const NameId y = store.names.intern("y");
  const auto state = [&](i64 number, bool flag) { return State{{x, Value(number)}, {y, Value(flag ? 1 : 0)}}; };
  const std::set<Transition> rows{{state(0, false), state(1, false)},
                                  {state(0, true), state(1, false)},
                                  {state(1, false), state(2, false)},
                                  {state(1, true), state(2, false)}};
  CHECK((largest_relation(store, flat.specs[0].presentation, store.names.intern("e"), {}) == rows));
}

} // namespace evtclone::test

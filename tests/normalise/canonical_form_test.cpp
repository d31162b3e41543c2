#include "tests/support/models.h"

#include <algorithm>
#include <numeric>

namespace evtclone::test {
namespace {

bool same_form(const std::string& left, const std::string& right) {
  ShapeTable shapes;
  return Analysed(left, shapes).digest.form == Analysed(right, shapes).digest.form;
}

std::string context_with(const std::vector<std::string>& axioms, int constants = 0) {
  std::string text = "context k sets S constants a b c d e f";
  for (int i = 0; i < constants; ++i) text += " k" + std::to_string(i);
  text += " axioms";
  for (const std::string& axiom : axioms) text += " @x" + std::to_string(text.size()) + " " + axiom;
  return text + " end";
}

std::vector<UnitClause> all_of(const Analysed& model) {
  return distinct_clauses(model.normal.unit, to_vector(model.normal.unit.clauses.ids()));
}

} // namespace

TEST_CASE("renaming, reordering, commuting and rewording keep the canonical form") {
  for (u64 seed = 0; seed < 200; ++seed) {
    Random random(seed);
    ShapeTable shapes;
    const std::string text = random_machine(random, 2 + random.below(6), 1 + random.below(5), 2 + random.below(5));
    INFO(text);
    Components changed = components_of(text);
    rename(changed, random);
    reorder(changed, random);
    commute_all(changed, random);
    reword_all(changed, random);
    CHECK((Analysed(text, shapes).digest.form == Analysed(changed, shapes).digest.form));
  }
}

TEST_CASE("forms are equal exactly if brute force finds a morphism, and they give that morphism") {
  Random random(1);
  ShapeTable shapes;
  std::vector<Analysed> models;
  models.reserve(120);
  while (models.size() < 120) models.emplace_back(random_machine(random, 3, 1, 3), shapes);
  int equal = 0;
  for (const Analysed& left : models) {
    const CanonicalForm ours = canonical_form(left.normal.unit, all_of(left));
    for (const Analysed& right : std::span(models.data(), &left - models.data())) {
      const CanonicalForm theirs = canonical_form(right.normal.unit, all_of(right));
      REQUIRE((ours.hash == theirs.hash) ==
              are_renamings(left.normal.unit, ours.clauses, right.normal.unit, theirs.clauses));
      if (ours.hash != theirs.hash) continue;
      ++equal;
      const auto image = [&](UnitSymbol symbol) {
        return u64{index_of(theirs.symbols[std::ranges::find(ours.symbols, symbol) - ours.symbols.begin()])};
      };
      for (std::size_t i = 0; i < ours.clauses.size(); ++i)
        CHECK(
            clause_key(left.normal.unit, ours.clauses[i], image) ==
            clause_key(right.normal.unit, theirs.clauses[i], [](UnitSymbol symbol) { return u64{index_of(symbol)}; }));
    }
  }
  CHECK(equal > 20);
}

TEST_CASE("one 6-cycle is not two 3-cycles, though colour refinement cannot tell") {
  const std::string six = context_with({"a < b", "b < c", "c < d", "d < e", "e < f", "f < a"});
  CHECK_FALSE(same_form(six, context_with({"a < b", "b < c", "c < a", "d < e", "e < f", "f < d"})));
  CHECK(same_form(six, context_with({"c < a", "f < d", "a < e", "b < c", "e < f", "d < b"})));
  const std::string inside = context_with({"{a↦b, b↦c, c↦d, d↦e, e↦f, f↦a} ⊆ S×S"});
  CHECK_FALSE(same_form(inside, context_with({"{a↦b, b↦c, c↦a, d↦e, e↦f, f↦d} ⊆ S×S"})));
  CHECK(same_form(inside, context_with({"{c↦a, f↦d, a↦e, b↦c, e↦f, d↦b} ⊆ S×S"})));
}

TEST_CASE("a partition of 200 constants has one form in any order") {
  std::vector<int> order(200);
  std::iota(order.begin(), order.end(), 0);
  const auto partition = [&](const std::string& extra) {
    std::string axiom = "partition(S";
    for (const int i : order) axiom += ", {k" + std::to_string(i) + "}";
    return context_with({axiom + ")", extra}, 200);
  };
  const std::string first = partition("a = k3");
  Random(2).shuffle(order);
  CHECK(same_form(first, partition("a = k177")));
  CHECK_FALSE(same_form(first, partition("a = b")));
}

TEST_CASE("constants that are pairwise unequal have one form, and gaps among them are told apart") {
  constexpr int count = 66;
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  const auto unequal = [&](const std::function<bool(int, int)>& is_stated) {
    std::vector<std::string> axioms;
    for (int i = 0; i < count; ++i)
      for (int k = 0; k < i; ++k)
        if (is_stated(k, i))
          axioms.push_back("k" + std::to_string(order[std::size_t(i)]) + " ≠ k" +
                           std::to_string(order[std::size_t(k)]));
    return context_with(axioms, count);
  };
  const auto without_rings_of = [](int size) {
    return
        [size](int low, int high) { return low / size != high / size || (high - low != 1 && high - low != size - 1); };
  };
  const std::string all = unequal([](int, int) { return true; });
  const std::string rings = unequal(without_rings_of(33));
  Random(3).shuffle(order);
  CHECK(same_form(all, unequal([](int, int) { return true; })));
  CHECK(same_form(rings, unequal(without_rings_of(33))));
  CHECK_FALSE(same_form(rings, unequal(without_rings_of(22))));
}

TEST_CASE("look-alikes have different forms") {
  CHECK_FALSE(same_form(context_with({"a < b + 1"}), context_with({"a < b + 2"})));
  CHECK_FALSE(same_form(context_with({"a = a − b"}), context_with({"a = b − a"})));
  CHECK_FALSE(same_form(context_with({"a < b", "a > 0"}), context_with({"a < b", "b > 0"})));
  CHECK_FALSE(same_form(context_with({"∀x·∃y·x < y"}), context_with({"∀y·∃x·x < y"})));
  CHECK_FALSE(same_form("machine m variables x y events event e where @g x < y end end",
                        "machine m variables x events event e any y where @g x < y end end"));
}

TEST_CASE("a few interchangeable hubs with many twins have one form in any order") {
  // Every vertex hangs on two of five hubs: on any two, or only on neighbours in a cycle or in a triangle and a pair.
  using Links = std::vector<std::pair<u32, u32>>;
  const auto certificate = [](const Links& links, u64 seed) {
    Random random(seed);
    std::vector<u32> vertices(5 + 40 * links.size());
    std::iota(vertices.begin(), vertices.end(), 0U);
    random.shuffle(vertices);
    Graph graph{std::vector<u64>(vertices.size(), 1)};
    for (u32 hub = 0; hub < 5; ++hub) graph.colours[vertices[hub]] = 2;
    for (u32 twin = 5; twin < vertices.size(); ++twin)
      for (const u32 hub : {links[twin % links.size()].first, links[twin % links.size()].second})
        graph.edges.push_back({vertices[twin], vertices[hub]});
    return canonical_labelling(graph).certificate;
  };
  std::set<Hash> forms;
  for (const Links& links :
       {Links{{0, 1}, {0, 2}, {0, 3}, {0, 4}, {1, 2}, {1, 3}, {1, 4}, {2, 3}, {2, 4}, {3, 4}},
        Links{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 0}}, Links{{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 3}}}) {
    for (u64 seed = 1; seed < 4; ++seed) CHECK(certificate(links, seed) == certificate(links, 0));
    forms.insert(certificate(links, 0));
  }
  CHECK(forms.size() == 3);
}

} // namespace evtclone::test

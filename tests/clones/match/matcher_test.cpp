#include "clones/match/feature_index.h"
#include "clones/match/matcher.h"
#include "tests/support/models.h"

#include <bit>

namespace evtclone::test {
namespace {

struct Indexed {
  Indexed(const std::string& text, ShapeTable& shapes)
      : model(text, shapes), machine(model.digest.components.front()), indexed(machine.structure.unit, machine.names) {}

  UnitSymbol symbol(const std::string& name) const {
    const auto found = std::ranges::find(machine.names, hash_short(name), &HashedName::whole);
    REQUIRE(found != machine.names.end());
    return id_at<UnitSymbol>(static_cast<std::size_t>(found - machine.names.begin()));
  }

  Analysed model;
  const ComponentDigest& machine;
  IndexedUnit indexed;
};

Query whole_query(const Indexed& from, const Indexed& to) {
  return {.from = from.indexed,
          .to = to.indexed,
          .from_region = Region::of(from.indexed.all()),
          .to_region = Region::of(to.indexed.all()),
          .budget = 100'000};
}

std::vector<UnitClause> subset(u32 mask) {
  std::vector<UnitClause> clauses;
  for (u32 i = 0; i < 32; ++i)
    if ((mask >> i & 1U) != 0) clauses.push_back(id_at<UnitClause>(i));
  return clauses;
}

bool maps(const Match& match, UnitSymbol symbol, UnitSymbol image) {
  return std::ranges::count(match.morphism, std::pair(symbol, image)) == 1;
}

class OneImage final : public Guide {
public:
  OneImage(UnitSymbol symbol, UnitSymbol image) : symbol_(symbol), image_(image) {}
  UnitSymbol image_of(UnitSymbol symbol) const override { return symbol == symbol_ ? image_ : none<UnitSymbol>; }
  bool allows(UnitSymbol, UnitSymbol image) const override { return image != image_; }

private:
  UnitSymbol symbol_;
  UnitSymbol image_;
};

} // namespace

TEST_CASE("the matcher finds as many clauses as trying all subsets does") {
  Matcher matcher;
  for (u64 seed = 0; seed < 60; ++seed) {
    Random random(seed);
    ShapeTable shapes;
    const Indexed left(random_machine(random, 3, 2, 4), shapes);
    const Indexed right(random_machine(random, 3, 2, 4), shapes);
    std::set<Hash> forms;
    for (u32 mask = 1; mask < 1U << right.indexed.size(); ++mask)
      forms.insert(canonical_form(right.indexed.unit(), subset(mask)).hash);
    u32 most = 0;
    for (u32 mask = 1; mask < 1U << left.indexed.size(); ++mask)
      if (forms.contains(canonical_form(left.indexed.unit(), subset(mask)).hash))
        most = std::max(most, size32(subset(mask)));
    const Match& match = matcher.match(whole_query(left, right));
    INFO(seed);
    CHECK(match.exhaustive);
    CHECK(match.size() == most);
    CHECK(are_renamings(left.indexed.unit(), match.from, right.indexed.unit(), match.to));
  }
}

TEST_CASE("among equal matches the matcher goes by names, unless a guide has settled it") {
  ShapeTable shapes;
  const Indexed left(
      "machine m variables north_in north_out events event e then @a north_in ≔ 1 @b north_out ≔ 1 end end", shapes);
  const Indexed right(
      "machine m variables south_out south_in events event e then @a south_out ≔ 1 @b south_in ≔ 1 end end", shapes);
  Matcher matcher;
  Query query = whole_query(left, right);
  CHECK(maps(matcher.match(query), left.symbol("north_in"), right.symbol("south_in")));
  const OneImage guide(left.symbol("north_in"), right.symbol("south_out"));
  query.guide = &guide;
  const Match& guided = matcher.match(query);
  CHECK(guided.size() == 2);
  CHECK(maps(guided, left.symbol("north_out"), right.symbol("south_in")));
}

TEST_CASE("a clause with symmetries keeps its names where it can") {
  ShapeTable shapes;
  const std::string text = "machine m variables a b c d events event e where @g {a ↦ b, c ↦ d} ≠ {1 ↦ 2} end end";
  const Indexed left(text, shapes);
  const Indexed right(replaced(text, "a ↦ b, c ↦ d", "c ↦ d, a ↦ b"), shapes);
  Matcher matcher;
  const Match& match = matcher.match(whole_query(left, right));
  for (const std::string name : {"a", "b", "c", "d"}) CHECK(maps(match, left.symbol(name), right.symbol(name)));
}

TEST_CASE("a pattern is found in every set of events, however many clauses have its shapes") {
  ShapeTable shapes;
  const Indexed pattern("machine m variables x events event up then @a x ≔ x + 1 end event down where @g x > 9 end end",
                        shapes);
  std::string variables;
  std::string events;
  for (int i = 0; i < 40; ++i) {
    variables += " v" + std::to_string(i);
    events += replaced(" event up# then @a v# ≔ v# + 1 end event test# where @g w > 9 end", "#", std::to_string(i));
  }
  const Indexed target(
      "machine m variables w" + variables + " events" + events +
          " event late where @g v39 > 9 end event later where @g v39 > 9 end event early where @g v0 > 9 end end",
      shapes);
  Query query = whole_query(pattern, target);
  query.at_least = 2;
  int found = 0;
  CHECK(Matcher().for_each_match(query, [&](const Match&) { return ++found > 0; }));
  CHECK(found == 3);
}

TEST_CASE("the index lists each item once, and proposes those with rare features first") {
  std::vector<std::vector<Feature>> features(40, {mix(0, 1), mix(0, 1)});
  features[7].push_back(mix(0, 2));
  features[30].push_back(mix(0, 2));
  const FeatureIndex index(features);
  CHECK(index.postings(mix(0, 1)).size() == 40);
  CHECK(std::ranges::equal(index.postings(mix(0, 2)), std::array{7U, 30U}));
  CHECK(index.postings(mix(0, 3)).empty());
  FeatureIndex::Tally tally;
  for (int round = 0; round < 2; ++round) {
    const std::span<Candidate> candidates = index.candidates(features[7], tally);
    std::ranges::sort(candidates, std::greater(), &Candidate::score);
    REQUIRE(candidates.size() == 40);
    CHECK(candidates[0].item + candidates[1].item == 37);
    CHECK(candidates[1].score > candidates[2].score);
  }
}

TEST_CASE("every part of a machine has only features of the machine") {
  for (u64 seed = 0; seed < 20; ++seed) {
    Random random(seed);
    ShapeTable shapes;
    const Indexed machine(random_machine(random, 2, 6, 5), shapes);
    const Unit& unit = machine.indexed.unit();
    const std::vector<Link> whole = links_of(unit, machine.indexed.by_shape());
    const std::vector<Link> part = links_of(unit, sorted_by_shape(unit, subset(random.below(1U << 12U))));
    for (const Link& link : part)
      CHECK(std::ranges::any_of(
          whole, [&](const Link& known) { return known.feature == link.feature || known.feature == link.fallback; }));
  }
}

TEST_CASE("a match is as large among many targets as among few") {
  std::string padding;
  for (int i = 0; i < 70; ++i) padding += replaced(" event pad# where @g v0 ∗ # = # end", "#", std::to_string(i));
  Matcher matcher;
  for (u64 seed = 0; seed < 30; ++seed) {
    Random random(seed);
    ShapeTable shapes;
    const Indexed left(random_machine(random, 3, 2, 4), shapes);
    const std::string text = random_machine(random, 3, 3, 4);
    const Indexed few(text, shapes);
    const Indexed many(replaced(text, " events", " events" + padding), shapes);
    const u32 size = matcher.match(whole_query(left, few)).size();
    const Match& match = matcher.match(whole_query(left, many));
    INFO(seed);
    CHECK(match.exhaustive);
    CHECK(match.size() == size);
    CHECK(are_renamings(left.indexed.unit(), match.from, many.indexed.unit(), match.to));

    // What has matched is found again when no clause may be left out, in whatever order it is given.
    const std::vector<UnitClause> pattern = match.from;
    for (const std::vector<UnitClause>& clauses : {pattern, in_search_order(left.indexed.unit(), pattern)}) {
      Query whole = whole_query(left, many);
      whole.from_region = Region::of(clauses);
      whole.at_least = size;
      CHECK(matcher.match(whole).size() == size);
    }
  }
}

TEST_CASE("one clause matches another only as far as a guide lets it") {
  ShapeTable shapes;
  const Indexed left("context k constants a b axioms @p a < b end", shapes);
  const Indexed right("context k constants x y axioms @p x < y end", shapes);
  Matcher matcher;
  Query query = whole_query(left, right);
  CHECK(maps(matcher.match(query), left.symbol("b"), right.symbol("y")));
  const OneImage crossed(left.symbol("a"), right.symbol("y"));
  query.guide = &crossed;
  CHECK(matcher.match(query).size() == 0);
  const OneImage straight(left.symbol("a"), right.symbol("x"));
  query.guide = &straight;
  CHECK(matcher.match(query).morphism == std::vector{std::pair(left.symbol("b"), right.symbol("y"))});
  CHECK(matcher.match(whole_query(left, left)).size() == 0);
}

TEST_CASE("a search that says it tried everything has the best match, whatever its budget") {
  Matcher matcher;
  u32 cut_short = 0;
  for (u64 seed = 0; seed < 100; ++seed) {
    Random random(seed);
    ShapeTable shapes;
    const Indexed left(random_machine(random, 3, 1, 4), shapes);
    const Indexed right(random_machine(random, 3, 1, 5), shapes);
    Query query = whole_query(left, right);
    const u32 best = matcher.match(query).size();
    for (query.budget = 0; query.budget < 40; ++query.budget) {
      const Match& match = matcher.match(query);
      cut_short += match.size() < best ? 1U : 0U;
      CAPTURE(seed, query.budget);
      REQUIRE((match.size() == best || !match.exhaustive));
    }
  }
  CHECK(cut_short > 0);
}

} // namespace evtclone::test

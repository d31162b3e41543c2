#include "clones/catalogue.h"
#include "tests/support/models.h"

#include <algorithm>
#include <bit>

namespace evtclone::test {
namespace {

bool is_connected(const Unit& unit, const std::vector<UnitClause>& clauses) {
  std::set<UnitSymbol> reached(unit.slots_of(clauses[0]).begin(), unit.slots_of(clauses[0]).end());
  const auto is_reached = [&](UnitClause clause) {
    return std::ranges::any_of(unit.slots_of(clause), [&](UnitSymbol symbol) { return reached.contains(symbol); });
  };
  for (std::size_t round = 0; round < clauses.size(); ++round)
    for (const UnitClause clause : clauses)
      if (is_reached(clause)) reached.insert(unit.slots_of(clause).begin(), unit.slots_of(clause).end());
  return std::ranges::all_of(clauses, is_reached);
}

/// The form and size of every connected set of three clauses or more.
std::map<Hash, u32> all_fragments(const Unit& unit) {
  std::map<Hash, u32> forms;
  for (u32 mask = 1; mask < 1U << unit.clauses.size(); ++mask) {
    std::vector<UnitClause> clauses;
    for (const UnitClause clause : unit.clauses.ids())
      if ((mask >> index_of(clause) & 1U) != 0) clauses.push_back(clause);
    if (clauses.size() >= 3 && is_connected(unit, clauses)) forms[canonical_form(unit, clauses).hash] = size32(clauses);
  }
  return forms;
}

std::vector<UnitClause> clauses_of(const Catalogue& catalogue, const Member& member) {
  return member.clauses.empty() ? to_vector(catalogue.clauses(member.site)) : member.clauses;
}

} // namespace

TEST_CASE("on small machines the miner finds the largest fragment that exhaustive search does, and nothing false") {
  int with_fragments = 0;
  for (u64 seed = 0; seed < 150; ++seed) {
    Random random(seed);
    ShapeTable shapes;
    const std::array texts{random_machine(random, 3, 2, 4), random_machine(random, 3, 2, 4)};
    INFO(texts[0] << "\n" << texts[1]);
    const Analysed left(texts[0], shapes);
    const Analysed right(texts[1], shapes);
    const std::map<Hash, u32> theirs = all_fragments(right.digest.components[ComponentId{}].structure.unit);
    u32 expected = 0;
    for (const auto& [form, size] : all_fragments(left.digest.components[ComponentId{}].structure.unit))
      if (theirs.contains(form)) expected = std::max(expected, size);

    const Corpus corpus{&left.digest, &right.digest};
    const Catalogue catalogue(corpus);
    u32 largest = 0;
    for (const CloneClass& clone : detect_clones(corpus, {}).classes) {
      if (clone.type == CloneType::near || clone.unit == UnitKind::project) continue;
      const Member& first = clone.members[0];
      for (const Member& member : std::span(clone.members).subspan(1)) {
        REQUIRE(are_renamings(catalogue.component(first.site).structure.unit, clauses_of(catalogue, first),
                              catalogue.component(member.site).structure.unit, clauses_of(catalogue, member)));
        if (member.site.project != first.site.project) largest = std::max(largest, clone.size);
      }
    }
    CHECK(largest == expected);
    with_fragments += expected > 0 ? 1 : 0;
  }
  CHECK(with_fragments > 50);
}

TEST_CASE("a digest survives being stored") {
  Random random(3);
  ShapeTable shapes;
  const std::string bytes = encode_digest(Analysed(random_machine(random, 5, 4, 5), shapes).digest);
  ShapeTable fresh;
  CHECK(encode_digest(decode_digest(bytes, fresh)) == bytes);
}

} // namespace evtclone::test

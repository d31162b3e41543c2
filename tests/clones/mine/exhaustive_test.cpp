// The miner against a search through all renamings. The search shares no code with it: a machine here is a list of
// numbered formulas over numbered variables, and its names say nothing, so structure decides.
#include "clones/mine/within.h"
#include "tests/support/models.h"

#include <numeric>

namespace evtclone::test {
namespace {

constexpr int variable_count = 6;
const std::array<std::string, variable_count> variable_names{"ant", "bee", "cod", "doe", "eel", "fox"};
const std::array<std::string, 12> event_names{"amber", "blue",  "cyan", "dun",  "ecru",  "fawn",
                                              "grey",  "hazel", "iris", "jade", "khaki", "lime"};
const std::vector<std::string> guards{"X > Y", "X ≠ 0", "X − Y < 3", "X mod 2 = 1", "X ÷ Y = 4", "X ≤ 7", "X − 2 ≥ Y"};
const std::vector<std::string> actions{"X ≔ Y + 1", "X ≔ 5", "X ≔ X − Y", "X ≔ X ∗ 3"};

struct Atom {
  int formula = 0;
  int x = 0;
  int y = -1;
  auto operator<=>(const Atom&) const = default;
};
using Body = std::set<Atom>;
using Machine = std::vector<Body>;
using Renaming = std::array<int, variable_count>;

bool is_action(int formula) { return formula >= static_cast<int>(guards.size()); }
bool assigns(const Body& body) { return !body.empty() && is_action(body.rbegin()->formula); }
const std::string& text_of(int formula) {
  return is_action(formula) ? actions[formula - guards.size()] : guards[formula];
}
Atom image_of(Atom atom, const Renaming& by) { return {atom.formula, by[atom.x], atom.y < 0 ? -1 : by[atom.y]}; }

void add_random_atom(Body& body, Random& random) {
  Atom atom{static_cast<int>(random.below(guards.size() + actions.size())),
            static_cast<int>(random.below(variable_count))};
  if (has(text_of(atom.formula), "Y"))
    atom.y = static_cast<int>((atom.x + 1 + random.below(variable_count - 1)) % variable_count);
  const auto clashes = [&](Atom other) {
    return is_action(atom.formula) && is_action(other.formula) && other.x == atom.x;
  };
  if (std::ranges::none_of(body, clashes)) body.insert(atom);
}

/// Some random events; copies of a few under one renaming, each perhaps edited; and more random events.
Machine random_twins(Random& random) {
  Machine machine(7 + random.below(2));
  for (Body& body : machine)
    for (const std::size_t size = 4 + random.below(3); body.size() < size;) add_random_atom(body, random);
  std::vector<int> order(variable_count);
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  Renaming by{};
  std::ranges::copy(order, by.begin());
  for (std::size_t event = 0, copies = 3 + random.below(2); event < copies; ++event) {
    Body copy;
    for (const Atom atom : machine[event])
      if (random.below(8) > 0 || copy.size() < 3) copy.insert(image_of(atom, by));
    if (random.below(3) == 0) add_random_atom(copy, random);
    machine.push_back(copy);
  }
  random.shuffle(machine);
  return machine;
}

std::string source_of(const Machine& machine) {
  std::string text = "machine m variables";
  for (const std::string& name : variable_names) text += " " + name;
  text += " events";
  for (std::size_t event = 0; event < machine.size(); ++event) {
    text += "\nevent " + event_names.at(event);
    int label = 0;
    std::string keyword;
    for (const Atom atom : machine[event]) {
      if (const std::string wanted = is_action(atom.formula) ? " then" : " where"; keyword != wanted)
        text += keyword = wanted;
      const std::string formula = replaced(text_of(atom.formula), "X", variable_names.at(atom.x));
      text += " @c" + std::to_string(++label) + " " +
              (atom.y < 0 ? formula : replaced(formula, "Y", variable_names.at(atom.y)));
    }
    text += " end";
  }
  return text + " end";
}

class ExhaustiveSearch {
public:
  explicit ExhaustiveSearch(const Machine& machine) : machine_(machine) {
    Renaming by{};
    std::iota(by.begin(), by.end(), 0);
    do renamings_.push_back(by);
    while (std::ranges::next_permutation(by).found);
    for (std::size_t left = 0; left < machine.size(); ++left)
      for (std::size_t right = 0; right < machine.size(); ++right) {
        std::size_t most = 0;
        for (const Renaming& tried : renamings_)
          most = std::max(most, left == right ? 0 : matched(left, right, tried).size());
        std::multiset<int> formulas;
        for (const Atom atom : machine[left]) formulas.insert(atom.formula);
        const auto shared =
            std::ranges::count_if(machine[right], [&](Atom atom) { return !formulas.extract(atom.formula).empty(); });
        if (left != right && is_half(shared, left, right)) candidates_.emplace_back(left, right);
        if (most >= 2 && is_half(most, left, right)) cores[{left, right}] = most;
      }
  }

  /// The size of the largest match of each two events, where that is half of both.
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> cores;

  /// The most clauses of two or more pairs of events that one renaming matches and ties together, starting at a core.
  /// Two events may have several largest matches, and any is their core; so this is the least and the most it can be.
  std::pair<std::size_t, std::size_t> largest_twin() {
    std::pair<std::size_t, std::size_t> bounds;
    for (const auto& [pair, size] : cores) {
      std::map<std::vector<Atom>, std::size_t> by_match;
      for (const Renaming& by : renamings_) {
        const Body core = matched(pair.first, pair.second, by);
        if (core.size() < size) continue;
        std::vector<Atom> match;
        for (const Atom atom : core) match.insert(match.end(), {atom, image_of(atom, by)});
        largest_ = 0;
        extend(by, {pair.first, pair.second}, variables_of(core), size);
        by_match[match] = std::max(by_match[match], largest_);
      }
      const auto [least, most] = std::ranges::minmax(by_match | std::views::values);
      bounds = {std::max(bounds.first, least), std::max(bounds.second, most)};
    }
    return bounds;
  }

private:
  bool is_half(std::size_t count, std::size_t left, std::size_t right) const {
    return 2 * count >= std::max(machine_[left].size(), machine_[right].size());
  }

  static std::set<int> variables_of(const Body& body) {
    std::set<int> variables;
    for (const Atom atom : body) variables.insert({atom.x, atom.y});
    variables.erase(-1);
    return variables;
  }

  /// The second half of a swap is nothing new.
  static bool is_newly_renamed(int variable, const Renaming& by, const std::set<int>& mapped) {
    const int image = by[variable];
    return image != variable && !mapped.contains(variable) && !(mapped.contains(image) && by[image] == variable);
  }

  std::set<int> pinned_by(std::size_t left, std::size_t right) const {
    Body common;
    std::ranges::set_intersection(machine_[left], machine_[right], std::inserter(common, common.end()));
    return variables_of(common);
  }

  /// A clause that both events have word for word keeps its variables from being renamed, unless they are already.
  Body matched(std::size_t left, std::size_t right, const Renaming& by, const std::set<int>& mapped = {}) const {
    Body result;
    for (const Atom atom : machine_[left])
      if (machine_[right].contains(image_of(atom, by))) result.insert(atom);
    if (result.empty()) return result;
    const std::set<int> pinned = pinned_by(left, right);
    const auto is_barred = [&](int variable) {
      return variable >= 0 && is_newly_renamed(variable, by, mapped) &&
             (pinned.contains(variable) || pinned.contains(by[variable]));
    };
    std::erase_if(result, [&](Atom atom) { return is_barred(atom.x) || is_barred(atom.y); });
    return result;
  }

  bool are_used_alike(int left, int right) const {
    std::map<int, std::array<int, 2>> uses;
    for (const Body& body : machine_)
      for (const Atom atom : body)
        for (const int side : {0, 1})
          uses[atom.formula][side] += variables_of({atom}).contains(side == 0 ? left : right) ? 1 : 0;
    int common = 0;
    std::array<int, 2> own{};
    for (const auto& [formula, counts] : uses) {
      common += std::min(counts[0], counts[1]);
      for (const int side : {0, 1}) own[side] += counts[side] - std::min(counts[0], counts[1]);
    }
    return common > std::max(own[0], own[1]) || (common >= 3 && std::min(own[0], own[1]) == 0);
  }

  void extend(const Renaming& by, const std::set<std::size_t>& used, const std::set<int>& mapped, std::size_t size) {
    if (used.size() > 2) largest_ = std::max(largest_, size);
    for (const auto& [left, right] : candidates_) {
      if (used.contains(left) || used.contains(right)) continue;
      Body part = matched(left, right, by, mapped);
      if (!is_half(part.size(), left, right)) continue;
      for (const int variable : variables_of(part))
        if (is_newly_renamed(variable, by, mapped) && !are_used_alike(variable, by[variable]))
          std::erase_if(part, [&](Atom atom) { return atom.x == variable || atom.y == variable; });
      const auto is_renamed = [&](int variable) { return mapped.contains(variable) && by[variable] != variable; };
      Body evidence;
      std::ranges::set_difference(part, machine_[right], std::inserter(evidence, evidence.end()));
      if (!assigns(part) && assigns(machine_[left]) && assigns(machine_[right])) continue;
      std::set<int> variables = variables_of(part);
      const auto is_tie = [&](int variable) { return is_renamed(variable) && are_used_alike(variable, by[variable]); };
      if (!is_half(part.size(), left, right) || std::ranges::none_of(variables_of(evidence), is_tie)) continue;
      variables.insert(mapped.begin(), mapped.end());
      std::set<std::size_t> more = used;
      more.insert({left, right});
      extend(by, more, variables, size + part.size());
    }
  }

  const Machine& machine_;
  std::vector<Renaming> renamings_;
  std::vector<std::pair<std::size_t, std::size_t>> candidates_; ///< events that have half of their formulas in common
  std::size_t largest_ = 0;
};

/// What the miner finds, with each occurrence as the event of each clause.
std::vector<std::vector<std::vector<std::size_t>>> mine(const Analysed& model) {
  const ComponentDigest& machine = model.digest.components.front();
  const IndexedComponent indexed(machine.structure, machine.names);
  CapsReached caps;
  Joiner joiner(caps);
  FragmentSet found;
  find_within(indexed, 2, joiner, [&](const Pairing& pair, std::optional<Cause> cause) {
    found.add(indexed.unit(), {MinedId{0}, pair.from}, {MinedId{0}, pair.to}, cause);
  });
  std::vector<std::vector<std::vector<std::size_t>>> fragments;
  for (const Fragment& fragment : found.take()) {
    fragments.emplace_back();
    for (const Occurrence& occurrence : fragment.occurrences) {
      REQUIRE(canonical_form(machine.structure.unit, occurrence.clauses).hash == fragment.form);
      fragments.back().emplace_back();
      for (const UnitClause clause : occurrence.clauses)
        fragments.back().back().push_back(index_of(machine.origins[machine.structure.section_of(clause)].event));
    }
  }
  return fragments;
}

} // namespace

TEST_CASE("on machines of 40 clauses and more, the miner finds the cores and the twin that exhaustive search does") {
  int with_twins = 0;
  int without_choice = 0;
  const char* wanted = std::getenv("EVTCLONE_MACHINES"); // for a longer run
  const int machines = wanted != nullptr ? std::stoi(wanted) : (SANITIZED ? 6 : 30);
  std::set<int> seeds{97}; // its first pair of events matches further once the later ones have joined
  for (int seed = 0; seed < machines; ++seed) seeds.insert(seed);
  for (const int seed : seeds) {
    Random random(seed);
    const Machine machine = random_twins(random);
    INFO(seed << "\n" << source_of(machine));
    ShapeTable shapes;
    const Analysed model(source_of(machine), shapes);
    REQUIRE(model.digest.size >= 40);
    ExhaustiveSearch search(machine);

    std::set<std::tuple<std::size_t, std::size_t, std::size_t>> cores;
    std::size_t largest_twin = 0;
    for (const auto& occurrences : mine(model))
      for (const std::vector<std::size_t>& left : occurrences)
        for (const std::vector<std::size_t>& right : occurrences) {
          std::set<std::size_t> events;
          std::size_t size = 0;
          for (std::size_t i = 0; i < left.size(); ++i)
            if (left[i] != right[i]) events.insert(left[i]), ++size;
          if (events.size() == 1 && size == left.size()) cores.emplace(left[0], right[0], size);
          if (events.size() > 1) largest_twin = std::max(largest_twin, size);
        }
    for (const auto& [pair, size] : search.cores) {
      INFO(pair.first << " and " << pair.second << " share " << size);
      CHECK(cores.contains({pair.first, pair.second, size}));
    }
    const auto [least, most] = search.largest_twin();
    CHECK(largest_twin >= least);
    CHECK(largest_twin <= most);
    without_choice += least == most ? 1 : 0;
    with_twins += largest_twin > 0 ? 1 : 0;
  }
  CHECK(2 * with_twins > machines);
  CHECK(2 * without_choice > machines);
}

} // namespace evtclone::test

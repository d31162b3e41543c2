#include "modularise/verify.h"

#include "base/text.h"
#include "base/union_find.h"
#include "evt/flatten.h"
#include "evt/notation.h"
#include "evt/typing.h"
#include "ingest/references.h"
#include "ingest/semantics.h"
#include "ingest/translate.h"
#include "normalise/term_graph.h"

#include <algorithm>
#include <fmt/core.h>
#include <numeric>
#include <ranges>
#include <tsl/robin_set.h>
#include <unordered_map>

namespace evtclone {
namespace {

/// A smallest piece of a sentence, or that an event assigns a variable.
struct Fact {
  Hash hash;
  NodeId formula = none<NodeId>;
  bool is_assignment = false;
};

struct BodyFacts {
  std::vector<Fact> facts;
  Hash hash; ///< of them as a set
};

template <class Items, class HashOf> Hash hash_as_set(const Items& items, HashOf hash_of) {
  std::vector<Hash> hashes;
  for (const auto& item : items) hashes.push_back(std::invoke(hash_of, item));
  std::ranges::sort(hashes);
  hashes.erase(std::unique(hashes.begin(), hashes.end()), hashes.end());
  Hasher all;
  for (const Hash hash : hashes) all.add(hash);
  return all.finish();
}

/// Those of a long chain repeat one another, so each is taken once.
std::vector<Fact> distinct_facts(std::span<const BodyFacts* const> bodies) {
  std::vector<Fact> facts;
  tsl::robin_set<Hash> seen;
  for (const BodyFacts* body : bodies)
    for (const Fact& fact : body->facts)
      if (seen.insert(fact.hash).second) facts.push_back(fact);
  return facts;
}

/// Guards `p ∈ T` that only repeat the type that the other clauses give a parameter. Rodin may need one.
enum class Typings : u8 { compared, ignored };

/// One side of a comparison. Specifications share most sentences with their imports, so each is hashed once.
class Side {
public:
  Side(Store& store, std::string_view name, Typings typings = Typings::compared)
      : store_(store), name_(name), typings_(typings) {}

  std::string_view name() const { return name_; }

  std::map<std::string, std::string> symbols(const Signature& signature) {
    std::map<std::string, std::string> described;
    const auto key = [&](std::string_view what, NameId name) {
      return fmt::format("the {} '{}'", what, store_.names[name]);
    };
    for (const NameId sort : signature.sorts) described[key("sort", sort)];
    for (const auto& [name, sort] : signature.constants) described[key("constant", name)] = store_.print_type(sort);
    for (const auto& [name, sort] : signature.variables) described[key("variable", name)] = store_.print_type(sort);
    for (const auto& [name, status] : signature.events) described[key("event", name)] = to_string(status);
    for (const auto& [name, profile] : signature.operators) described[key("operator", name)] = describe(profile);
    return described;
  }

  /// Equal exactly if `symbols` are.
  u64 symbols_hash(const Signature& signature) {
    u64 sum = 0;
    const auto add = [&](u64 kind, NameId name, u64 detail) {
      sum += mix(mix(hash_short(store_.names[name]), kind), detail);
    };
    for (const NameId sort : signature.sorts) add(0, sort, 0);
    for (const auto& [name, sort] : signature.constants) add(1, name, type_hash(sort));
    for (const auto& [name, sort] : signature.variables) add(2, name, type_hash(sort));
    for (const auto& [name, status] : signature.events) add(3, name, static_cast<u8>(status));
    for (const auto& [name, profile] : signature.operators) add(4, name, hash_short(describe(profile)));
    return sum;
  }

  std::vector<Fact> invariants(const Presentation& presentation) {
    std::vector<Fact> facts;
    for (const NodeId invariant : presentation.invariants)
      for (const NodeId conjunct : conjuncts(store_, invariant))
        if (!is_tautology(conjunct, presentation.signature)) facts.push_back({hash_of(conjunct), conjunct});
    return facts;
  }

  std::map<std::string_view, std::vector<const BodyFacts*>> events(const Presentation& presentation,
                                                                   std::optional<u32> origin) {
    std::map<std::string_view, std::vector<const BodyFacts*>> bodies;
    for (const auto& entry : presentation.signature.events) bodies[store_.names[entry.first]];
    for (const Block& block : presentation.blocks) {
      if (!presentation.signature.events.contains(block.event) || (origin && block.origin != origin)) continue;
      const auto [entry, is_new] = bodies_.try_emplace(block.body.get());
      if (is_new) {
        entry->second.facts = pieces_of(*block.body, presentation.signature);
        entry->second.hash = hash_as_set(entry->second.facts, &Fact::hash);
      }
      bodies[store_.names[block.event]].push_back(&entry->second);
    }
    return bodies;
  }

  std::string describe(const Fact& fact, std::optional<std::string_view> event) const {
    const std::string formula = print_in_notation(store_, fact.formula);
    if (fact.is_assignment) return fmt::format("an assignment to {} in {}", formula, print_label(event.value_or("")));
    return event ? fmt::format("the sentence ⟨{}, {}⟩", print_label(*event), formula)
                 : "the axiom or invariant " + formula;
  }

private:
  std::string describe(const TheoryOperator& profile) const {
    std::string text = fmt::format("{}{}(", profile.infix ? "infix " : "", profile.associative ? "associative " : "");
    for (const TypeId argument : profile.arguments)
      text += (text.back() == '(' ? "" : ", ") + store_.print_type(argument);
    return text + (profile.predicate ? ")" : ") : " + store_.print_type(profile.result));
  }

  u64 type_hash(TypeId type) {
    const auto [entry, is_new] = types_.try_emplace(type);
    if (is_new) entry.value() = hash_short(store_.print_type(type));
    return entry->second;
  }

  Hash hash_of(NodeId formula) {
    const auto [entry, is_new] = formulas_.try_emplace(formula);
    if (is_new) entry.value() = normal_hash(store_, formula, graph_);
    return entry->second;
  }

  /// `⊤`, or `x ∈ T` where T is x's sort, which a declaration says already.
  bool is_tautology(NodeId formula, const Signature& signature) {
    return store_.op(formula) == Op::truth || repeats_declaration(store_, signature, formula);
  }

  void drop_typings(const EventBody& body, const Signature& signature, std::vector<NodeId>& parts) {
    std::vector<NodeId> others = parts;
    std::erase_if(others, [&](NodeId part) {
      const std::optional<Membership> stated = membership_in(store_, signature, part);
      return stated && stated->sort != none<TypeId> && std::ranges::count(body.parameters, stated->name) > 0;
    });
    const std::map<NameId, TypeId> types = parameter_types(store_, signature, body.parameters, others);
    std::erase_if(parts, [&](NodeId part) { return repeats_type(store_, signature, types, part); });
  }

  std::vector<Fact> pieces_of(const EventBody& body, const Signature& signature) {
    std::vector<Fact> facts;
    std::vector<NodeId> parts;
    for (const Clause& clause : body.clauses) {
      for (const NodeId assigned : assigned_by(store_, clause.formula))
        facts.push_back({hash_bytes(store_.names[store_[assigned].name]), assigned, true});
      if (store_.op(clause.formula) == Op::becomes_equal && store_[clause.formula].arity == 2)
        parts.push_back(clause.formula);
      else
        for (const NodeId conjunct : conjuncts(store_, before_after(store_, clause.formula)))
          if (store_.op(conjunct) != Op::truth) parts.push_back(conjunct);
    }
    if (typings_ == Typings::ignored) drop_typings(body, signature, parts);
    for (const auto& [parameters, members] : linked_by_parameters(body, parts)) {
      if (parameters.empty()) {
        facts.push_back({hash_of(members[0]), before_after(store_, members[0])});
        continue;
      }
      EventBody piece{parameters};
      std::set<Hash> seen;
      for (const NodeId member : members)
        if (members.size() == 1 || seen.insert(hash_of(member)).second) piece.clauses.push_back({Role::guard, member});
      const NodeId formula = event_formula(store_, piece);
      facts.push_back({normal_hash(store_, formula, graph_), formula});
    }
    return facts;
  }

  /// Groups of formulas that share bound parameters, each with those parameters.
  std::vector<std::pair<std::vector<NameId>, std::vector<NodeId>>>
  linked_by_parameters(const EventBody& body, const std::vector<NodeId>& parts) {
    UnionFind linked(parts.size());
    std::map<NameId, u32> first_use;
    std::vector<NodeId> occurrences;
    for (u32 i = 0; i < parts.size() && (!body.parameters.empty() || !body.witnessed.empty()); ++i) {
      occurrences.clear();
      append_free_occurrences(store_, parts[i], occurrences);
      for (const NodeId occurrence : occurrences)
        if (body.binds(store_[occurrence].name))
          linked.join(i, first_use.try_emplace(store_[occurrence].name, i).first->second);
    }
    std::vector<std::pair<std::vector<NameId>, std::vector<NodeId>>> groups(parts.size());
    for (u32 i = 0; i < parts.size(); ++i) groups[linked.leader(i)].second.push_back(parts[i]);
    for (const auto& [name, part] : first_use) groups[linked.leader(part)].first.push_back(name);
    std::erase_if(groups, [](const auto& group) { return group.second.empty(); });
    return groups;
  }

  Store& store_;
  std::string_view name_;
  Typings typings_;
  TermGraph graph_;
  tsl::robin_map<NodeId, Hash> formulas_;
  tsl::robin_map<TypeId, u64> types_;
  std::unordered_map<const EventBody*, BodyFacts> bodies_;
};

class Comparison {
public:
  Comparison(Side expected, Side found) : expected_(std::move(expected)), found_(std::move(found)) {}

  std::optional<std::string> difference(const Presentation& expected, const Presentation& found) {
    if (expected_.symbols_hash(expected.signature) != found_.symbols_hash(found.signature))
      return symbol_difference(expected.signature, found.signature);
    if (auto fault = fact_difference(expected_.invariants(expected), found_.invariants(found), std::nullopt))
      return fault;
    for (const Block& block : found.blocks)
      if (!block.body->open.empty()) return fmt::format("{} leaves a parameter of an event open", found_.name());
    return event_difference(expected, std::nullopt, found, std::nullopt);
  }

  std::optional<std::string> event_difference(const Presentation& expected, std::optional<u32> expected_origin,
                                              const Presentation& found, std::optional<u32> found_origin) {
    auto theirs = found_.events(found, found_origin);
    for (const auto& [event, ours] : expected_.events(expected, expected_origin))
      if (hash_as_set(ours, &BodyFacts::hash) != hash_as_set(theirs[event], &BodyFacts::hash))
        if (auto fault = fact_difference(distinct_facts(ours), distinct_facts(theirs[event]), event)) return fault;
    return std::nullopt;
  }

private:
  static std::string lacks(const Side& owner, const Side& other, const std::string& what) {
    return fmt::format("{} has {}, which {} lacks", owner.name(), what, other.name());
  }

  std::optional<std::string> symbol_difference(const Signature& expected, const Signature& found) {
    const std::map<std::string, std::string> ours = expected_.symbols(expected);
    const std::map<std::string, std::string> theirs = found_.symbols(found);
    for (const auto& [symbol, detail] : ours) {
      if (!theirs.contains(symbol)) return lacks(expected_, found_, symbol);
      if (theirs.at(symbol) != detail)
        return fmt::format("{} is {} in {}, but {} in {}", symbol, detail, expected_.name(), theirs.at(symbol),
                           found_.name());
    }
    for (const auto& entry : theirs)
      if (!ours.contains(entry.first)) return lacks(found_, expected_, entry.first);
    return std::nullopt;
  }

  std::optional<std::string> fact_difference(std::vector<Fact> ours, std::vector<Fact> theirs,
                                             std::optional<std::string_view> event) const {
    std::ranges::sort(ours, {}, &Fact::hash);
    std::ranges::sort(theirs, {}, &Fact::hash);
    const auto first_missing = [](const std::vector<Fact>& from, const std::vector<Fact>& in) {
      const Fact* first = nullptr;
      for (const Fact& fact : from)
        if (!std::ranges::binary_search(in, fact.hash, {}, &Fact::hash) &&
            (first == nullptr ||
             std::pair(fact.is_assignment, fact.formula) < std::pair(first->is_assignment, first->formula)))
          first = &fact;
      return first;
    };
    const Fact* lost = first_missing(ours, theirs);
    const Fact* added = first_missing(theirs, ours);
    if (lost != nullptr && added != nullptr)
      return fmt::format("{} has {}, but {} has {}", expected_.name(), expected_.describe(*lost, event), found_.name(),
                         found_.describe(*added, event));
    if (lost != nullptr) return lacks(expected_, found_, expected_.describe(*lost, event));
    if (added != nullptr) return lacks(found_, expected_, found_.describe(*added, event));
    return std::nullopt;
  }

  Side expected_;
  Side found_;
};

/// What a module of another origin contributes is the specification's own too.
Presentation without_import(Presentation concrete, const Presentation& abstract) {
  tsl::robin_set<const EventBody*> imported;
  for (const Block& block : abstract.blocks) imported.insert(block.body.get());
  std::erase_if(concrete.blocks, [&](const Block& block) { return imported.contains(block.body.get()); });
  return concrete;
}

} // namespace

Verdict verify_text(std::string_view text, std::string_view file, Project& project, const VerifyOptions& options) {
  Store store;
  Document document;
  FlatDocument flat;
  try {
    document = parse_document(store, text, options.max_nesting);
    flat = flatten(store, document);
  } catch (const SpecError& error) {
    return {0, error.describe(file, text)};
  }
  const IdVector<ComponentId, Presentation> meanings = presentations_of(project);
  const IdVector<ComponentId, NameId> names = specification_names(project);
  Comparison comparison({project.store, "the project"}, {store, "the text"});
  // Typing guards take longer to tell from others, and seldom are the difference.
  Comparison lenient({project.store, "the project", Typings::ignored}, {store, "the text", Typings::ignored});
  // A context that the text has no name for is checked with the machine that sees it.
  std::set<ComponentId> seen;
  for (const ComponentId id : project.dependency_order | std::views::reverse)
    if (seen.contains(id) || (project.components[id].kind == ComponentKind::machine &&
                              flat.find(store.names.find(project.store.names[names[id]])) != nullptr))
      seen.insert(project.components[id].contexts.begin(), project.components[id].contexts.end());
  Verdict verdict;
  for (u32 position = 0; position < project.dependency_order.size(); ++position) {
    const ComponentId id = project.dependency_order[position];
    if (options.only && options.only != id) continue;
    const std::string_view name = project.store.names[names[id]];
    const FlatSpec* spec = flat.find(store.names.find(name));
    if (spec == nullptr && !options.only && (options.passes_over_unnamed || seen.contains(id))) continue;
    if (spec == nullptr)
      return {
          verdict.agreeing,
          printable(fmt::format("{}: the text has no specification of this name (--component checks just one)", name))};
    std::optional<std::string> fault = comparison.difference(meanings[id], spec->presentation);
    if (fault && !lenient.difference(meanings[id], spec->presentation)) fault.reset();
    if (!fault && options.own_sentences)
      fault = comparison.event_difference(meanings[id], position, spec->presentation, flat.positions.at(spec->name));
    if (const ComponentId above = project.components[id].abstraction;
        !fault && options.notes_own_sentences && above != none<ComponentId>)
      if (const FlatSpec* abstract = flat.find(store.names.find(project.store.names[names[above]]))) {
        const Presentation own = without_import(spec->presentation, abstract->presentation);
        if (comparison.event_difference(meanings[id], position, own, std::nullopt))
          if (const std::optional<std::string> hidden =
                  lenient.event_difference(meanings[id], position, own, std::nullopt))
            verdict.hidden.push_back(printable(fmt::format("{}: {}", name, *hidden)));
      }
    if (fault)
      return {verdict.agreeing, printable(fmt::format("{}: {}", name, *fault)),
              document.specs[flat.positions.at(spec->name)].offset};
    ++verdict.agreeing;
  }
  return verdict;
}

const Diagnostic* unread_part(const Project& project, std::optional<ComponentId> only) {
  std::vector<ComponentId> concerned = only ? ancestors_of(project, *only) : project.dependency_order;
  if (only) concerned.push_back(*only);
  for (const ComponentId id : concerned) {
    const SourceComponent& source = project.source(id);
    const bool lacks_import = std::ranges::count(source.elements, ElementKind::unread_import, &Element::kind) > 0;
    for (const Diagnostic& gap : project.diagnostics) {
      const bool is_unread = gap.code == Code::unsupported || gap.code == Code::notation || gap.code == Code::xml;
      if (gap.file == source.file
              ? is_unread || (lacks_import && (gap.code == Code::missing_target || gap.code == Code::limit))
              : lacks_import && gap.code == Code::unsupported)
        return &gap;
    }
  }
  return nullptr;
}

Verdict verify_same_meaning(Project& original, Project& changed) {
  const IdVector<ComponentId, Presentation> before = presentations_of(original);
  const IdVector<ComponentId, Presentation> after = presentations_of(changed);
  Comparison comparison({original.store, "the original"}, {changed.store, "the result"});
  std::map<std::pair<std::string_view, std::string_view>, u32> positions;
  for (u32 position = 0; position < changed.dependency_order.size(); ++position) {
    const SourceComponent& source = changed.source(changed.dependency_order[position]);
    positions[{source.file, source.name}] = position;
  }
  Verdict verdict;
  for (u32 position = 0; position < original.dependency_order.size(); ++position) {
    const ComponentId id = original.dependency_order[position];
    const SourceComponent& source = original.source(id);
    const auto twin = positions.find({source.file, source.name});
    std::optional<std::string> fault = "it is missing from the result";
    if (twin != positions.end()) {
      const Presentation& meaning = after[changed.dependency_order[twin->second]];
      fault = comparison.difference(before[id], meaning);
      if (!fault) fault = comparison.event_difference(before[id], position, meaning, twin->second);
    }
    if (fault) return {verdict.agreeing, printable(fmt::format("{}: {}", source.name, *fault))};
    ++verdict.agreeing;
  }
  return verdict;
}

} // namespace evtclone

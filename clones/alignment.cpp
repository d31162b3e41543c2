#include "clones/alignment.h"

#include "base/error.h"

#include <algorithm>

namespace evtclone {
namespace {

using SymbolMap = tsl::robin_map<UnitSymbol, UnitSymbol>;

void check_by_applying(const Unit& from, const Unit& to, const Match& match) {
  const SymbolMap image(match.morphism.begin(), match.morphism.end());
  std::vector<u64> scratch;
  for (u32 i = 0; i < match.size(); ++i)
    if (clause_key(from, match.from[i], scratch, [&](UnitSymbol symbol) { return index_of(image.at(symbol)); }) !=
        clause_key(to, match.to[i], scratch, index_of<UnitSymbol>))
      throw Failure("internal error: a morphism does not take a clause to its partner");
}

Match identity_on(const Selection& selection) {
  Match match{selection.clauses, selection.clauses};
  for (const UnitClause clause : selection.clauses)
    for (const UnitSymbol symbol : selection.project->unit().slots_of(clause))
      match.morphism.emplace_back(symbol, symbol);
  std::ranges::sort(match.morphism);
  match.morphism.erase(std::unique(match.morphism.begin(), match.morphism.end()), match.morphism.end());
  return match;
}

Match search(const Selection& from, const Selection& to, u32 at_least, u32 budget, Matcher& matcher) {
  if (from.clauses.empty() || to.clauses.empty()) return {};
  if (from.project == to.project && from.clauses == to.clauses) return identity_on(from);
  Match match = matcher.match({from.project->host(),
                               to.project->host(),
                               {{}, from.clauses},
                               {{}, to.clauses},
                               {},
                               {},
                               false,
                               at_least,
                               budget});
  check_by_applying(from.project->unit(), to.project->unit(), match);
  return match;
}

/// Looks for slips in `suspect`, given how `original`'s symbols map to its own.
class SlipFinder {
public:
  SlipFinder(const NormalProject& original, const NormalProject& suspect, SymbolMap image)
      : original_(original), suspect_(suspect), image_(std::move(image)) {
    for (const auto& entry : image_) is_image_.insert(entry.second);
  }

  std::optional<Slip> compare(UnitClause model, UnitClause clause) {
    if (original_.unit().shape(model).skeleton != suspect_.unit().shape(clause).skeleton) return std::nullopt;
    if (std::optional<Slip> slip = mend(model, clause);
        slip || original_.unit().slots_of(model).size() > max_guessed_slots)
      return slip;
    // A name that occurs in this clause alone has no image yet: `b ≔ a + 1` for `a ≔ a + 1` is half a renaming.
    for (const UnitSymbol source : original_.unit().slots_of(model)) {
      for (const UnitSymbol target : suspect_.unit().slots_of(clause)) {
        const std::string_view name = original_.project().name(NormalProject::symbol_of(source));
        if (image_.contains(source) || is_image_.contains(target) ||
            name == suspect_.project().name(NormalProject::symbol_of(target)))
          continue;
        image_[source] = target;
        const std::optional<Slip> slip = mend(model, clause);
        image_.erase(source);
        if (slip && slip->left_behind && slip->meant == NormalProject::symbol_of(target)) return slip;
      }
    }
    return std::nullopt;
  }

private:
  static constexpr std::size_t max_occurrences = 200;
  static constexpr std::size_t max_guessed_slots = 6;

  /// Changes one occurrence, or all occurrences of one name, at a time, until the clause is the image of the model.
  std::optional<Slip> mend(UnitClause model, UnitClause clause) {
    const Project& project = suspect_.project();
    Store store;
    const NodeId formula = import_formula(store, project.store, suspect_.stated(clause).formula);
    const std::optional<Hash> expected = expected_hash(store, model, clause);
    if (!expected) return std::nullopt;
    std::vector<NodeId> occurrences;
    append_free_occurrences(store, formula, occurrences);
    for (const UnitSymbol source : original_.unit().slots_of(model)) {
      if (!image_.contains(source)) continue;
      const SymbolId meant = NormalProject::symbol_of(image_.at(source));
      for (const UnitSymbol slot : suspect_.unit().slots_of(clause)) {
        const SymbolId written = NormalProject::symbol_of(slot);
        if (written == meant || project.symbols[written].kind != project.symbols[meant].kind ||
            project.symbols[written].type != project.symbols[meant].type)
          continue;
        if (any_change_gives(store, formula, occurrences, store.names.find(project.name(written)),
                             store.names.intern(project.name(meant)), *expected))
          return Slip{false, clause,
                      model, written,
                      meant, project.name(written) == original_.project().name(NormalProject::symbol_of(source))};
      }
    }
    return std::nullopt;
  }

  /// The model under the morphism. A symbol that it leaves out must be the same name on both sides, or the only one
  /// left.
  std::optional<Hash> expected_hash(Store& store, UnitClause model, UnitClause clause) {
    std::vector<UnitSymbol> spare;
    for (const UnitSymbol slot : suspect_.unit().slots_of(clause))
      if (!is_image_.contains(slot)) spare.push_back(slot);
    std::map<NameId, NameId> renaming;
    u32 left_out = 0;
    for (const UnitSymbol source : original_.unit().slots_of(model)) {
      const std::string_view name = original_.project().name(NormalProject::symbol_of(source));
      if (source == original_.unit().event_of(model)) {
        if (!image_.contains(source) || image_.at(source) != suspect_.unit().event_of(clause)) return std::nullopt;
        continue;
      }
      const auto name_of = [&](UnitSymbol symbol) { return suspect_.project().name(NormalProject::symbol_of(symbol)); };
      const bool keeps_name = std::ranges::count(spare, name, name_of) > 0;
      if (!image_.contains(source) && !keeps_name && (++left_out > 1 || spare.size() != 1)) return std::nullopt;
      renaming[store.names.intern(name)] = store.names.intern(
          image_.contains(source) ? name_of(image_.at(source)) : (keeps_name ? name : name_of(spare[0])));
    }
    const NodeId copy = import_formula(store, original_.project().store, original_.stated(model).formula);
    const NodeId image = substitute(store, copy, [&](Identifier name) {
      return renaming.contains(name.name) ? store.identifier(renaming.at(name.name), name.form) : none<NodeId>;
    });
    return normal_hash(store, image, graph_);
  }

  static NodeId with_replaced(Store& store, NodeId formula, NodeId occurrence, NameId name) {
    if (formula == occurrence) return store.identifier(name, store[formula].form);
    std::vector<NodeId> children = store.copy_children(formula);
    for (NodeId& child : children) child = with_replaced(store, child, occurrence, name);
    return children.empty() ? formula : store.add(store[formula], children);
  }

  bool any_change_gives(Store& store, NodeId formula, std::span<const NodeId> occurrences, NameId written, NameId meant,
                        Hash expected) {
    if (occurrences.size() > max_occurrences) return false;
    for (const NodeId occurrence : occurrences)
      if (store[occurrence].name == written &&
          normal_hash(store, with_replaced(store, formula, occurrence, meant), graph_) == expected)
        return true;
    const NodeId all = substitute(store, formula, [&](Identifier name) {
      return name.name == written ? store.identifier(meant, name.form) : none<NodeId>;
    });
    return normal_hash(store, all, graph_) == expected;
  }

  const NormalProject& original_;
  const NormalProject& suspect_;
  SymbolMap image_;
  tsl::robin_set<UnitSymbol> is_image_;
  TermGraph graph_;
};

} // namespace

NormalProject::NormalProject(Project resolved, Normaliser& normaliser)
    : project_(std::move(resolved)), normal_(normalise_project(project_, normaliser)) {
  std::vector<u64> names;
  for (const SymbolId symbol : project_.symbols.ids()) names.push_back(hash_short(project_.name(symbol)));
  host_ = Host(normal_.unit, names);
}

std::pair<ComponentId, ClauseId> NormalProject::source_of(UnitClause clause) const {
  const auto range = std::ranges::upper_bound(normal_.clauses, index_of(clause), {}, &IdRange<UnitClause>::last);
  return {id_at<ComponentId>(static_cast<std::size_t>(range - normal_.clauses.begin())),
          id_at<ClauseId>(index_of(clause) - range->first)};
}

const StatedClause& NormalProject::stated(UnitClause clause) const {
  const auto [component, id] = source_of(clause);
  return project_.components[component].clauses[id];
}

std::vector<UnitClause> NormalProject::clauses_of(ComponentId component, EventId event) const {
  if (component == none<ComponentId>) return distinct_clauses(unit(), to_vector(unit().clauses.ids()));
  if (event == none<EventId>) return distinct_clauses(unit(), to_vector(normal_.clauses[component]));
  std::vector<UnitClause> clauses;
  for (const ClauseId clause : project_.components[component].events[event].clauses)
    clauses.push_back(clause_at(component, clause));
  return distinct_clauses(unit(), clauses);
}

Match align_equal(const Selection& from, const Selection& to, Matcher& matcher) {
  Match match = search(from, to, size32(from.clauses), 50, matcher);
  if (match.size() > 0) return match;
  const CanonicalForm ours = canonical_form(from.project->unit(), from.clauses);
  const CanonicalForm theirs = canonical_form(to.project->unit(), to.clauses);
  if (ours.hash != theirs.hash) throw Failure("internal error: the members of a class have different canonical forms");
  match = {ours.clauses, theirs.clauses};
  for (std::size_t i = 0; i < ours.symbols.size(); ++i) match.morphism.emplace_back(ours.symbols[i], theirs.symbols[i]);
  check_by_applying(from.project->unit(), to.project->unit(), match);
  return match;
}

Match align_best(const Selection& from, const Selection& to, u32 at_least, Matcher& matcher) {
  constexpr u32 budget = 2000;
  return search(from, to, at_least, budget, matcher);
}

std::vector<UnitClause> unmatched(const Selection& selection, std::vector<UnitClause> matched) {
  std::ranges::sort(matched);
  std::vector<UnitClause> rest = selection.clauses;
  std::erase_if(rest, [&](UnitClause clause) { return std::ranges::binary_search(matched, clause); });
  return rest;
}

std::vector<Slip> find_slips(const Selection& from, const Selection& to, const Match& match) {
  // With more differences than this, the two are not one another's copy but for a slip.
  constexpr std::size_t max_unmatched = 3;
  const std::vector<UnitClause> ours = unmatched(from, match.from);
  const std::vector<UnitClause> theirs = unmatched(to, match.to);
  if (ours.empty() || theirs.empty() || ours.size() > max_unmatched || theirs.size() > max_unmatched) return {};
  SymbolMap preimage;
  for (const auto& [symbol, image] : match.morphism) preimage[image] = symbol;
  SlipFinder in_to(*from.project, *to.project, SymbolMap(match.morphism.begin(), match.morphism.end()));
  SlipFinder in_from(*to.project, *from.project, preimage);

  std::vector<Slip> slips;
  for (const UnitClause left : ours) {
    for (const UnitClause right : theirs) {
      const std::optional<Slip> forward = in_to.compare(left, right);
      std::optional<Slip> backward = in_from.compare(right, left);
      if (backward) backward->in_from = true;
      const bool prefers_backward = backward && (!forward || (backward->left_behind && !forward->left_behind));
      if (prefers_backward || forward) slips.push_back(prefers_backward ? *backward : *forward);
    }
  }
  return slips;
}

} // namespace evtclone

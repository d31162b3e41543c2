// Sets, constants and axioms that sibling contexts repeat under the same names move to a new context that they all
// extend.
//
// Siblings extend the same contexts, so each still sees exactly what it saw. What moves must stand on its own in Rodin:
// each axiom may use only what moves or is inherited, and must be typable at its turn. No proof may change: a
// theorem, or an axiom that needs a proof of being well defined, has the same axioms before it as it had, in every
// sibling.
#include "base/text.h"
#include "formula/inference.h"
#include "formula/printer.h"
#include "rodin/refactor/refactor.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

/// The elements of one context by what they say.
struct Sibling {
  ComponentId id = none<ComponentId>;
  std::vector<std::pair<Hash, ElementId>> in_order;
  std::map<Hash, ElementId> movable;
  std::map<NameId, TypeId> declared;
};

class ContextSharer {
public:
  ContextSharer(Workbench& workbench, Refactoring& result)
      : workbench_(workbench), result_(result), project_(workbench.project()), store_(project_.store) {}

  bool run() {
    constexpr std::size_t max_partners = 40;
    std::map<std::set<ComponentId>, std::vector<Sibling>> families;
    for (const ComponentId id : project_.components.ids())
      if (is_eligible(id))
        families[{project_.components[id].contexts.begin(), project_.components[id].contexts.end()}].push_back(
            describe(id));
    std::set<Hash> best;
    std::vector<const Sibling*> best_group;
    for (const auto& [parents, siblings] : families) {
      std::map<std::set<Hash>, std::set<const Sibling*>> grouped; // by what they share
      for (std::size_t first = 0; first < siblings.size(); ++first)
        for (std::size_t second = first + 1; second < std::min(siblings.size(), first + max_partners); ++second) {
          const std::set<Hash> shared = shared_part({&siblings[first], &siblings[second]});
          if (shared.empty()) continue;
          std::set<const Sibling*>& known = grouped[shared];
          if (known.contains(&siblings[first]) && known.contains(&siblings[second])) continue;
          const std::vector<const Sibling*> group =
              all_that_share(shared, siblings[first], std::span(siblings).subspan(second));
          known.insert(group.begin(), group.end());
          if (best.empty() || shared.size() * (group.size() - 1) > best.size() * (best_group.size() - 1))
            best = shared, best_group = group;
        }
    }
    if (!best.empty()) move(best_group, best);
    return !best.empty();
  }

private:
  const Element& element(const Sibling& sibling, ElementId id) const {
    return project_.source(sibling.id).elements[id];
  }

  /// A context with a fault of its own, or one that clashes with its sibling somewhere, is left alone.
  bool is_eligible(ComponentId id) const {
    const SourceComponent& source = project_.source(id);
    return source.kind == ComponentKind::context && !project_.components[id].is_incomplete &&
           !obstacle_to_editing(project_, id, workbench_.include_generated()) &&
           std::ranges::none_of(project_.diagnostics, [&](const Diagnostic& diagnostic) {
             return diagnostic.severity() != Severity::note &&
                    (diagnostic.file == source.file ||
                     (diagnostic.code == Code::duplicate && diagnostic.label == source.name));
           });
  }

  /// The proofs of machines have axioms as hypotheses, so these must be worded alike. Their labels do not matter.
  Hash key_of(ElementRef ref) const {
    const Element& found = element_at(project_, ref);
    const NodeId formula = formula_at(project_, ref);
    return Hasher()
        .add(static_cast<u8>(found.kind))
        .add(found.theorem ? 1U : 0U)
        .add(formula == none<NodeId> ? found.label : print_formula(store_, formula))
        .finish();
  }

  Sibling describe(ComponentId id) {
    Sibling sibling{id};
    std::map<std::string, u32> labels;
    for (const Element& found : project_.source(id).elements)
      labels[found.label] += found.kind == ElementKind::axiom ? 1 : 0;
    for (const ElementId at : project_.source(id).elements.ids()) {
      const Element& found = element(sibling, at);
      if (found.kind == ElementKind::extends_context) continue;
      const Hash meaning = sibling.in_order.emplace_back(key_of({id, at}), at).first;
      if (!found.ignored && (!found.generated || workbench_.include_generated()) &&
          (found.kind != ElementKind::axiom || labels[found.label] == 1))
        sibling.movable.emplace(meaning, at);
    }
    for (const SymbolId symbol : project_.components[id].declared)
      sibling.declared[project_.symbols[symbol].name] = project_.symbols[symbol].type;
    return sibling;
  }

  /// Drops from `shared` what could not stand in the new context, going through the first sibling as Rodin would.
  void keep_self_contained(const Sibling& first, std::set<Hash>& shared) const {
    const Component& component = project_.components[first.id];
    TypeInference inference(store_);
    for (const SymbolId symbol : component.uses)
      inference.declare(project_.symbols[symbol].name, inference.term_for(project_.symbols[symbol].type));
    std::set<NameId> staying;
    for (const auto& [meaning, id] : first.in_order) {
      if (element(first, id).kind == ElementKind::axiom) continue;
      const NameId name = store_.names.find(element(first, id).label);
      if (!shared.contains(meaning)) staying.insert(name);
      if (element(first, id).kind == ElementKind::constant) inference.declare(name, inference.term_for());
    }
    const auto is_typed = [&](NameId name) {
      return store_.theory_operator(name) != nullptr || store_.types[inference.solve(inference.term_of(name))].complete;
    };
    for (const auto& [meaning, id] : first.in_order) {
      if (!shared.contains(meaning) || component.formulas[id] == none<NodeId>) continue;
      const NodeId axiom = component.formulas[id];
      const bool stands = !mentions_any(store_, axiom, staying) && !inference.check(axiom) &&
                          std::ranges::all_of(free_identifiers(store_, axiom), is_typed, &Identifier::name);
      if (stands) continue;
      shared.erase(meaning);
      return; // it may have left traces in the inference, so the caller starts again
    }
    for (const auto& [meaning, id] : first.in_order)
      if (element(first, id).kind == ElementKind::constant && !is_typed(store_.names.find(element(first, id).label)))
        shared.erase(meaning);
  }

  /// What moves comes first, in the first sibling's order.
  void keep_hypotheses(const Sibling& first, const Sibling& sibling, std::set<Hash>& shared) const {
    const auto moves = [&](const Sibling& owner, const auto& entry) {
      return shared.contains(entry.first) && owner.movable.at(entry.first) == entry.second;
    };
    const auto axioms_before = [&](const Sibling& owner, Hash meaning, ElementId id) {
      std::multiset<Hash> before;
      for (const auto& entry : owner.in_order) {
        if (entry == std::pair(meaning, id)) break;
        if (element(owner, entry.second).kind == ElementKind::axiom && (&owner == &sibling || moves(owner, entry)))
          before.insert(entry.first);
      }
      return before;
    };
    bool one_stays = false;
    bool one_that_stays_rests = false;
    for (const auto& entry : sibling.in_order) {
      const auto& [meaning, id] = entry;
      if (element(sibling, id).kind != ElementKind::axiom) continue;
      const bool rests = rests_on_predecessors(project_, {sibling.id, id});
      if (moves(sibling, entry) &&
          (one_that_stays_rests ||
           (rests && (one_stays || axioms_before(sibling, meaning, id) !=
                                       axioms_before(first, meaning, first.movable.at(meaning))))))
        shared.erase(meaning);
      one_stays = one_stays || !moves(sibling, entry);
      one_that_stays_rests = one_that_stays_rests || (rests && !moves(sibling, entry));
    }
  }

  std::set<Hash> shared_part(const std::vector<const Sibling*>& group) const {
    const Sibling& first = *group[0];
    std::set<Hash> shared;
    for (const auto& [meaning, id] : first.movable) {
      const NameId name =
          element(first, id).kind == ElementKind::axiom ? none<NameId> : store_.names.find(element(first, id).label);
      const auto agrees = [&, key = meaning](const Sibling* other) {
        return other->movable.contains(key) &&
               (name == none<NameId> || other->declared.at(name) == first.declared.at(name));
      };
      if (std::ranges::all_of(group, agrees)) shared.insert(meaning);
    }
    for (std::size_t before = shared.size() + 1; !shared.empty() && shared.size() < before;) {
      before = shared.size();
      for (const Sibling* sibling : group) keep_hypotheses(first, *sibling, shared);
      keep_self_contained(first, shared);
    }
    const bool has_axiom = std::ranges::any_of(
        shared, [&](Hash meaning) { return element(first, first.movable.at(meaning)).kind == ElementKind::axiom; });
    return has_axiom && shared.size() >= 2 ? shared : std::set<Hash>();
  }

  /// The first of the others has it in common with `first`. Each further one is tried with those two alone.
  std::vector<const Sibling*> all_that_share(const std::set<Hash>& shared, const Sibling& first,
                                             std::span<const Sibling> others) const {
    std::vector<const Sibling*> group{&first, others.data()};
    for (const Sibling& other : others.subspan(1))
      if (shared_part({&first, others.data(), &other}) == shared) group.push_back(&other);
    if (shared_part(group) != shared) group.resize(2);
    return group;
  }

  std::string unused_name(const std::string& stem) const {
    std::string name = stem + "_common";
    const auto is_taken = [&](const SourceComponent& source) {
      return to_lower_ascii(source.name) == to_lower_ascii(name);
    };
    const auto names_file = [&](const Diagnostic& diagnostic) {
      return diagnostic.label == name || to_lower_ascii(diagnostic.file) == to_lower_ascii(name + ".buc");
    };
    for (u32 suffix = 2;
         std::ranges::any_of(project_.sources, is_taken) || std::ranges::any_of(project_.diagnostics, names_file) ||
         workbench_.has_file(name + ".buc") || workbench_.has_file(name + ".bpr");
         ++suffix)
      name = fmt::format("{}_common{}", stem, suffix);
    return name;
  }

  void move(const std::vector<const Sibling*>& group, const std::set<Hash>& shared) {
    const Sibling& first = *group[0];
    const std::string name = unused_name(project_.source(first.id).name);
    RodinEditor& common = workbench_.create(ComponentKind::context, name);
    for (const ComponentId parent : project_.components[first.id].contexts)
      common.add({ElementKind::extends_context, project_.source(parent).name});
    std::map<Hash, ElementId> adopted;
    for (const auto& [meaning, id] : first.in_order)
      if (shared.contains(meaning) && first.movable.at(meaning) == id)
        adopted[meaning] = common.adopt(workbench_.editor(first.id), id);
    std::vector<MovedAxiom> proved;
    for (const Sibling* sibling : group) {
      RodinEditor& editor = workbench_.editor(sibling->id);
      for (const auto& [meaning, id] : sibling->in_order) {
        if (!shared.contains(meaning) || sibling->movable.at(meaning) != id) continue;
        const ElementId moved = adopted.at(meaning);
        if (common.comment(moved).find(editor.comment(id)) == std::string::npos)
          common.add_comment(moved, editor.comment(id));
        if (editor[id].kind == ElementKind::axiom && rests_on_predecessors(project_, {sibling->id, id}))
          proved.push_back({project_.source(sibling->id).name, editor[id].label, common[moved].label});
        editor.remove(id);
      }
      // The new context extends the old parents, and Rodin warns of a context that is reached twice.
      for (const ElementId id : project_.source(sibling->id).elements.ids())
        if (editor[id].kind == ElementKind::extends_context) editor.remove(id);
      editor.add({ElementKind::extends_context, name});
    }
    result_.carried_proofs += carry_proofs(workbench_, proved, name, result_.lost);
    result_.merged_elements += size32(shared) * (size32(group) - 1);
    result_.new_contexts.push_back(name);
  }

  Workbench& workbench_;
  Refactoring& result_;
  Project& project_;
  Store& store_;
};

} // namespace

bool share_context(Workbench& workbench, Refactoring& result) { return ContextSharer(workbench, result).run(); }

} // namespace evtclone

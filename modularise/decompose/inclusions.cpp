// `machine plant includes valve as a`, with `event start synchronises a.release`, becomes
//
//   module spec a_valve = valve with {open ↦ a_open} end
//   spec plant = (a_valve hide {release}) and (a_valve hide via {release}) with {release ↦ start} then …
//
// An import brings more than CamilleX copies if the machine refines another, has a variant or sees further contexts.
// If the host's abstraction has the machine too, the host's own clauses could not be told from inherited ones.
// `and` closes each ∃ by itself, so an event whose parameters the host uses cannot be imported. Nor can `with` give
// parameters a prefix.
#include "modularise/decompose/inclusions.h"

#include "evt/notation/notation.h"
#include "ingest/check/references.h"
#include "ingest/translate/translate.h"
#include "modularise/verify/verify.h"

#include <algorithm>

namespace evtclone {
namespace {

class InclusionImporter {
public:
  InclusionImporter(Project& project, ComponentId host, const IdVector<ComponentId, NameId>& names)
      : project_(project), store_(project.store), id_(host), host_(project.components[host]),
        source_(project.source(host)), names_(names) {}

  /// Returns the modules that must precede the host, after the machines that they name.
  std::vector<SpecDefinition> rewrite(SpecDefinition& definition, const std::set<NameId>& defined) {
    std::vector<SpecDefinition> modules;
    std::vector<Spec> imports;
    if (definition.body.kind == SpecKind::enrichment) {
      const Spec& first = definition.body.parts[0];
      imports = first.kind == SpecKind::sum ? first.parts : std::vector{first};
    }
    own_ = (definition.body.kind == SpecKind::enrichment ? definition.body.parts.back() : definition.body).basic;
    for (const Inclusion& inclusion : source_.inclusions)
      if (const ComponentId machine = importable(inclusion);
          machine != none<ComponentId> && defined.contains(names_[machine])) {
        modules.push_back(module_for(inclusion, machine));
        import(inclusion, machine, reference_to(modules.back().name), imports);
      }
    if (!modules.empty())
      definition.body =
          combined(SpecKind::enrichment, {combined(SpecKind::sum, std::move(imports)), basic_spec(std::move(own_))});
    return modules;
  }

private:
  std::vector<const Synchronisation*> links_of(const Inclusion& inclusion) const {
    std::vector<const Synchronisation*> links;
    for (const Synchronisation& link : source_.synchronisations)
      if (link.machine == inclusion.machine && link.prefix == inclusion.prefix) links.push_back(&link);
    return links;
  }

  ComponentId importable(const Inclusion& inclusion) const {
    const std::vector<ComponentId> seen = ancestors_of(project_, id_);
    for (const ComponentId id : project_.components.ids()) {
      const Component& machine = project_.components[id];
      if (machine.kind != ComponentKind::machine || project_.source(id).name != inclusion.machine) continue;
      const bool is_plain =
          machine.abstraction == none<ComponentId> && !machine.is_incomplete && !host_.is_incomplete &&
          std::ranges::count(machine.clauses, Role::variant, &Clause::role) == 0 &&
          std::ranges::all_of(machine.contexts, [&](ComponentId one) { return std::ranges::count(seen, one) > 0; });
      const bool shares_start = std::ranges::any_of(links_of(inclusion), [](const Synchronisation* link) {
        return link->event == init_label && link->included_event == init_label;
      });
      const bool is_inherited = std::ranges::any_of(seen, [&](ComponentId above) {
        return above == id ||
               std::ranges::count(project_.source(above).inclusions, inclusion.machine, &Inclusion::machine) > 0;
      });
      return is_plain && shares_start && !is_inherited ? id : none<ComponentId>;
    }
    return none<ComponentId>;
  }

  SpecDefinition module_for(const Inclusion& inclusion, ComponentId machine) {
    std::vector<MapEntry> renaming;
    for (const SymbolId variable :
         inclusion.prefix.empty() ? std::vector<SymbolId>() : project_.components[machine].declared)
      renaming.push_back(
          {project_.symbols[variable].name,
           store_.identifier(store_.names.intern(inclusion.prefix + "_" + std::string(project_.name(variable))))});
    const std::string name =
        (inclusion.prefix.empty() ? "" : inclusion.prefix + "_") + inclusion.machine + "_in_" + source_.name;
    const Spec whole = reference_to(names_[machine]);
    return {.name = store_.names.intern(name),
            .body = renaming.empty() ? whole : mapped(SpecKind::translation, whole, std::move(renaming)),
            .role = SpecRole::module};
  }

  bool declares(std::span<const ElementId> elements, ElementKind kind, NameId name) const {
    return std::ranges::any_of(elements, [&](ElementId id) {
      return source_.elements[id].kind == kind && source_.elements[id].label == store_.names[name];
    });
  }

  void import(const Inclusion& inclusion, ComponentId machine, const Spec& module, std::vector<Spec>& imports) {
    std::erase_if(own_.variables, [&](const Declaration& one) {
      return declares(inclusion.elements, ElementKind::variable, one.name);
    });
    for (const StatedClause& clause : host_.clauses)
      if (std::ranges::count(inclusion.elements, clause.element) > 0) std::erase(own_.axioms, clause.formula);
    std::vector<MapEntry> hidden;
    for (const Event& event : project_.components[machine].events)
      if (store_.names[event.name] != init_label) hidden.push_back(event_entry(project_, event.name));
    imports.push_back(hidden.empty() ? module : mapped(SpecKind::hide, module, std::move(hidden)));
    for (const Synchronisation* link : links_of(inclusion)) {
      const NameId from = store_.names.intern(link->included_event);
      const NameId to = store_.names.intern(link->event);
      if (!take_out(*link, to) || link->event == init_label) continue;
      const Spec event = mapped(SpecKind::hide_via, module, {event_entry(project_, from)});
      imports.push_back(from == to ? event : mapped(SpecKind::translation, event, {event_entry(project_, from, to)}));
    }
  }

  /// Removes the synchronised clauses from the host's event, unless the rest of it needs their parameters.
  bool take_out(const Synchronisation& link, NameId name) {
    const Event& event = *std::ranges::find(host_.events, name, &Event::name);
    const auto is_linked = [&](ClauseId clause) {
      return std::ranges::count(link.elements, host_.clauses[clause].element) > 0;
    };
    std::set<SymbolId> parameters;
    for (const ClauseId clause : event.clauses)
      for (const SymbolId symbol : host_.symbols_of(host_.clauses[clause]))
        if (is_linked(clause) && project_.symbols[symbol].kind == SymbolKind::parameter) parameters.insert(symbol);
    for (const ClauseId clause : event.clauses)
      for (const SymbolId symbol : host_.symbols_of(host_.clauses[clause]))
        if (!is_linked(clause) && parameters.contains(symbol)) return false;
    if (event.extended || (!link.prefix.empty() && !parameters.empty())) return false;
    EventBody& body = std::ranges::find(own_.events, name, &EventBlock::event)->body;
    std::erase_if(body.parameters, [&](NameId one) { return declares(link.elements, ElementKind::parameter, one); });
    for (const ClauseId clause : event.clauses)
      if (is_linked(clause)) std::erase(body.clauses, Clause(host_.clauses[clause]));
    return true;
  }

  Project& project_;
  Store& store_;
  ComponentId id_;
  const Component& host_;
  const SourceComponent& source_;
  const IdVector<ComponentId, NameId>& names_;
  BasicSpec own_;
};

} // namespace

Document translate_with_inclusions(Project& project, std::optional<ComponentId> only, u32 max_nesting) {
  Document document = translate_project(project, only);
  const IdVector<ComponentId, NameId> names = specification_names(project);
  for (const ComponentId host : project.dependency_order) {
    if (project.source(host).inclusions.empty()) continue;
    Document changed = document;
    const auto definition = std::ranges::find(changed.specs, names[host], &SpecDefinition::name);
    if (definition == changed.specs.end()) continue;
    std::set<NameId> defined;
    for (auto earlier = changed.specs.begin(); earlier != definition; ++earlier) defined.insert(earlier->name);
    const std::vector<SpecDefinition> modules = InclusionImporter(project, host, names).rewrite(*definition, defined);
    for (const SpecDefinition& module : modules)
      std::ranges::find(changed.specs, (module.body.parts.empty() ? module.body : module.body.parts[0]).name,
                        &SpecDefinition::name)
          ->role = SpecRole::machine;
    changed.specs.insert(definition, modules.begin(), modules.end());
    if (!modules.empty() && verify_text(print_document(project.store, changed), "", project,
                                        {.max_nesting = max_nesting, .is_partial = true})
                                .differences.empty())
      document = std::move(changed);
  }
  return document;
}

} // namespace evtclone

#include "ingest/check/references.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

struct Reference {
  ComponentId target;
  const Element* element; ///< null for an inclusion, which only orders the two
};

bool refines_anything(const SourceComponent& machine) {
  return std::ranges::count(machine.elements, ElementKind::refines_machine, &Element::kind) > 0;
}

/// Depth first without recursion, since a refinement chain may be thousands of machines long.
template <class NextTarget, class Finish>
void walk_depth_first(ComponentId root, NextTarget next_target, Finish finish) {
  std::vector<std::pair<ComponentId, u32>> path{{root, 0}};
  while (!path.empty()) {
    const ComponentId target = next_target(path.back().first, path.back().second);
    if (target != none<ComponentId>) {
      path.emplace_back(target, 0);
    } else {
      finish(path.back().first);
      path.pop_back();
    }
  }
}

} // namespace

void link_components(Project& project) {
  const auto report = [&](ComponentId from, const Element& element, Code code, std::string message) {
    project.diagnostics.push_back(
        {project.source(from).file, element.line, "", element.label, code, std::move(message)});
    project.components[from].is_incomplete = true;
  };

  std::map<std::pair<ComponentKind, std::string_view>, ComponentId> by_name;
  for (const ComponentId id : project.components.ids())
    by_name[{project.components[id].kind, project.source(id).name}] = id;
  IdVector<ComponentId, std::vector<Reference>> references(project.components.size());
  for (const ComponentId id : project.components.ids()) {
    for (const Inclusion& inclusion : project.source(id).inclusions)
      if (const auto target = by_name.find({ComponentKind::machine, inclusion.machine});
          target != by_name.end() && !refines_anything(project.source(target->second)))
        references[id].push_back({target->second, nullptr});
    for (const Element& element : project.source(id).elements) {
      if (element.kind == ElementKind::unread_import) project.components[id].is_incomplete = true;
      if (element.kind > ElementKind::refines_machine) continue;
      const ComponentKind kind =
          element.kind == ElementKind::refines_machine ? ComponentKind::machine : ComponentKind::context;
      if (const auto target = by_name.find({kind, element.label}); target != by_name.end())
        references[id].push_back({target->second, &element});
      else
        report(id, element, Code::missing_target,
               fmt::format("the {} '{}' is missing from this project", to_string(kind), element.label));
    }
  }

  enum class Visit : u8 { unseen, open, done };
  IdVector<ComponentId, Visit> visits(project.components.size(), Visit::unseen);
  const auto next_target = [&](ComponentId from, u32& next) {
    visits[from] = Visit::open;
    Component& component = project.components[from];
    while (next < references[from].size()) {
      const auto [target, element] = references[from][next++];
      if (element == nullptr && visits[target] == Visit::unseen) return target;
      if (element == nullptr) continue;
      const bool refines = element->kind == ElementKind::refines_machine;
      if (visits[target] == Visit::open) {
        report(from, *element, Code::cycle,
               fmt::format("the reference to '{}' closes a cycle and is left out", element->label));
      } else if (refines && component.abstraction != none<ComponentId>) {
        report(from, *element, Code::malformed_element, "a machine refines at most one machine; this one is left out");
      } else {
        if (refines) component.abstraction = target;
        if (!refines && std::ranges::count(component.contexts, target) == 0) component.contexts.push_back(target);
        if (visits[target] == Visit::unseen) return target;
      }
    }
    return none<ComponentId>;
  };
  for (const ComponentKind kind : {ComponentKind::context, ComponentKind::machine})
    for (const ComponentId root : project.components.ids())
      if (project.components[root].kind == kind && visits[root] == Visit::unseen)
        walk_depth_first(root, next_target, [&](ComponentId finished) {
          visits[finished] = Visit::done;
          project.dependency_order.push_back(finished);
        });
}

std::vector<ComponentId> with_ancestors(const Project& project, ComponentId component) {
  IdVector<ComponentId, bool> seen(project.components.size(), false);
  std::vector<ComponentId> ancestors;
  const auto next_target = [&](ComponentId from, u32& next) {
    const Component& current = project.components[from];
    while (next <= current.contexts.size()) {
      const ComponentId target = next == 0 ? current.abstraction : current.contexts[next - 1];
      ++next;
      if (target == none<ComponentId> || seen[target]) continue;
      seen[target] = true;
      return target;
    }
    return none<ComponentId>;
  };
  walk_depth_first(component, next_target, [&](ComponentId finished) { ancestors.push_back(finished); });
  return ancestors;
}

std::vector<ComponentId> ancestors_of(const Project& project, ComponentId component) {
  std::vector<ComponentId> ancestors = with_ancestors(project, component);
  ancestors.pop_back();
  return ancestors;
}

Signature symbols_in_reach(const Project& project, ComponentId component) {
  Signature signature;
  for (const ComponentId id : with_ancestors(project, component))
    for (const SymbolId introduced : project.components[id].introduced) {
      const Symbol& symbol = project.symbols[introduced];
      if (symbol.kind == SymbolKind::set)
        signature.sorts.insert(symbol.name);
      else
        (symbol.kind == SymbolKind::constant ? signature.constants : signature.variables)[symbol.name] = symbol.type;
    }
  return signature;
}

} // namespace evtclone

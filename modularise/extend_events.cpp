// An event that repeats all of its abstract event becomes `extended`, and loses the copies.
//
// The inherited guards then come first, in the abstract order, in which Rodin has already typed them and found them
// well defined. The event's own guards keep their order and can only gain hypotheses. So order is never an obstacle;
// labels, disappearing variables and elements that Rodin rejects are.
#include "base/text.h"
#include "formula/terms.h"
#include "modularise/edit_session.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

/// A parameter, guard or action of some machine.
struct Part {
  ComponentId machine = none<ComponentId>;
  EventId event = none<EventId>;
  ElementId element = none<ElementId>;
};

class EventExtender {
public:
  explicit EventExtender(EditSession& session)
      : session_(session), project_(session.project()), bodies_(project_.components.size()),
        refinements_(project_.components.size()) {
    for (const ComponentId id : project_.components.ids())
      if (project_.components[id].abstraction != none<ComponentId>)
        refinements_[project_.components[id].abstraction].push_back(id);
  }

  /// From the most abstract machine down, so that each event sees what it would really inherit.
  void run() {
    for (const ComponentId machine : project_.dependency_order)
      for (const EventId event : project_.components[machine].events.ids())
        bodies_[machine].push_back(settle(machine, event));
  }

private:
  const Element& element(const Part& part) const { return project_.source(part.machine).elements[part.element]; }
  std::string event_name(ComponentId machine, EventId event) const {
    return std::string(project_.store.names[project_.components[machine].events[event].name]);
  }
  bool is_sound(const Part& part) const {
    return session_.is_sound(part.machine, event_name(part.machine, part.event), element(part));
  }

  std::vector<Part> own_parts(ComponentId machine, EventId event) const {
    const auto& elements = project_.source(machine).elements;
    std::vector<Part> parts;
    for (const ElementId id :
         IdRange<ElementId>{index_of(project_.components[machine].events[event].element) + 1, size32(elements)}) {
      if (!is_inside_event(elements[id].kind)) break;
      if (elements[id].kind != ElementKind::refines_event && elements[id].kind != ElementKind::witness)
        parts.push_back({machine, event, id});
    }
    return parts;
  }

  /// For each inherited part, the event's copy of it; nothing if one has none. The copies leave `own`.
  std::optional<std::vector<Part>> take_copies(const std::vector<Part>& inherited, std::vector<Part>& own) {
    std::multimap<Hash, Part> by_meaning;
    for (const Part& part : own) by_meaning.emplace(session_.meaning_of(part.machine, part.element), part);
    std::vector<Part> copies;
    for (const Part& part : inherited) {
      const Hash meaning = session_.meaning_of(part.machine, part.element);
      const auto copy = by_meaning.lower_bound(meaning);
      if (copy == by_meaning.end() || copy->first != meaning) return std::nullopt;
      copies.push_back(by_meaning.extract(copy).mapped());
    }
    std::erase_if(own, [&](const Part& part) { return std::ranges::count(copies, part.element, &Part::element) > 0; });
    return copies;
  }

  std::set<NameId> variables_of(ComponentId machine) const {
    std::set<NameId> names;
    for (const SymbolId variable : project_.components[machine].declared) names.insert(project_.symbols[variable].name);
    return names;
  }

  std::set<NameId> assigned_in(const std::vector<Part>& parts) const {
    std::set<NameId> names;
    for (const Part& part : parts)
      if (element(part).kind == ElementKind::action)
        for (const NodeId name : assigned_by(project_.store, project_.components[part.machine].formulas[part.element]))
          names.insert(project_.store[name].name);
    return names;
  }

  std::optional<std::string> variable_obstacle(ComponentId machine, bool is_init, const std::vector<Part>& inherited,
                                               const std::vector<Part>& rest) const {
    const std::set<NameId> abstract = variables_of(project_.components[machine].abstraction);
    const std::set<NameId> concrete = variables_of(machine);
    for (const Part& part : inherited)
      if (const NodeId formula = project_.components[part.machine].formulas[part.element]; formula != none<NodeId>)
        for (const Identifier name : free_identifiers(project_.store, formula))
          if (abstract.contains(name.name) && !concrete.contains(name.name))
            return fmt::format("it would inherit a formula about '{}', which disappears",
                               project_.store.names[name.name]);
    // Rodin completes an initialisation with an action of its own, which the extension would inherit too.
    const std::set<NameId> initialised = assigned_in(inherited);
    const std::set<NameId> own = assigned_in(rest);
    for (const NameId variable : abstract)
      if (is_init && !initialised.contains(variable) && (own.contains(variable) || !concrete.contains(variable)))
        return fmt::format("the abstract initialisation leaves out '{}'", project_.store.names[variable]);
    return std::nullopt;
  }

  /// An own label that one of `labels` would clash with: in these parts, or in an event further down that extends this
  /// one.
  std::optional<std::string> label_obstacle(ComponentId machine, EventId event, const std::set<std::string>& labels,
                                            const std::vector<Part>& rest) const {
    std::vector<std::tuple<ComponentId, EventId, std::vector<Part>>> waiting{{machine, event, rest}};
    while (!waiting.empty()) {
      const auto [current, heir, parts] = std::move(waiting.back());
      waiting.pop_back();
      for (const Part& part : parts)
        if (element(part).kind != ElementKind::parameter && labels.contains(element(part).label))
          return fmt::format("the inherited label '{}' would clash with {}", element(part).label,
                             current == machine ? "one of its own" : "one in " + project_.source(current).name);
      for (const ComponentId refinement : refinements_[current])
        for (const EventId next : project_.components[refinement].events.ids())
          if (const Event& candidate = project_.components[refinement].events[next];
              candidate.extended && candidate.refines[0] == heir)
            waiting.emplace_back(refinement, next, own_parts(refinement, next));
    }
    return std::nullopt;
  }

  std::optional<std::string> obstacle(ComponentId machine, EventId id, const std::vector<Part>& inherited,
                                      const std::vector<Part>& copies, const std::vector<Part>& rest) const {
    const Event& event = project_.components[machine].events[id];
    const Element& header = project_.source(machine).elements[event.element];
    if (auto reason = session_.obstacle_to_editing(machine)) return reason;
    if (header.ignored || std::ranges::any_of(copies, [&](const Part& part) { return element(part).ignored; }))
      return "it is marked evtclone:ignore";
    if (header.generated && !session_.options().include_generated) return "it is generated (--include-generated)";
    const auto is_sound_part = [&](const Part& part) { return is_sound(part); };
    if (!session_.is_sound(machine, event_name(machine, id), header) ||
        !std::ranges::all_of(inherited, is_sound_part) || !std::ranges::all_of(copies, is_sound_part))
      return "a repeated element has an error";
    std::set<std::string> labels;
    for (const Part& part : inherited)
      if (element(part).kind != ElementKind::parameter && !labels.insert(element(part).label).second)
        return fmt::format("the abstract event has the label '{}' twice", element(part).label);
    if (auto reason = variable_obstacle(machine, project_.store.names[event.name] == init_label, inherited, rest))
      return reason;
    return label_obstacle(machine, id, labels, rest);
  }

  void extend(ComponentId machine, EventId id, const std::vector<Part>& inherited, const std::vector<Part>& copies) {
    const Event& event = project_.components[machine].events[id];
    RodinEditor& editor = session_.editor(machine);
    const std::string abstract = event_name(project_.components[machine].abstraction, event.refines[0]);
    std::string diff = printable(fmt::format("-event {} refines {}", event_name(machine, id), abstract)) + "\n" +
                       printable(fmt::format("+event {} extends {}", event_name(machine, id), abstract)) + "\n";
    editor.set_extended(event.element);
    for (std::size_t i = 0; i < copies.size(); ++i) {
      diff += "-  " + describe_element(element(copies[i])) + "\n";
      // The copy goes, but not what its author wrote about it.
      const std::string comment = editor.comment(copies[i].element);
      if (!trim(comment).empty()) {
        editor.add_comment(event.element, fmt::format("{}: {}", element(inherited[i]).label, comment));
        diff += "+  // " + printable(fmt::format("{}: {}", element(inherited[i]).label, comment)) + "\n";
      }
      editor.remove(copies[i].element);
    }
    session_.add_to_diff(project_.source(machine).file, diff);
    ++session_.result().extended_events;
    session_.result().removed_elements += size32(copies);
  }

  /// Extends the event if it can, and returns all that it then has.
  std::vector<Part> settle(ComponentId machine, EventId id) {
    const Component& component = project_.components[machine];
    const Event& event = component.events[id];
    std::vector<Part> own = own_parts(machine, id);
    if (event.refines.size() != 1) return own;
    std::vector<Part> body = bodies_[component.abstraction][event.refines[0]];
    std::vector<Part> rest = own;
    if (!event.extended) {
      const std::optional<std::vector<Part>> copies = body.empty() ? std::nullopt : take_copies(body, rest);
      if (!copies) return own;
      if (std::optional<std::string> reason = obstacle(machine, id, body, *copies, rest)) {
        session_.result().left.push_back({project_.source(machine).file, event_name(machine, id), std::move(*reason)});
        return own;
      }
      extend(machine, id, body, *copies);
    }
    body.insert(body.end(), rest.begin(), rest.end());
    return body;
  }

  EditSession& session_;
  const Project& project_;
  IdVector<ComponentId, IdVector<EventId, std::vector<Part>>> bodies_;
  IdVector<ComponentId, std::vector<ComponentId>> refinements_;
};

} // namespace

void extend_events(EditSession& session) { EventExtender(session).run(); }

} // namespace evtclone

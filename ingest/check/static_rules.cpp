#include "ingest/check/static_rules.h"

#include "evt/typing.h"
#include "ingest/check/event_parts.h"
#include "ingest/check/references.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

/// How a machine stands to a variable that it or some abstraction declares.
enum class Presence : u8 { concrete, disappearing, gone };
using Variables = tsl::robin_map<NameId, Presence>;

/// What a formula may mention.
enum class Reach : u8 { no_variable, concrete, disappearing_too };

class RuleChecker {
public:
  RuleChecker(Project& project, ComponentId id, const Variables& variables)
      : project_(project), store_(project.store), id_(id), component_(project.components[id]),
        elements_(project.source(id).elements), variables_(variables),
        has_lost_any_(
            std::ranges::any_of(variables, [](const auto& entry) { return entry.second != Presence::concrete; })) {}

  void check_component() {
    tsl::robin_map<std::string_view, ElementKind> labels;
    for (const ElementId id : elements_.ids()) {
      const Element& element = elements_[id];
      if (element.is_padded && (element.kind < ElementKind::axiom || element.kind == ElementKind::parameter))
        report(id, Code::blanks, "Rodin takes the blanks around this name for a part of it");
      if (element.kind < ElementKind::axiom || element.kind > ElementKind::event) continue;
      const auto [entry, is_new] =
          labels.try_emplace(element.is_padded ? "" : std::string_view(element.label), element.kind);
      // Two events of one label are reported as duplicates.
      if (!is_new && (element.kind != ElementKind::event || entry->second != ElementKind::event) &&
          has_own_label(element))
        report(id, Code::label_clash, "an earlier element has this label");
      if (element.kind != ElementKind::event)
        check_names(id, element.kind == ElementKind::variant ? Reach::concrete : Reach::disappearing_too);
    }
    if (component_.abstraction != none<ComponentId>) check_new_names();
  }

  void check_event(EventId id) {
    event_ = id;
    Event& event = component_.events[id];
    is_init_ = store_.names[event.name] == init_label;
    event.is_accurate = true;
    parameters_.clear();
    for (const auto* list : {&event.inherited, &event.parameters, &event.witnessed})
      for (const SymbolId parameter : *list) parameters_.push_back(project_.symbols[parameter].name);
    check_parts(event);
    if (!component_.is_incomplete) check_witnesses(event);
    check_parameter_types(event);
    if (event.refines.size() > 1) check_merge(event);
    event.status_in_rodin = status_for_rodin(event);
    event.is_accurate =
        event.is_accurate && event.status_in_rodin == elements_[event.element].status &&
        !component_.is_faulty[event.element] &&
        std::ranges::none_of(event.children, [&](ElementId child) -> bool { return component_.is_faulty[child]; }) &&
        (!event.extended || abstract_event(event.refines[0]).is_accurate);
  }

private:
  void report(ElementId at, Code code, std::string message) {
    project_.report(id_, event_, at, code, std::move(message));
  }
  const Event& abstract_event(EventId event) const { return project_.abstract_event(component_, event); }
  bool is_parameter(NameId name) const { return std::ranges::count(parameters_, name) > 0; }
  bool is_faulty(ElementRef part) const { return project_.components[part.component].is_faulty[part.element]; }

  /// Whether the label is as Rodin has it. The reader of text models makes one up where there is none.
  bool has_own_label(const Element& element) const {
    if (element.is_padded) return false;
    return project_.source(id_).notation != Notation::text ||
           !element.label.starts_with(fmt::format("line{}", element.line));
  }

  std::optional<Presence> presence_of(NameId name) const {
    const auto found = variables_.find(name);
    return found == variables_.end() || is_parameter(name) ? std::nullopt : std::optional(found->second);
  }

  /// A variable that disappears here is declared by the abstraction alone.
  bool check_present(ElementId at, NameId name, Reach reach) {
    const Presence presence = presence_of(name).value_or(Presence::concrete);
    if (presence == Presence::concrete || (presence == Presence::disappearing && reach == Reach::disappearing_too))
      return true;
    report(at, Code::disappeared,
           presence == Presence::gone
               ? fmt::format("'{}' disappeared in an earlier refinement", store_.names[name])
               : fmt::format("'{}' disappears in this machine, which does not declare it", store_.names[name]));
    return false;
  }

  void check_names(ElementId at, Reach reach) {
    const NodeId formula = component_.formulas[at];
    const Element& element = elements_[at];
    if (reach != Reach::no_variable && !has_lost_any_ && element.formula.find('\'') == std::string::npos) return;
    const std::span<const NodeId> targets = assigned_by(store_, formula);
    occurrences_.clear();
    for (const NodeId part :
         targets.empty() ? std::span(&formula, 1) : store_.children(formula).subspan(targets.size()))
      append_free_occurrences(store_, part, occurrences_);
    for (const NodeId occurrence : occurrences_) {
      const Node& node = store_[occurrence];
      const std::string_view name = store_.names[node.name];
      if (node.form == Form::primed && !may_be_primed(at, node.name))
        return report(at, Code::undeclared, fmt::format("there is no {}' here", name));
      if (node.form != Form::primed && reach == Reach::no_variable && presence_of(node.name))
        return report(at, Code::initialisation, fmt::format("'{}' has no value before INITIALISATION", name));
      if (!check_present(at, node.name, element.kind == ElementKind::witness ? Reach::disappearing_too : reach)) return;
    }
  }

  bool may_be_primed(ElementId at, NameId name) const {
    const NodeId formula = component_.formulas[at];
    if (elements_[at].kind != ElementKind::witness)
      return store_.op(formula) == Op::becomes_such_that && std::ranges::count(targets_of(store_, formula), name) > 0;
    return component_.is_incomplete || presence_of(name) == Presence::concrete ||
           elements_[at].label == fmt::format("{}'", store_.names[name]);
  }

  /// The names of the abstract events' parameters are taken, for variables and for what new contexts declare.
  void check_new_names() {
    tsl::robin_map<std::string_view, NameId> owners;
    for (const Event& event : project_.components[component_.abstraction].events)
      for (const SymbolId parameter : event.all_parameters()) owners.emplace(project_.name(parameter), event.name);
    for (const ElementId id : elements_.ids()) {
      if (elements_[id].kind != ElementKind::variable) continue;
      if (presence_of(store_.names.find(elements_[id].label)) == Presence::gone)
        report(id, Code::disappeared, "this variable disappeared in an earlier refinement, and cannot come back");
      if (const auto owner = owners.find(elements_[id].label); owner != owners.end())
        report(id, Code::duplicate,
               fmt::format("the abstract event '{}' has a parameter of this name", store_.names[owner->second]));
    }
    if (owners.empty() || component_.contexts == project_.components[component_.abstraction].contexts) return;
    const std::vector<ComponentId> above = ancestors_of(project_, component_.abstraction);
    std::set<ComponentId> checked(above.begin(), above.end());
    for (const ElementId id : elements_.ids())
      for (const ComponentId context : contexts_through(elements_[id]))
        if (checked.insert(context).second)
          for (const SymbolId symbol : project_.components[context].introduced)
            if (const auto owner = owners.find(project_.name(symbol)); owner != owners.end())
              report(id, Code::duplicate,
                     fmt::format("{} declares '{}', and the abstract event '{}' has a parameter of this name",
                                 project_.source(context).name, project_.name(symbol), store_.names[owner->second]));
  }

  /// The context that a `sees` names, after those that it extends.
  std::vector<ComponentId> contexts_through(const Element& element) const {
    if (element.kind != ElementKind::sees_context) return {};
    const auto seen = std::ranges::find(component_.contexts, element.label,
                                        [&](ComponentId context) { return project_.source(context).name; });
    return seen == component_.contexts.end() ? std::vector<ComponentId>() : with_ancestors(project_, *seen);
  }

  // Events

  /// Takes the labels and the assigned variables of what the event inherits.
  void inherit(const Event& event) {
    if (!event.extended || (event.children.size() <= 1 && !has_lost_any_ && !is_init_)) return;
    for (const ElementRef part : inherited_parts(project_, id_, event_)) {
      const NodeId formula = formula_at(project_, part);
      if (formula == none<NodeId> || is_faulty(part)) continue;
      if (!element_at(project_, part).is_padded) labels_.emplace(element_at(project_, part).label, part.component);
      for (const NodeId target : assigned_by(store_, formula)) assigned_.emplace(store_[target].name, part.component);
      if (!has_lost_any_ || component_.is_faulty[event.element]) continue;
      for (const Identifier name : free_identifiers(store_, formula))
        if (presence_of(name.name) == Presence::disappearing && !component_.is_faulty[event.element])
          report(event.element, Code::disappeared,
                 fmt::format("it inherits a formula about '{}', which disappears in this machine",
                             store_.names[name.name]));
    }
    if (!is_init_) return;
    // Rodin adds an action for what an initialisation leaves out, and that is inherited too.
    for (const SymbolId variable : project_.components[component_.abstraction].declared)
      if (const NameId name = project_.symbols[variable].name;
          assigned_.emplace(name, component_.abstraction).second && !component_.is_faulty[event.element])
        check_present(event.element, name, Reach::concrete);
  }

  void check_parts(Event& event) {
    labels_.clear();
    assigned_.clear();
    inherit(event);
    for (const ElementId id : event.children) {
      const Element& element = elements_[id];
      const bool is_action = element.kind == ElementKind::action;
      if (is_init_ && (element.kind == ElementKind::parameter || element.kind == ElementKind::guard))
        report(id, Code::initialisation, "INITIALISATION has no parameters and no guards");
      if (element.kind == ElementKind::refines_event) check_target(event, id);
      if (element.kind != ElementKind::guard && !is_action) continue;
      if (const auto [entry, is_new] =
              labels_.try_emplace(element.is_padded ? "" : std::string_view(element.label), id_);
          !is_new && has_own_label(element))
        report(id, Code::label_clash,
               entry->second == id_
                   ? "an earlier guard or action has this label"
                   : fmt::format("the event inherits this label from {}", project_.source(entry->second).name));
      for (const SymbolId abstract : event.witnessed)
        if (std::ranges::count(free_identifiers(store_, component_.formulas[id]), project_.symbols[abstract].name,
                               &Identifier::name) > 0)
          report(id, Code::undeclared,
                 fmt::format("'{}' is a parameter of the abstract event, which only its witness can use",
                             project_.name(abstract)));
      const Reach reach = element.theorem && !is_action ? Reach::disappearing_too : Reach::concrete;
      check_names(id, is_init_ && is_action ? Reach::no_variable : reach);
      for (const NodeId target : assigned_by(store_, component_.formulas[id]))
        check_assignment(id, store_[target].name);
    }
    if (is_init_)
      event.is_accurate = std::ranges::all_of(
          component_.declared, [&](SymbolId variable) { return assigned_.contains(project_.symbols[variable].name); });
  }

  void check_target(const Event& event, ElementId at) {
    for (const EventId refined : event.refines)
      if (const Element& abstract = project_.source(component_.abstraction).elements[abstract_event(refined).element];
          abstract.label == elements_[at].label && abstract.is_padded != elements_[at].is_padded)
        report(at, Code::blanks, "this name and the abstract event's label differ in the blanks around them");
  }

  void check_assignment(ElementId at, NameId name) {
    if (!presence_of(name)) {
      // An undeclared name has its own diagnostic.
      if (!component_.is_faulty[at] && (!component_.is_incomplete || is_parameter(name)))
        report(at, Code::assignment, fmt::format("'{}' is assigned, but is no variable", store_.names[name]));
    } else if (const auto [entry, is_new] = assigned_.try_emplace(name, id_); !is_new) {
      report(at, Code::assignment,
             entry->second == id_ ? fmt::format("the event assigns '{}' twice", store_.names[name])
                                  : fmt::format("the event inherits an assignment to '{}' from {}", store_.names[name],
                                                project_.source(entry->second).name));
    } else {
      check_present(at, name, Reach::concrete);
    }
  }

  void check_witnesses(Event& event) {
    const std::set<std::string> needed = needed_witnesses(project_, id_, event_);
    std::set<std::string> missing = needed;
    for (const ElementId id : event.children) {
      const Element& element = elements_[id];
      if (element.kind != ElementKind::witness) continue;
      if (missing.erase(element.label) == 0) {
        report(id, Code::witness,
               needed.contains(element.label)
                   ? "an earlier witness has this label"
                   : "a witness is only for an abstract parameter that the event lacks, or for x' if x "
                     "disappears and the abstract event assigns it with :∈ or :∣");
        continue;
      }
      check_names(id, is_init_ ? Reach::no_variable : Reach::disappearing_too);
      for (const Identifier name : free_identifiers(store_, component_.formulas[id]))
        if (const std::string text(store_.names[name.name]); text != element.label && needed.contains(text))
          report(id, Code::witness, fmt::format("only its own witness may mention '{}'", text));
    }
    event.is_accurate = event.is_accurate && missing.empty();
  }

  /// Parameters of one name, in the event and in those that it refines, must have one type.
  void check_parameter_types(const Event& event) {
    if (event.extended) return;
    std::vector<SymbolId> known = event.parameters;
    for (const EventId refined : event.refines)
      for (const SymbolId parameter : abstract_event(refined).all_parameters()) {
        const Symbol& abstract = project_.symbols[parameter];
        const auto namesake =
            std::ranges::find(known, abstract.name, [&](SymbolId id) { return project_.symbols[id].name; });
        const TypeId type = namesake == known.end() ? Types::unknown : project_.symbols[*namesake].type;
        if (namesake == known.end()) known.push_back(parameter);
        if (type != abstract.type && store_.types[type].complete && store_.types[abstract.type].complete)
          report(event.element, Code::type,
                 fmt::format("the parameter '{}' is {}, but {} in the abstract event '{}'", project_.name(parameter),
                             store_.print_type(type), store_.print_type(abstract.type),
                             store_.names[abstract_event(refined).name]));
      }
  }

  void check_merge(const Event& event) {
    const Signature signature = symbols_in_reach(project_, component_.abstraction);
    ActionsByLabel first;
    for (const EventId refined : event.refines) {
      const std::map<NameId, TypeId> parameters = parameters_of(project_, abstract_event(refined));
      ActionsByLabel actions;
      for (const ElementRef part : all_parts(project_, component_.abstraction, refined))
        if (element_at(project_, part).kind == ElementKind::action && !is_faulty(part))
          actions[element_at(project_, part).label] =
              typed_hash(project_.store, {signature, parameters}, formula_at(project_, part));
      if (refined == event.refines[0]) first = actions;
      if (actions != first)
        return report(
            event.element, Code::merge,
            fmt::format("'{}' and '{}' can only be merged if they have the same actions under the same labels",
                        store_.names[abstract_event(event.refines[0]).name],
                        store_.names[abstract_event(refined).name]));
    }
  }

  Status status_for_rodin(const Event& event) const {
    Status abstract = event.refines.empty() ? Status::anticipated : Status::convergent;
    for (const EventId refined : event.refines) abstract = std::min(abstract, abstract_event(refined).status_in_rodin);
    const bool lacks_variant = event.status == Status::convergent && abstract != Status::convergent &&
                               std::ranges::count(elements_, ElementKind::variant, &Element::kind) == 0;
    return abstract == Status::ordinary || lacks_variant ? Status::ordinary : event.status;
  }

  using ActionsByLabel = std::map<std::string_view, Hash>;

  Project& project_;
  const Store& store_;
  ComponentId id_;
  Component& component_;
  const IdVector<ElementId, Element>& elements_;
  const Variables& variables_;
  bool has_lost_any_;
  EventId event_ = none<EventId>;
  bool is_init_ = false;
  std::vector<NameId> parameters_;
  tsl::robin_map<std::string_view, ComponentId> labels_; ///< of the event's guards and actions, with who wrote each
  tsl::robin_map<NameId, ComponentId> assigned_;
  std::vector<NodeId> occurrences_;
};

Variables variables_of(const Project& project, const Component& machine, const Variables* above) {
  Variables variables;
  if (above != nullptr)
    for (const auto& [name, presence] : *above)
      variables[name] = presence == Presence::concrete ? Presence::disappearing : Presence::gone;
  for (const SymbolId symbol : machine.declared)
    if (project.symbols[symbol].kind == SymbolKind::variable)
      if (Presence& presence = variables[project.symbols[symbol].name]; presence != Presence::gone)
        presence = Presence::concrete;
  return variables;
}

} // namespace

void check_static_rules(Project& project) {
  IdVector<ComponentId, Variables> variables(project.components.size());
  for (const ComponentId id : project.dependency_order) {
    const Component& component = project.components[id];
    const bool refines = component.abstraction != none<ComponentId>;
    variables[id] = variables_of(project, component, refines ? &variables[component.abstraction] : nullptr);
    RuleChecker checker(project, id, variables[id]);
    checker.check_component();
    for (const EventId event : component.events.ids()) checker.check_event(event);
  }
}

} // namespace evtclone

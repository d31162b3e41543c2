#include "rodin/edit/event_writer.h"

#include "evt/typing.h"
#include "formula/terms.h"
#include "ingest/check/event_parts.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

std::vector<NodeId> clauses_in_role(const EventOutline& event, Role role) {
  std::vector<NodeId> clauses;
  for (const Clause& clause : event.clauses)
    if (clause.role == role) clauses.push_back(clause.formula);
  return clauses;
}

/// Of its guards and actions.
std::set<Hash> meanings_in(const EventOutline& event, Meanings& meanings) {
  std::set<Hash> all;
  for (const Clause& clause : event.clauses)
    if (clause.role != Role::witness) all.insert(meanings(clause.formula));
  return all;
}

class EventWriter {
public:
  /// `old` is the event that the file has for it, or `none`.
  EventWriter(ComponentFile& file, const WrittenMachine& abstraction, const WrittenMachine& machine,
              const EventOutline& outline, EventId old)
      : file_(file), store_(file.store()), meanings_(file.meanings()), abstraction_(abstraction), machine_(machine),
        outline_(outline), name_(store_.names[outline.name]), old_id_(old),
        old_(old == none<EventId> ? Event() : file.component().events[old]), wanted_(meanings_in(outline, meanings_)) {
    settle_parameters();
  }

  WrittenEvent run(ActionLabels action_labels) {
    const bool extends = may_extend();
    if (extends) written_ = abstract(0);
    write_header(extends);
    const std::vector<NameId> own = write_parameters();
    taken_ = written_.labels;
    take_labels();

    FormulaList guards = reconciled(ElementKind::guard, Role::guard);
    FormulaList actions = reconciled(ElementKind::action, Role::action);
    if (guards.is_changed() || has_new_parameter_) {
      Signature known = file_.outline().signature;
      std::map<NameId, TypeId> untyped;
      for (const auto& [name, type] : types_)
        (std::ranges::count(own, name) > 0 ? untyped : known.variables)[name] = type;
      guards.put_in_order(known, untyped, old_.extended && !extends);
    }
    for (FormulaList* list : {&guards, &actions}) take_over_labels(*list);
    for (FormulaList* list : {&guards, &actions}) {
      label(*list, action_labels);
      file_.apply(*list, header_, name_);
    }
    for (const NodeId action : clauses_in_role(outline_, Role::action))
      for (const NodeId target : assigned_by(store_, action)) {
        written_.assigned.insert(store_[target].name);
        if (store_.op(action) != Op::becomes_equal) written_.chosen.insert(store_[target].name);
      }
    if (name_ == init_label)
      std::ranges::set_difference(machine_.variables, written_.assigned,
                                  std::inserter(written_.chosen, written_.chosen.end()));
    write_witnesses();
    return std::move(written_);
  }

private:
  const WrittenEvent& abstract(std::size_t position) const {
    return abstraction_.events.at(outline_.refines[position]);
  }
  bool has_parameter(NameId name) const { return types_.contains(name); }

  /// One that no clause mentions would have no type, and is left out unless the file has it already.
  void settle_parameters() {
    const std::vector<NodeId> formulas = outline_.formulas();
    std::set<NameId> needed;
    for (const NodeId formula : formulas)
      for (const Identifier name : free_identifiers(store_, formula)) needed.insert(name.name);
    for (const SymbolId parameter : old_.all_parameters())
      needed.insert(store_.names.intern(file_.project().name(parameter)));
    std::ranges::copy_if(outline_.parameters, std::back_inserter(parameters_),
                         [&](NameId name) { return needed.contains(name); });
    types_ = parameter_types(store_, file_.outline().signature, parameters_, formulas);
  }

  /// An event that the file has is extended for as long as it can be, and any other if the text extends it.
  bool may_extend() const {
    if (outline_.refines.size() != 1 || !(old_id_ == none<EventId> ? outline_.is_extension : old_.extended))
      return false;
    // Rodin completes an initialisation with an action of its own, which an extension would inherit.
    if (old_id_ == none<EventId> && name_ == init_label &&
        !std::ranges::includes(abstract(0).assigned, abstraction_.variables))
      return false;
    return std::ranges::all_of(abstract(0).clauses, [&](const auto& entry) { return wanted_.contains(entry.first); }) &&
           std::ranges::all_of(abstract(0).parameters, [&](NameId name) { return has_parameter(name); });
  }

  void write_header(bool extends) {
    const Project& project = file_.project();
    header_ = old_.element;
    if (old_id_ == none<EventId>) {
      header_ = file_.editor().add(
          {.kind = ElementKind::event, .label = name_, .status = outline_.status, .extended = extends});
      if (!outline_.comment.empty()) file_.editor().add_comment(header_, outline_.comment);
    } else if (const bool is_renamed = project.store.names[old_.name] != name_;
               is_renamed || extends != old_.extended || outline_.status != old_.status) {
      Element header = file_.elements()[header_];
      if (is_renamed) header.label = name_;
      header.status = outline_.status;
      header.extended = extends;
      file_.editor().change(header_, header);
    }
    if (name_ == init_label) return;
    std::set<std::string> known;
    for (const EventId refined : old_.refines)
      known.emplace(project.store.names[project.abstract_event(file_.component(), refined).name]);
    file_.set_names(ElementKind::refines_event, old_.children, header_, known, spelt(outline_.refines));
  }

  std::vector<std::string> spelt(std::span<const NameId> names) const {
    std::vector<std::string> texts;
    for (const NameId name : names) texts.emplace_back(store_.names[name]);
    return texts;
  }

  /// Returns those that it does not inherit.
  std::vector<NameId> write_parameters() {
    std::vector<NameId> own = parameters_;
    for (const NameId inherited : written_.parameters) std::erase(own, inherited);
    std::set<std::string> known;
    for (const SymbolId parameter : old_.parameters) known.emplace(file_.project().name(parameter));
    const std::vector<std::string> names = spelt(own);
    has_new_parameter_ = !std::ranges::all_of(names, [&](const std::string& name) { return known.contains(name); });
    file_.set_names(ElementKind::parameter, old_.children, header_, known, names);
    written_.parameters = parameters_;
    return own;
  }

  FormulaList reconciled(ElementKind kind, Role role) {
    FormulaList list = file_.list_of(kind, old_.children);
    std::vector<NodeId> own = clauses_in_role(outline_, role);
    std::erase_if(own, [&](NodeId clause) { return written_.clauses.contains(meanings_(clause)); });
    list.reconcile(own, [&](NodeId clause) {
      return wanted_.contains(meanings_(clause)) || repeats_type(store_, file_.outline().signature, types_, clause);
    });
    return list;
  }

  /// A new label must not be one that the event had, lest it pick up a stored proof, nor one of an event that refines
  /// it.
  void take_labels() {
    if (old_id_ == none<EventId>) return;
    const Project& project = file_.project();
    std::map<ComponentId, std::set<EventId>> heirs{{file_.id(), {old_id_}}};
    for (const ComponentId id : project.dependency_order) {
      const Component& machine = project.components[id];
      if (const auto above = heirs.find(machine.abstraction); above != heirs.end())
        for (const EventId event : machine.events.ids())
          if (std::ranges::any_of(machine.events[event].refines,
                                  [&](EventId refined) { return above->second.contains(refined); }))
            heirs[id].insert(event);
    }
    for (const auto& [id, events] : heirs)
      for (const EventId event : events)
        for (const ElementRef part : own_parts(project, id, event)) taken_.insert(element_at(project, part).label);
  }

  /// A clause that the abstract event has too gets its label from there.
  void take_over_labels(FormulaList& list) {
    for (Slot& slot : list.slots())
      if (slot.id == none<ElementId> && !take_label(slot, outline_.labels, taken_) && !outline_.refines.empty())
        if (const auto known = abstract(0).clauses.find(meanings_(slot.formula));
            known != abstract(0).clauses.end() && taken_.insert(known->second).second)
          slot.element.label = known->second;
  }

  void label(FormulaList& list, ActionLabels action_labels) {
    for (u32 tried = 0; Slot & slot : list.slots()) {
      if (slot.element.label.empty() && action_labels == ActionLabels::by_variable &&
          !assigned_by(store_, slot.formula).empty())
        if (const auto [label, is_new] =
                taken_.insert(fmt::format("act_{}", store_.names[store_[store_.child(slot.formula, 0)].name]));
            is_new)
          slot.element.label = *label;
      if (slot.element.label.empty()) slot.element.label = unused_label(taken_, slot.element.kind, tried);
      written_.labels.insert(slot.element.label);
      for (const NodeId clause : slot.clauses)
        if (wanted_.contains(meanings_(clause))) written_.clauses.emplace(meanings_(clause), slot.element.label);
    }
  }

  /// The labels that Rodin expects of the event's witnesses.
  std::set<std::string> witness_labels() const {
    std::set<std::string> labels;
    for (std::size_t i = 0; i < outline_.refines.size(); ++i) {
      for (const NameId name : abstract(i).parameters)
        if (!has_parameter(name)) labels.emplace(store_.names[name]);
      for (const NameId name : abstract(i).chosen)
        if (!machine_.variables.contains(name)) labels.insert(fmt::format("{}'", store_.names[name]));
    }
    return labels;
  }

  /// A clause belongs to the witness that it mentions, or else to the one before it, or to one that has no other.
  std::map<std::string, std::vector<NodeId>> witnesses_by_label(std::span<const NodeId> clauses) const {
    const std::set<std::string> labels = witness_labels();
    std::map<std::string, std::vector<NodeId>> witnesses;
    std::string label;
    for (const NodeId clause : clauses) {
      for (const Identifier name : free_identifiers(store_, clause))
        if (std::string text = fmt::format("{}{}", store_.names[name.name], name.form == Form::primed ? "'" : "");
            labels.contains(text))
          label = std::move(text);
      witnesses[label].push_back(clause);
    }
    const auto loose = witnesses.extract("");
    if (loose.empty()) return witnesses;
    if (labels.empty())
      throw SpecError(store_[loose.mapped()[0]].offset,
                      fmt::format("'{}' needs no witness: it has all the abstract parameters, and no variable "
                                  "disappears that the abstract event assigns with :∈ or :∣",
                                  name_));
    const auto vacant =
        std::ranges::find_if(labels, [&](const std::string& other) { return !witnesses.contains(other); });
    std::vector<NodeId>& home = witnesses[vacant == labels.end() ? *labels.begin() : *vacant];
    home.insert(home.begin(), loose.mapped().begin(), loose.mapped().end());
    return witnesses;
  }

  void write_witnesses() {
    const std::vector<NodeId> clauses = clauses_in_role(outline_, Role::witness);
    FormulaList all = file_.list_of(ElementKind::witness, old_.children);
    all.reconcile(clauses, [](NodeId) { return false; });
    if (!all.is_changed()) return;
    std::map<std::string, std::vector<NodeId>> witnesses = witnesses_by_label(clauses);
    for (const ElementId id : old_.children)
      if (file_.elements()[id].kind == ElementKind::witness) witnesses[file_.elements()[id].label];
    for (const auto& [label, wanted] : witnesses) {
      FormulaList list(meanings_, ElementKind::witness);
      for (const ElementId id : old_.children)
        if (const Element& element = file_.elements()[id];
            element.kind == ElementKind::witness && element.label == label)
          list.add_existing(id, element, file_.formula(id));
      list.reconcile(wanted, [](NodeId) { return false; });
      list.join(label);
      file_.apply(list, header_, name_);
    }
  }

  ComponentFile& file_;
  Store& store_;
  Meanings& meanings_;
  const WrittenMachine& abstraction_;
  const WrittenMachine& machine_;
  const EventOutline& outline_;
  std::string name_;
  EventId old_id_;
  Event old_;
  ElementId header_ = none<ElementId>;
  std::set<Hash> wanted_;
  std::vector<NameId> parameters_;
  std::map<NameId, TypeId> types_; ///< of the parameters
  std::set<std::string> taken_;
  bool has_new_parameter_ = false;
  WrittenEvent written_;
};

/// An event that goes and one that comes are one, renamed, if half of their guards and actions are the same. Those of
/// `events` that are in no outline get the name of one.
void follow_renamings(ComponentFile& file, std::map<NameId, EventId>& events) {
  const std::vector<EventOutline>& outlines = file.outline().events;
  std::vector<std::tuple<double, NameId, NameId>> pairs;
  for (const auto& [name, event] : events) {
    if (std::ranges::count(outlines, name, &EventOutline::name) > 0 || file.store().names[name] == init_label) continue;
    const std::set<Hash> had = file.meanings_of(event);
    for (const EventOutline& outline : outlines) {
      if (events.contains(outline.name) || file.store().names[outline.name] == init_label) continue;
      const std::set<Hash> wanted = meanings_in(outline, file.meanings());
      const auto common =
          static_cast<std::size_t>(std::ranges::count_if(wanted, [&](Hash clause) { return had.contains(clause); }));
      const std::size_t larger = std::max(had.size(), wanted.size());
      if (2 * common >= larger)
        pairs.emplace_back(static_cast<double>(larger - common) / static_cast<double>(larger + 1), name, outline.name);
    }
  }
  std::ranges::sort(pairs);
  for (const auto& [distance, from, to] : pairs)
    if (events.contains(from) && events.try_emplace(to, events.at(from)).second) events.erase(from);
}

} // namespace

void write_events(ComponentFile& file, const WrittenMachine& abstraction, ActionLabels action_labels,
                  WrittenMachine& machine) {
  std::map<NameId, EventId> unclaimed;
  for (const EventId id : file.component().events.ids())
    unclaimed[file.store().names.intern(file.project().store.names[file.component().events[id].name])] = id;
  follow_renamings(file, unclaimed);
  for (const EventOutline& outline : file.outline().events) {
    const auto old = unclaimed.extract(outline.name);
    machine.events[outline.name] =
        EventWriter(file, abstraction, machine, outline, old ? old.mapped() : none<EventId>).run(action_labels);
  }
  for (const auto& entry : unclaimed) file.editor().remove(file.component().events[entry.second].element);
}

} // namespace evtclone

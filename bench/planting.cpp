#include "bench/planting.h"

#include "base/files.h"
#include "bench/model_writer.h"
#include "formula/printer.h"
#include "formula/terms.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

/// Some clauses of a machine, as a project of their own.
struct Excerpt {
  std::string file;
  std::vector<std::string> events; ///< "" stands for the invariants
  Components components;           ///< a context, then the machine
  u32 size = 0;
};

struct Source {
  const ReadProject* read;
  ComponentId machine;
  EventId event;
};

bool is_clause(const Element& element) {
  return element.kind == ElementKind::guard || element.kind == ElementKind::action;
}

class Planter {
public:
  Planter(std::span<const ReadProject> corpus, std::filesystem::path folder, u64 seed)
      : folder_(std::move(folder)), random_(seed) {
    for (const ReadProject& read : corpus) {
      const Project& project = read.project;
      if (!project.store.theory.empty()) continue;
      if (project.diagnostics.empty()) sound_projects_.push_back(&read);
      for (const ComponentId id : project.components.ids())
        for (const EventId event : project.components[id].events.ids())
          if (is_suitable(project, id, event)) sources_.push_back({&read, id, event});
    }
  }

  std::string run(u32 count) {
    for (const char* kind : {"renamed", "reordered", "commuted", "rewritten", "inserted", "deleted", "replaced",
                             "look-alike: literal", "look-alike: swapped −", "look-alike: one name"})
      repeat(count, [&] { return plant_event(kind); });
    repeat(count, [&] { return plant_fragment("moved: part of an event", part_of_event()); });
    repeat(count, [&] { return plant_fragment("moved: two whole events", two_events(Extent::whole), Extent::whole); });
    repeat(count, [&] { return plant_fragment("moved: parts of two events", two_events(Extent::part)); });
    repeat(count, [&] { return plant_fragment("moved: invariants", linked_invariants()); });
    repeat(count / 4, [&] { return plant_project(); });
    return table_;
  }

private:
  enum class Extent : u8 { part, whole };

  template <class Attempt> static void repeat(u32 count, Attempt attempt) {
    for (u32 tries = 0, planted = 0; planted < count && tries < count * 200; ++tries) planted += attempt() ? 1U : 0U;
  }

  static bool is_suitable(const Project& project, ComponentId id, EventId event_id) {
    const Component& machine = project.components[id];
    const Event& event = machine.events[event_id];
    std::set<std::string> texts;
    return event.clauses.size() >= 2 && project.symbols[event.symbol].kind != SymbolKind::init &&
           project.source(id).notation == Notation::xml && std::ranges::all_of(event.clauses, [&](ClauseId clause) {
             return machine.clauses[clause].well_formed && machine.clauses[clause].role != Role::witness &&
                    texts.insert(print_formula(project.store, machine.clauses[clause].formula)).second;
           });
  }

  static const Component& machine_of(const Source& source) { return source.read->project.components[source.machine]; }

  static Excerpt excerpt_of(const Source& source, std::vector<ClauseId> clauses) {
    const Project& project = source.read->project;
    const Component& machine = machine_of(source);
    Excerpt excerpt{join_path(source.read->path, project.source(source.machine).file),
                    {},
                    {{ComponentKind::context, Notation::xml, "planted_context"},
                     {ComponentKind::machine, Notation::xml, "planted"}},
                    size32(clauses)};
    auto& elements = excerpt.components[1].elements;
    elements.push_back({ElementKind::sees_context, "planted_context"});
    std::vector<Element> variables;
    std::set<SymbolId> declared;
    std::ranges::sort(clauses, {}, [&](ClauseId id) {
      return std::tuple(index_of(machine.clauses[id].event) + 1, machine.clauses[id].element, id);
    });
    for (const ClauseId id : clauses) {
      const StatedClause& clause = machine.clauses[id];
      const std::string event =
          clause.event == none<EventId> ? "" : std::string(project.store.names[machine.events[clause.event].name]);
      if (excerpt.events.empty() || excerpt.events.back() != event) {
        excerpt.events.push_back(event);
        if (!event.empty()) elements.push_back({ElementKind::event, event});
      }
      for (const SymbolId symbol : machine.symbols_of(clause)) {
        const SymbolKind kind = project.symbols[symbol].kind;
        constexpr std::array kinds{ElementKind::carrier_set, ElementKind::constant, ElementKind::variable,
                                   ElementKind::parameter};
        if (declared.insert(symbol).second)
          (kind == SymbolKind::parameter ? elements
                                         : (kind == SymbolKind::variable ? variables : excerpt.components[0].elements))
              .push_back({kinds.at(static_cast<u8>(kind)), std::string(project.name(symbol))});
      }
      const ElementKind kind = clause.role == Role::invariant
                                   ? ElementKind::invariant
                                   : (clause.role == Role::guard ? ElementKind::guard : ElementKind::action);
      const bool is_whole_element = machine.formulas[clause.element] == clause.formula;
      elements.push_back({kind, fmt::format("planted{}", index_of(id)),
                          is_whole_element ? project.element(source.machine, id).formula
                                           : print_formula(project.store, clause.formula)});
    }
    elements.insert(elements.begin() + 1, variables.begin(), variables.end());
    return excerpt;
  }

  void record(const std::string& kind, u32 size, const Excerpt& original, const Components& components,
              const std::string& machine, const std::vector<std::string>& events) {
    const std::filesystem::path project = folder_ / fmt::format("plant{:05}", plants_++);
    write_rodin_project(project, components);
    const auto joined = [](const std::vector<std::string>& names) {
      std::string text;
      for (const std::string& name : names) text += (&name == names.data() ? "" : "|") + name;
      return text;
    };
    table_ += fmt::format("{}\t{}\t{}\t{}\t{}\t{}\n", kind, size, original.file, joined(original.events),
                          (machine.empty() ? project : project / (machine + ".bum")).string(), joined(events));
  }

  // Whole events

  /// Changes one clause, if any offers the change.
  bool change_one(std::vector<Element>& elements, const std::function<NodeId(Store&, NodeId)>& change) {
    std::vector<Element*> clauses;
    for (Element& element : elements)
      if (is_clause(element)) clauses.push_back(&element);
    random_.shuffle(clauses);
    return std::ranges::any_of(clauses, [&](Element* clause) {
      bool has_changed = false;
      change_formula(*clause, [&](Store& store, NodeId formula) {
        const NodeId changed = change(store, formula);
        has_changed = changed != none<NodeId>;
        return has_changed ? changed : formula;
      });
      return has_changed;
    });
  }

  bool spoil(const std::string& kind, std::vector<Element>& elements) {
    if (kind.ends_with("literal"))
      return change_one(elements,
                        [&](Store& store, NodeId formula) { return change_literal(store, formula, random_); });
    if (kind.ends_with("−"))
      return change_one(elements,
                        [&](Store& store, NodeId formula) { return swap_subtraction(store, formula, random_); });
    if (kind.ends_with("one name")) {
      // A variable that two clauses use: after the change, the event has one variable more.
      const auto is_reused = [&](const Element& variable) {
        return variable.kind == ElementKind::variable &&
               std::ranges::count_if(elements, [&](const Element& other) {
                 return std::ranges::count(names_in(other), variable.label) > 0;
               }) > 1;
      };
      const auto variable = std::ranges::find_if(elements, is_reused);
      if (variable == elements.end()) return false;
      const std::string name = variable->label;
      elements.insert(variable, {ElementKind::variable, "stray_name"});
      return change_one(elements, [&](Store& store, NodeId formula) {
        return rename_one_occurrence(store, formula, store.names.intern(name), store.names.intern("stray_name"));
      });
    }
    if (kind == "deleted" || kind == "replaced") {
      auto victim = elements.begin();
      while (!is_clause(*victim)) victim = elements.begin() + random_.below(elements.size());
      elements.erase(victim);
    }
    if (kind == "inserted" || kind == "replaced") {
      elements.insert(elements.begin() + 1, {ElementKind::variable, "extra_count"});
      elements.push_back({ElementKind::guard, "extra", fmt::format("extra_count < {}", 1000 + random_.below(9000))});
    }
    return true;
  }

  bool plant_event(const std::string& kind) {
    const Source& source = random_.pick(sources_);
    const bool is_near = kind == "inserted" || kind == "deleted" || kind == "replaced";
    const std::vector<ClauseId>& clauses = machine_of(source).events[source.event].clauses;
    if (clauses.size() < (is_near ? 6 : 4)) return false;
    const Excerpt original = excerpt_of(source, clauses);
    Components copy = original.components;
    if (!spoil(kind, copy[1].elements)) return false;
    const std::string event = kind == "reordered" ? original.events[0] : rename(copy, random_).at(original.events[0]);
    if (kind != "renamed" && !kind.starts_with("look")) reorder(copy, random_);
    if (kind == "commuted" || kind == "rewritten") commute_all(copy, random_);
    if (kind == "rewritten") reword_all(copy, random_);
    record(kind, 0, original, copy, "planted", {event});
    return true;
  }

  bool plant_project() {
    const ReadProject& read = *random_.pick(sound_projects_);
    Components copy = read.project.sources;
    if (std::ranges::none_of(read.project.components,
                             [](const Component& component) { return component.clauses.size() >= 8; }))
      return false;
    rename(copy, random_);
    reorder(copy, random_);
    commute_all(copy, random_);
    reword_all(copy, random_);
    record("whole project, all four", 0, {read.path, {""}}, copy, "", {""});
    return true;
  }

  // Fragments

  std::vector<ClauseId> some_of(std::vector<ClauseId> clauses, std::size_t count) {
    random_.shuffle(clauses);
    clauses.resize(std::min(count, clauses.size()));
    return clauses;
  }

  static bool share_a_variable(const Source& source, std::span<const ClauseId> left, std::span<const ClauseId> right) {
    const Component& machine = machine_of(source);
    for (const ClauseId one : left)
      for (const ClauseId other : right)
        for (const SymbolId symbol : machine.symbols_of(machine.clauses[one]))
          if (source.read->project.symbols[symbol].kind == SymbolKind::variable &&
              std::ranges::count(machine.symbols_of(machine.clauses[other]), symbol) > 0)
            return true;
    return false;
  }

  std::optional<Excerpt> part_of_event() {
    const Source& source = random_.pick(sources_);
    const std::vector<ClauseId> clauses =
        some_of(machine_of(source).events[source.event].clauses, 4 + random_.below(3));
    return clauses.size() < 4 ? std::nullopt : std::optional(excerpt_of(source, clauses));
  }

  std::optional<Excerpt> two_events(Extent extent) {
    const Source& source = random_.pick(sources_);
    const auto other = id_at<EventId>(random_.below(machine_of(source).events.size()));
    if (other == source.event || !is_suitable(source.read->project, source.machine, other)) return std::nullopt;
    const auto taken_from = [&](EventId event) {
      const std::vector<ClauseId>& all = machine_of(source).events[event].clauses;
      const std::size_t half = (all.size() + 1) / 2;
      return some_of(all, extent == Extent::whole ? all.size() : std::max<std::size_t>(half, 2 + random_.below(3)));
    };
    std::vector<ClauseId> clauses = taken_from(source.event);
    const std::vector<ClauseId> more = taken_from(other);
    if (!share_a_variable(source, clauses, more)) return std::nullopt;
    clauses.insert(clauses.end(), more.begin(), more.end());
    return excerpt_of(source, clauses);
  }

  std::optional<Excerpt> linked_invariants() {
    const Source& source = random_.pick(sources_);
    const Component& machine = machine_of(source);
    std::vector<ClauseId> chosen;
    std::set<std::string> texts;
    const std::size_t wanted = 4 + random_.below(3);
    for (const ClauseId id : some_of(to_ids(machine), machine.clauses.size()))
      if (const StatedClause& clause = machine.clauses[id];
          chosen.size() < wanted && clause.role == Role::invariant && clause.well_formed &&
          (chosen.empty() || share_a_variable(source, chosen, {&id, 1})) &&
          texts.insert(print_formula(source.read->project.store, clause.formula)).second)
        chosen.push_back(id);
    return chosen.size() < 4 ? std::nullopt : std::optional(excerpt_of(source, chosen));
  }

  static std::vector<ClauseId> to_ids(const Component& machine) {
    std::vector<ClauseId> ids;
    for (const ClauseId id : machine.clauses.ids()) ids.push_back(id);
    return ids;
  }

  /// Renames the excerpt and mixes its clauses into the invariants and events of a copy of a foreign project.
  /// Whole events are added as they are.
  bool plant_fragment(const std::string& kind, const std::optional<Excerpt>& original, Extent extent = Extent::part) {
    const Source& host = random_.pick(sources_);
    if (!original || original->file.starts_with(host.read->path + "/") || machine_of(host).events.size() < 4 ||
        machine_of(host).clauses.size() > 200)
      return false;
    Components moved = original->components;
    rename(moved, random_);
    Components project = host.read->project.sources;
    auto& elements = project[machine_of(host).source].elements;
    std::vector<std::string> targets;
    for (const Element& element : elements)
      if (element.kind == ElementKind::event && element.label != init_label &&
          element.label.find('|') == std::string::npos)
        targets.push_back(element.label);
    random_.shuffle(targets);
    std::vector<std::string> events;
    for (const Element& element : moved[1].elements) {
      if (extent == Extent::whole) {
        if (element.kind == ElementKind::event) events.push_back(element.label);
        elements.insert(element.kind == ElementKind::variable ? elements.begin() : elements.end(), element);
        continue;
      }
      if (element.kind == ElementKind::event) events.push_back(targets.at(events.size()));
      const auto is_target = [&](const Element& event) {
        return event.kind == ElementKind::event && event.label == events.back();
      };
      if (element.kind != ElementKind::event)
        elements.insert(
            is_inside_event(element.kind) ? std::ranges::find_if(elements, is_target) + 1 : elements.begin(), element);
    }
    const std::string machine = project[machine_of(host).source].name;
    project.push_back(moved[0]);
    reorder(project, random_);
    record(kind, original->size, *original, project, machine, events.empty() ? std::vector<std::string>{""} : events);
    return true;
  }

  std::filesystem::path folder_;
  Random random_;
  std::vector<Source> sources_;
  std::vector<const ReadProject*> sound_projects_;
  std::string table_;
  u32 plants_ = 0;
};

} // namespace

std::string plant(std::span<const ReadProject> corpus, const std::filesystem::path& folder, u32 count, u64 seed) {
  return Planter(corpus, folder, seed).run(count);
}

} // namespace evtclone

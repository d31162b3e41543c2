// A project's text while it is rewritten: its plain translation, less what it inherits and what modules say for it.
#pragma once

#include "evt/structured/specification.h"
#include "modularise/inheritance.h"

namespace evtclone {

/// What one instance of a module does to its host.
struct Handover {
  /// What the module says of one event, besides clauses.
  struct EventPart {
    EventId event = none<EventId>;
    std::vector<NameId> parameters;
    bool says_extended = false;
    bool says_status = false;
  };

  ComponentId host = none<ComponentId>;
  Use use;
  bool is_in_event = false;                         ///< `uses`, in the one event that it has a part of
  std::vector<std::pair<ClauseId, NodeId>> clauses; ///< each with the way in which the module spells it
  std::vector<EventPart> events;
  std::vector<NameId> declared; ///< the host's own names that the module declares
};

/// How a component declares a set, constant or variable.
struct Origin {
  ComponentId component = none<ComponentId>;
  NodeId set = none<NodeId>; ///< of `x : ℕ`, which says more than a sort
};

class Draft {
public:
  explicit Draft(Project& project);

  Project& project() const { return project_; }
  /// The specification of the theories' operators; null if there are none.
  const SpecDefinition* theories() const;
  NameId name_of(ComponentId component) const { return hosts_[component].plain->name; }
  /// The name of the specification that has the component's imports and declarations, if they stand apart.
  NameId data_name_of(ComponentId component) const { return hosts_[component].data_name; }
  bool imports(ComponentId component, ComponentId other) const;
  /// Where a name that this component can use is declared.
  Origin origin_of(ComponentId component, NameId name) const;
  /// Whether the component can use a carrier set of this name.
  bool has_sort(ComponentId component, NameId name) const;
  /// Whether the project has a set, constant, variable or theory operator of this name.
  bool has_symbol(std::string_view name) const;

  /// Whether the component still writes it as a clause.
  bool is_written(ClauseRef ref) const { return hosts_[ref.component].edits.is_written[ref.clause]; }
  /// Whether the event is extended, and drops nothing.
  bool extends_whole(ComponentId component, EventId event) const;
  u32 extended_events() const;
  u32 inherited_clauses() const { return inherited_clauses_; }

  /// Must come before any handover.
  void inherit(IdVector<ComponentId, Inheritance> inheritance);
  /// The declarations of the components in `split` move to a specification of their own, for modules to be `given`.
  void hand_over(std::span<const Handover> handovers, std::span<const ComponentId> split);
  /// By how many tokens that would shorten the components.
  i64 gain_of(std::span<const Handover> handovers, std::span<const ComponentId> split);

  /// The tokens of its text, without any module's.
  i64 length() const;
  /// The component's specification, after that of its data if they stand apart.
  std::vector<SpecDefinition> definitions(ComponentId component) const;

  struct Excerpt {
    std::set<ClauseId> laws; ///< axioms and invariants
    std::set<EventId> events;
  };
  /// That part of the component as `translate` prints it, and as it is now, with the instances of this module.
  std::pair<BasicSpec, BasicSpec> before_and_after(ComponentId component, const Excerpt& excerpt, NameId module) const;

private:
  struct EventEdits {
    std::vector<Use> uses;
    std::set<NameId> parameters; ///< that a module binds
    bool is_used = false;        ///< a `use` has a part of it
    bool says_extended = false;
    bool says_status = false;
  };
  struct Edits {
    IdVector<ClauseId, bool> is_written;
    std::map<EventId, EventEdits> events;
    std::vector<Use> uses; ///< `next_event` is still an event of the component
    std::set<NameId> declared;
    bool is_split = false;
  };
  struct Host {
    const SpecDefinition* plain = nullptr;
    const Spec* imports = nullptr;
    const BasicSpec* own = nullptr;
    NameId data_name = none<NameId>;
    std::vector<ComponentId> ancestors; ///< sorted
    std::map<NameId, NodeId> declarations;
    std::map<EventId, Extension> extensions;
    Edits edits;
  };

  void read_plain(ComponentId component, const SpecDefinition& plain);
  void apply(std::span<const Handover> handovers, std::span<const ComponentId> split);
  void apply(const Handover& handover);
  std::optional<EventBlock> event_block(ComponentId component, EventId event) const;
  void add_events(BasicSpec& spec, ComponentId component, std::span<const EventId> events) const;
  std::vector<SpecDefinition> definitions(ComponentId component, std::span<const EventId> events) const;
  i64 length_of(const std::map<ComponentId, std::vector<EventId>>& parts) const;

  Project& project_;
  Document plain_;
  IdVector<ComponentId, Host> hosts_;
  std::set<std::string_view> symbol_names_;
  std::map<ClauseRef, NodeId> spellings_; ///< of the clauses that modules have taken
  u32 inherited_clauses_ = 0;
};

} // namespace evtclone

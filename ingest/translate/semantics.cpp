#include "ingest/translate/semantics.h"

#include "evt/typing.h"

#include <tsl/robin_set.h>

namespace evtclone {
namespace {

class Semantics {
public:
  explicit Semantics(Project& project)
      : project_(project), meanings_(project.components.size()), bodies_(project.components.size()) {}

  IdVector<ComponentId, Presentation> run() {
    const Signature theories = embed_first_order(project_.store, theory_signature(project_));
    for (u32 position = 0; position < project_.dependency_order.size(); ++position) {
      const ComponentId id = project_.dependency_order[position];
      meanings_[id].signature = theories;
      import_contexts_and_invariants(id);
      add_own_symbols(id);
      if (project_.components[id].abstraction != none<ComponentId>) import_events(id);
      add_own_sentences(id, position);
    }
    return std::move(meanings_);
  }

private:
  void import_contexts_and_invariants(ComponentId id) {
    const Component& component = project_.components[id];
    Presentation& meaning = meanings_[id];
    std::vector<ComponentId> imports = component.contexts;
    if (component.abstraction != none<ComponentId>) imports.insert(imports.begin(), component.abstraction);
    tsl::robin_set<NodeId> seen;
    for (const ComponentId import : imports) {
      unite(project_.store, meaning.signature, meanings_[import].signature);
      for (const NodeId invariant : meanings_[import].invariants)
        if (seen.insert(invariant).second) meaning.invariants.push_back(invariant);
    }
  }

  void add_own_symbols(ComponentId id) {
    Signature& signature = meanings_[id].signature;
    for (const SymbolId introduced : project_.components[id].introduced) {
      const Symbol& symbol = project_.symbols[introduced];
      if (symbol.kind == SymbolKind::set)
        signature.sorts.insert(symbol.name);
      else
        (symbol.kind == SymbolKind::constant ? signature.constants : signature.variables)[symbol.name] =
            whole_or_unknown(project_.store.types, symbol.type);
    }
  }

  /// Each event takes the sentences of those it refines. An abstract event that nothing refines stays,
  /// unless a new event has taken its name.
  void import_events(ComponentId id) {
    const Component& machine = project_.components[id];
    const Presentation& abstract = meanings_[machine.abstraction];
    Presentation& meaning = meanings_[id];
    std::map<NameId, std::vector<NameId>> heirs;
    for (const Event& event : machine.events) {
      if (project_.store.names[event.name] != init_label) heirs[event.name];
      for (const EventId refined : event.refines)
        heirs[project_.abstract_event(machine, refined).name].push_back(event.name);
    }
    for (const auto& entry : heirs)
      if (project_.store.names[entry.first] != init_label) meaning.signature.events.erase(entry.first);
    for (const Block& block : abstract.blocks) {
      const auto found = heirs.find(block.event);
      if (found == heirs.end())
        meaning.blocks.push_back(block);
      else
        for (const NameId heir : found->second) meaning.blocks.push_back({heir, block.body, block.origin});
    }
  }

  void add_own_sentences(ComponentId id, u32 origin) {
    const Component& component = project_.components[id];
    Presentation& meaning = meanings_[id];
    std::vector<NodeId> variants;
    for (const StatedClause& clause : component.clauses)
      if (clause.event == none<EventId>)
        (clause.role == Role::variant ? variants : meaning.invariants).push_back(clause.formula);
    for (const Event& event : component.events) {
      EventBody body;
      if (event.extended) body.inherit(*bodies_[component.abstraction][event.refines[0]]);
      for (const SymbolId parameter : event.parameters) body.parameters.push_back(project_.symbols[parameter].name);
      for (const SymbolId parameter : event.witnessed) body.witnessed.push_back(project_.symbols[parameter].name);
      for (const ClauseId clause : event.clauses) body.clauses.push_back(component.clauses[clause]);
      bodies_[id].add(std::make_shared<EventBody>(std::move(body)));
      meaning.signature.events[event.name] = event.status;
      meaning.blocks.push_back({event.name, bodies_[id].back(), origin});
    }
    add_variant_blocks(project_.store, meaning, variants, origin);
  }

  Project& project_;
  IdVector<ComponentId, Presentation> meanings_;
  IdVector<ComponentId, IdVector<EventId, std::shared_ptr<const EventBody>>> bodies_;
};

} // namespace

Signature theory_signature(const Project& project) {
  Signature signature;
  for (const auto& [name, declared] : project.store.theory) {
    TheoryOperator& profile = signature.operators[name] = declared;
    for (TypeId& argument : profile.arguments) argument = whole_or_unknown(project.store.types, argument);
    profile.result = whole_or_unknown(project.store.types, profile.result);
  }
  return signature;
}

IdVector<ComponentId, Presentation> presentations_of(Project& project) { return Semantics(project).run(); }

} // namespace evtclone

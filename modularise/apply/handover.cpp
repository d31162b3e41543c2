#include "modularise/apply/handover.h"

#include "formula/terms.h"

namespace evtclone {

Handover handover_of(const Pattern& pattern, const Instance& instance, const Host& module,
                     std::span<const ClauseId> lines, Use use) {
  Handover result{std::move(use), pattern.idea() == Idea::family};
  std::map<EventId, Handover::EventPart> events;
  std::optional<u32> first_own;
  for (u32 row = 0; row < pattern.rows(); ++row) {
    if (!instance.has(row)) continue;
    const Line& line = instance.line(row);
    result.lines.emplace_back(instance.index->clauses[instance.clauses[row]].line,
                              line.is_quoted ? row_for(pattern.first(), row, instance) : none<NodeId>);
    if (line.event == none<EventId>) continue;
    const EventBlock& block = module.events[module.lines[lines[row]].event].block;
    Handover::EventPart& part =
        events.try_emplace(line.event, Handover::EventPart{line.event, {}, block.extended, block.status.has_value()})
            .first->second;
    for (const u32 column : pattern.columns_of(row))
      if (pattern.columns()[column].kind == SymbolKind::parameter)
        part.parameters.push_back(instance.symbol(column).name);
    const u32 event = pattern.columns_of(row)[0];
    if (pattern.columns()[event].kind == SymbolKind::event &&
        (pattern.columns()[event].varies || instance.name(event) != pattern.first().name(event)))
      first_own = std::min(first_own.value_or(index_of(line.event)), index_of(line.event));
  }
  for (auto& entry : events) result.events.push_back(std::move(entry.second));
  if (pattern.idea() == Idea::shared && (!module.own.empty() || events.size() != 1)) {
    result.use.place = UsePlace::first;
  } else if (!events.empty()) {
    result.use.place = UsePlace::among_events;
    const bool starts_with_init = events.size() > 1 && instance.host().event_name(result.events[0].event) == init_label;
    result.use.next_event = first_own.value_or(index_of(result.events[starts_with_init ? 1 : 0].event));
  }
  return result;
}

BasicSpec borrowed_by(const Host& module) {
  Store& store = module.store;
  BasicSpec borrowed;
  std::set<NameId> sorts;
  for (const auto& [name, symbol] : module.scope) {
    store.types.substitute(symbol.type, [&](NameId sort) { return sorts.insert(sort), none<TypeId>; });
    if (has_sort(symbol.kind) && !module.formals.contains(name) && !module.declares(name))
      (symbol.kind == SymbolKind::constant ? borrowed.constants : borrowed.variables)
          .push_back({name, type_expression(store, symbol.type)});
  }
  std::ranges::copy_if(sorts, std::back_inserter(borrowed.sorts), [&](NameId sort) {
    return !module.formals.contains(sort) && !module.declares(sort) && store.theory_operator(sort) == nullptr;
  });
  return borrowed;
}

std::optional<Spec> given_for(const Host& module, const BasicSpec& borrowed, Store& store, const Host* host) {
  if (borrowed.empty()) return module.frame.formal ? std::nullopt : std::optional(Spec());
  std::vector<NameId> names = borrowed.sorts;
  for (const auto* list : {&borrowed.constants, &borrowed.variables})
    for (const Declaration& item : *list) names.push_back(item.name);
  if (host != nullptr)
    for (NameId& name : names) name = host->store.names.find(module.store.names[name]);
  const ComponentId origin = host == nullptr ? none<ComponentId> : host->draft->first_with(host->component, names);
  if (origin != none<ComponentId>) return reference_to(store.names.intern(host->draft->host(origin).name()));
  return basic_spec(imported(store, module.store, borrowed));
}

BasicSpec imported(Store& target, const Store& source, BasicSpec declarations) {
  if (&target == &source) return declarations;
  for (NameId& sort : declarations.sorts) sort = target.names.intern(source.names[sort]);
  for (auto* list : {&declarations.constants, &declarations.variables})
    for (Declaration& item : *list)
      item = {target.names.intern(source.names[item.name]),
              item.set == none<NodeId> ? item.set : import_formula(target, source, item.set)};
  return declarations;
}

} // namespace evtclone

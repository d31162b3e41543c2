#include "modularise/module.h"

#include "evt/typing.h"
#include "formula/printer.h"
#include "modularise/purpose.h"

#include <algorithm>

namespace evtclone {
namespace {

bool is_data(SymbolKind kind) { return kind == SymbolKind::set || has_sort(kind); }

} // namespace

Module::Module(const Plan& plan, std::string name)
    : plan_(plan), interface_(interface_of(plan)), name_(std::move(name)) {
  add_entries();
  copy_clauses();
  infer_sorts();
  add_sorts_of_entries();
  place_entries();
  fold_memberships();
}

/// A name that the module has as the first instance does.
u32 Module::add_kept(NameId name, SymbolKind kind, TypeId sort) {
  const Store& theirs = plan_.first().holder->store();
  const NameId ours = store_.names.intern(theirs.names[name]);
  const auto known =
      std::ranges::find_if(entries_, [&](const Entry& entry) { return entry.name == ours && entry.kind == kind; });
  if (known != entries_.end()) return static_cast<u32>(known - entries_.begin());
  names_.emplace(theirs.names[name]);
  entries_.push_back({ours, kind, import_type(store_, theirs, sort)});
  if (const TheoryOperator* operation = kind == SymbolKind::operation ? theirs.theory_operator(name) : nullptr) {
    TheoryOperator& profile = store_.theory[ours] = *operation;
    for (TypeId& argument : profile.arguments) argument = import_type(store_, theirs, argument);
    profile.result = import_type(store_, theirs, profile.result);
    uses_theory_ = true;
  }
  return size32(entries_) - 1;
}

void Module::add_entries() {
  const Holder& holder = *plan_.first().holder;
  entry_at_.resize(plan_.columns().size());
  for (u32 column = 0; column < entry_at_.size(); ++column) {
    const HeldSymbol& held = plan_.first().symbol(column);
    if (interface_.bindings[column] == Binding::argument) continue;
    const auto keep = [&](const HeldSymbol& symbol) {
      const u32 entry = add_kept(symbol.name, symbol.kind, symbol.type);
      if (interface_.bindings[column] == Binding::word) entries_[entry].column = column;
      if (interface_.bindings[column] == Binding::user) entries_[entry].name = store_.names.intern(name_);
      return entry;
    };
    if (held.expression == none<NodeId>)
      entry_at_[column] = keep(held);
    else
      for (const Identifier name : free_identifiers(holder.store(), held.expression))
        keep(holder.symbols[holder.globals.at(name.name)]);
  }
  for (const auto& [column, name] : name_parameters(plan_, interface_, names_)) {
    entry_at_[column] = size32(entries_);
    entries_.push_back({.name = store_.names.intern(name),
                        .kind = plan_.columns()[column].kind,
                        .source = Source::formal,
                        .column = column});
  }
  for (u32 column = 0; column < entry_at_.size(); ++column)
    if (interface_.bindings[column] == Binding::argument) entry_at_[column] = entry_at_[plan_.columns()[column].leader];
}

void Module::copy_clauses() {
  const Instance& first = plan_.first();
  const Holder& holder = *first.holder;
  for (u32 row = 0; row < plan_.rows(); ++row) {
    BodyClause body{{first.clause(row).role,
                     import_formula(store_, holder.store(), holder.formula(first.clauses[row], plan_.view()))},
                    plan_.event_of(row)};
    std::map<NameId, NodeId> expressions;
    std::map<NameId, NameId> renamed;
    for (const u32 column : plan_.columns_of(row).subspan(body.event ? 1 : 0)) {
      const HeldSymbol& held = first.symbol(column);
      const NameId written = store_.names.intern(holder.store().names[held.name]);
      if (const std::optional<u32> entry = entry_at_[column]) {
        body.uses.push_back(*entry);
        if (entries_[*entry].name != written) renamed[written] = entries_[*entry].name;
        continue;
      }
      expressions[written] = import_formula(store_, holder.store(), held.expression);
      for (const Identifier name : free_identifiers(holder.store(), held.expression))
        body.uses.push_back(add_kept(name.name, holder.symbols[holder.globals.at(name.name)].kind, Types::unknown));
    }
    if (!renamed.empty() || !expressions.empty())
      body.formula = substitute(store_, body.formula, [&](Identifier name) {
        if (renamed.contains(name.name)) return store_.identifier(renamed.at(name.name), name.form);
        return expressions.contains(name.name) ? expressions.at(name.name) : none<NodeId>;
      });
    clauses_.push_back(std::move(body));
  }
}

/// A parameter has the sort that it has in all instances. Otherwise what the clauses leave open becomes a formal sort.
void Module::infer_sorts() {
  const Holder& holder = *plan_.first().holder;
  TypeInference inference(store_);
  std::vector<TypeTerm> terms;
  for (Entry& entry : entries_) {
    if (entry.kind == SymbolKind::set) entry.sort = store_.types.power(store_.types.given(entry.name));
    if (entry.source == Source::formal && has_sort(entry.kind) && entry.column && keeps_sort(plan_, *entry.column))
      entry.sort = import_type(store_, holder.store(), holder.sort_of(plan_.first().symbols[*entry.column]));
    terms.push_back(inference.term_for(entry.sort));
  }
  // Each event has its own parameters, whatever their names.
  std::map<std::pair<std::optional<u32>, u32>, TypeTerm> parameters;
  for (const BodyClause& clause : clauses_) {
    for (const u32 entry : clause.uses)
      inference.declare(entries_[entry].name,
                        entries_[entry].kind != SymbolKind::parameter
                            ? terms[entry]
                            : parameters.try_emplace({clause.event, entry}, inference.term_for()).first->second);
    if (inference.check(clause.formula)) well_sorted_ = false;
  }
  std::map<TypeTerm, TypeId> formal_sorts;
  const auto name_open = [&](TypeTerm open) {
    const auto [entry, is_new] = formal_sorts.try_emplace(open);
    if (!is_new) return entry->second;
    const std::string name = first_free(std::array<std::string, 4>{"T", "U", "V", "W"}, [&](const std::string& wish) {
      return names_.contains(wish) || plan_.first().holder->draft().has_symbol(wish);
    });
    entry->second = store_.types.given(store_.names.intern(*names_.insert(name).first));
    entries_.push_back(
        {store_.names.intern(name), SymbolKind::set, store_.types.power(entry->second), none<NodeId>, Source::formal});
    return entry->second;
  };
  for (std::size_t i = 0; i < terms.size(); ++i)
    if (entries_[i].source == Source::formal && has_sort(entries_[i].kind)) {
      const TypeId sort = inference.solve(terms[i], name_open);
      entries_[i].sort = sort;
    }
}

/// Sorts that occur only in the sorts of other symbols.
void Module::add_sorts_of_entries() {
  std::vector<NameId> mentioned;
  for (const Entry& entry : entries_)
    if (has_sort(entry.kind))
      store_.types.substitute(entry.sort, [&](NameId name) { return mentioned.push_back(name), none<TypeId>; });
  const Store& theirs = plan_.first().holder->store();
  for (const NameId name : mentioned) {
    if (std::ranges::any_of(entries_,
                            [&](const Entry& entry) { return entry.name == name && entry.kind == SymbolKind::set; }))
      continue;
    if (theirs.theory_operator(theirs.names.find(store_.names[name])) != nullptr)
      uses_theory_ = true;
    else
      entries_.push_back({name, SymbolKind::set, store_.types.power(store_.types.given(name))});
  }
}

std::string_view Module::name_in(const Instance& instance, const Entry& entry) const {
  return entry.column ? instance.name(*entry.column) : store_.names[entry.name];
}

/// A name comes from a named specification if all hosts import the one that declares it. A module with no parameters
/// declares the others itself, and any other lists them after `given`.
void Module::place_entries() {
  const Holder& first = *plan_.first().holder;
  const Draft& draft = first.draft();
  std::vector<ComponentId> origins;
  const bool is_generic = !interface_.arguments.empty() || !interface_.words.empty() || plan_.idea() == Idea::family;
  for (Entry& entry : entries_) {
    if (entry.source == Source::formal || !is_data(entry.kind)) continue;
    entry.origin = draft.origin_of(first.component(), first.store().names.find(store_.names[entry.name])).component;
    const bool is_common =
        entry.origin != none<ComponentId> && std::ranges::all_of(plan_.instances(), [&](const Instance& instance) {
          return instance.holder->project() == first.project() &&
                 (instance.holder->component() == entry.origin ||
                  draft.imports(instance.holder->component(), entry.origin));
        });
    entry.source = is_common ? Source::named_spec : (is_generic ? Source::listed : Source::body);
    if (is_common && std::ranges::count(origins, entry.origin) == 0) origins.push_back(entry.origin);
  }
  std::ranges::sort(origins);
  for (const ComponentId origin : origins) {
    if (std::ranges::any_of(origins, [&](ComponentId other) { return draft.imports(other, origin); })) continue;
    const bool is_host = origin == first.component();
    if (is_host) split_hosts_.push_back(origin);
    givens_.emplace_back(origin, first.store().names[is_host ? draft.data_name_of(origin) : draft.name_of(origin)]);
  }
}

/// The set of `x : ℕ`, if all instances declare their x so, and the module has the names in it before x.
std::optional<NodeId> Module::common_set(const Entry& entry) const {
  std::optional<NodeId> first;
  std::string text;
  for (const Instance& instance : plan_.instances()) {
    const Holder& holder = *instance.holder;
    const NodeId set =
        holder.draft().origin_of(holder.component(), holder.store().names.find(name_in(instance, entry))).set;
    if (set == none<NodeId> || (first && print_formula(holder.store(), set) != text)) return std::nullopt;
    if (!first) first = set, text = print_formula(holder.store(), set);
  }
  const Holder& holder = *plan_.first().holder;
  for (const Identifier name : free_identifiers(holder.store(), first.value_or(none<NodeId>))) {
    const auto known = std::ranges::find(entries_, store_.names.find(holder.store().names[name.name]), &Entry::name);
    if (known == entries_.end() || known->column || !is_data(known->kind) ||
        (known->kind != SymbolKind::set && known->source != Source::named_spec))
      return std::nullopt;
  }
  return first;
}

void Module::fold_memberships() {
  for (Entry& entry : entries_)
    if (has_sort(entry.kind) && (entry.source == Source::formal || entry.source == Source::body))
      if (const std::optional<NodeId> set = common_set(entry)) {
        const NodeId ours = import_formula(store_, plan_.first().holder->store(), *set);
        // With a formal sort in its place, the set would not give the parameter its sort.
        bool is_generic = false;
        store_.types.substitute(entry.sort, [&](NameId name) {
          is_generic |= std::ranges::any_of(
              entries_, [&](const Entry& other) { return other.name == name && other.source == Source::formal; });
          return none<TypeId>;
        });
        if (!is_generic) entry.set = ours;
      }
}

void Module::declare(BasicSpec& spec, const Entry& entry) {
  if (entry.kind == SymbolKind::set) spec.sorts.push_back(entry.name);
  if (entry.kind == SymbolKind::event) spec.events.push_back({entry.name});
  if (entry.kind == SymbolKind::parameter) spec.parameters.push_back({entry.name});
  if (has_sort(entry.kind))
    (entry.kind == SymbolKind::constant ? spec.constants : spec.variables)
        .push_back({entry.name, entry.set != none<NodeId> ? entry.set : type_expression(store_, entry.sort)});
}

BasicSpec Module::declarations(Source source) {
  BasicSpec spec;
  for (const Entry& entry : entries_)
    if (entry.source == source) declare(spec, entry);
  return spec;
}

std::vector<std::pair<std::string, BasicSpec>> Module::borrowed() {
  std::vector<std::pair<std::string, BasicSpec>> specs;
  for (const auto& [given, name] : givens_) {
    BasicSpec& spec = specs.emplace_back(name, BasicSpec()).second;
    for (const Entry& entry : entries_)
      if (entry.source == Source::named_spec &&
          (entry.origin == given || plan_.first().holder->draft().imports(given, entry.origin)))
        declare(spec, entry);
  }
  return specs;
}

EventBlock Module::event_block(u32 column) const {
  EventBlock block{entries_[entry_at_[column].value_or(0)].name};
  for (const BodyClause& clause : clauses_) {
    if (clause.event != column) continue;
    block.body.clauses.push_back(clause);
    for (const u32 entry : clause.uses)
      if (entries_[entry].kind == SymbolKind::parameter && !block.body.binds(entries_[entry].name))
        block.body.parameters.push_back(entries_[entry].name);
  }
  if (interface_.bindings[column] == Binding::user) return block;
  const auto status_in = [&](const Instance& instance) {
    return instance.holder->source().events[instance.symbol(column).event].status;
  };
  const Status status = status_in(plan_.first());
  if (status != Status::ordinary &&
      std::ranges::count(plan_.instances(), status, status_in) == std::ssize(plan_.instances()))
    block.status = status;
  block.extended = std::ranges::all_of(plan_.instances(), [&](const Instance& instance) {
    return instance.holder->draft().extends_whole(instance.holder->component(), instance.symbol(column).event);
  });
  return block;
}

SpecDefinition Module::definition() {
  BasicSpec body = declarations(Source::body);
  std::set<u32> events;
  for (const BodyClause& clause : clauses_) {
    if (!clause.event) body.axioms.push_back(clause.formula);
    if (clause.event && events.insert(*clause.event).second) body.events.push_back(event_block(*clause.event));
  }
  std::vector<std::string> names;
  for (u32 column = 0; column < entry_at_.size(); ++column)
    names.emplace_back(entry_at_[column] ? store_.names[entries_[entry_at_[column].value_or(0)].name]
                                         : plan_.first().name(column));
  SpecDefinition result{.name = store_.names.intern(name_),
                        .body = basic_spec(std::move(body)),
                        .comment = describe_module(plan_, names)};
  BasicSpec formal = declarations(Source::formal);
  formal.words = interface_.words;
  if (!formal.empty()) result.formal = basic_spec(std::move(formal));
  std::vector<Spec> named;
  for (const auto& given : givens_) named.push_back(reference_to(store_.names.intern(given.second)));
  Spec given = combined(SpecKind::enrichment,
                        {combined(SpecKind::sum, std::move(named)), basic_spec(declarations(Source::listed))});
  if (given.kind != SpecKind::basic || !given.basic.empty() || !result.formal) result.given = std::move(given);
  return result;
}

/// As they are printed, less the sorts that follow from the others.
std::vector<const Module::Entry*> Module::formals_in_order() const {
  std::vector<const Entry*> formals;
  std::set<NameId> implied;
  Types types = store_.types;
  for (const Entry& entry : entries_)
    if (entry.source == Source::formal && has_sort(entry.kind))
      types.substitute(entry.sort, [&](NameId name) { return implied.insert(name), none<TypeId>; });
  using enum SymbolKind;
  for (const SymbolKind kind : {set, constant, variable, event, parameter})
    for (const Entry& entry : entries_)
      if (entry.source == Source::formal && entry.kind == kind && (kind != set || !implied.contains(entry.name)))
        formals.push_back(&entry);
  return formals;
}

bool Module::lists_names() const { return std::ranges::count(entries_, Source::listed, &Entry::source) > 0; }

std::vector<std::string> Module::parameters() const {
  std::vector<std::string> names;
  for (const Entry* entry : formals_in_order()) names.emplace_back(store_.names[entry->name]);
  names.insert(names.end(), interface_.words.begin(), interface_.words.end());
  return names;
}

NodeId Module::argument(const Instance& instance, const Entry& entry) const {
  Store& store = instance.holder->store();
  if (entry.column && instance.symbol(*entry.column).expression != none<NodeId>)
    return instance.symbol(*entry.column).expression;
  return store.identifier(store.names.intern(name_in(instance, entry)));
}

Handover Module::handover(u32 position) const {
  const Instance& instance = plan_.instances()[position];
  const Holder& holder = *instance.holder;
  Store& store = holder.store();
  Handover result{holder.component(),
                  {.module = store.names.intern(name_), .words = interface_.changes[position]},
                  plan_.idea() == Idea::family};
  for (const Entry* entry : formals_in_order()) result.use.arguments.push_back(argument(instance, *entry));
  std::map<u32, Handover::EventPart> events;
  for (u32 row = 0; row < plan_.rows(); ++row) {
    const BodyClause& clause = clauses_[row];
    std::map<NameId, const Entry*> used;
    for (const u32 entry : clause.uses) used[store.names.intern(store_.names[entries_[entry].name])] = &entries_[entry];
    result.clauses.emplace_back(instance.clause(row).source,
                                substitute(store, import_formula(store, store_, clause.formula), [&](Identifier name) {
                                  if (!used.contains(name.name)) return none<NodeId>;
                                  const NodeId image = argument(instance, *used.at(name.name));
                                  return name.form == Form::primed ? store.identifier(store[image].name, name.form)
                                                                   : image;
                                }));
    if (!clause.event) continue;
    const auto [part, is_new] = events.try_emplace(*clause.event, Handover::EventPart{instance.clause(row).event});
    if (is_new) {
      const EventBlock block = event_block(*clause.event);
      part->second.says_extended = block.extended;
      part->second.says_status = block.status.has_value();
    }
    for (const u32 column : plan_.columns_of(row))
      if (plan_.columns()[column].kind == SymbolKind::parameter)
        part->second.parameters.push_back(instance.symbol(column).name);
  }
  for (const Entry& entry : entries_) {
    const NameId name = entry.source == Source::body ? store.names.intern(store_.names[entry.name]) : none<NameId>;
    if (name != none<NameId> &&
        (entry.set != none<NodeId> || holder.draft().origin_of(holder.component(), name).set == none<NodeId>))
      result.declared.push_back(name);
  }
  std::optional<u32> first_own;
  for (auto& [column, part] : events) {
    if (plan_.columns()[column].kind == SymbolKind::event && interface_.bindings[column] != Binding::fixed)
      first_own = std::min(first_own.value_or(index_of(part.event)), index_of(part.event));
    result.events.push_back(std::move(part));
  }
  if (!result.events.empty()) {
    result.use.place = UsePlace::among_events;
    result.use.next_event = first_own.value_or(index_of(result.events[0].event));
  }
  if (!result.declared.empty()) result.use.place = UsePlace::first;
  return result;
}

} // namespace evtclone

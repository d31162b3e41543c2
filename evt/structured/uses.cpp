#include "evt/structured/uses.h"

#include "base/text.h"
#include "evt/structured/symbol_map.h"
#include "evt/structured/word_change.h"
#include "evt/typing.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

struct Formal {
  NameId name = none<NameId>;
  SymbolKind kind = SymbolKind::constant;
  u32 offset = 0;
};

/// A parameter may have the name of something that is given, which it then hides.
Signature formal_signature(const UsableModule& module) {
  Signature formal;
  if (module.formal == nullptr) return formal;
  const Signature& all = module.flat.presentation.signature;
  formal.sorts.insert(module.formal->sorts.begin(), module.formal->sorts.end());
  for (const Declaration& item : module.formal->constants) formal.constants[item.name] = all.constants.at(item.name);
  for (const Declaration& item : module.formal->variables) formal.variables[item.name] = all.variables.at(item.name);
  for (const EventBlock& item : module.formal->events) formal.events.emplace(item.event, Status::ordinary);
  return formal;
}

/// The formal sorts that take an argument: those that do not follow from the sort of another parameter.
std::vector<NameId> sorts_with_arguments(Store& store, const BasicSpec& formal) {
  std::vector<NameId> sorts = formal.sorts;
  for (const auto* list : {&formal.constants, &formal.variables})
    for (const Declaration& item : *list)
      if (item.set != none<NodeId>)
        for (const Identifier name : free_identifiers(store, item.set)) std::erase(sorts, name.name);
  return sorts;
}

/// One use of a module.
class Application {
public:
  /// `event` is the one that says `uses`, if any.
  Application(Store& store, const UsableModule& module, const Use& use, NameId event, const Signature& host)
      : store_(store), module_(module), use_(use), host_(host), event_(event), formal_(formal_signature(module)) {}

  /// The module's sentences in the host's names.
  BasicSpec run() {
    if (event_ != none<NameId> && module_.body.events.size() != 1)
      fail(fmt::format("has {}, and 'uses' takes a module with one", counted(module_.body.events.size(), "event")));
    bind_arguments();
    change_words_of_names();
    BasicSpec result{.undeclared = module_.body.undeclared};
    for (const NodeId law : formal_laws()) result.axioms.push_back(translate(store_, fit_, law));
    for (const NodeId axiom : module_.body.axioms) result.axioms.push_back(translate(store_, fit_, axiom));
    for (const NodeId variant : module_.body.variants) result.variants.push_back(translate(store_, fit_, variant));
    for (const EventBlock& block : module_.body.events) result.events.push_back(image_of_event(block));
    return result;
  }

private:
  [[noreturn]] void fail(const std::string& fault) const {
    throw SpecError(use_.offset, fmt::format("'{}' {}", store_.names[use_.module], fault));
  }

  std::vector<Formal> formals() const {
    std::vector<Formal> list;
    if (module_.formal == nullptr) return list;
    const BasicSpec& formal = *module_.formal;
    const auto says_more = [](const EventBlock& event) { return event.status || !event.body.clauses.empty(); };
    if (uses_a_module(formal) || !formal.variants.empty() || std::ranges::any_of(formal.events, says_more) ||
        std::ranges::any_of(formal.parameters, [](const Declaration& item) { return item.set != none<NodeId>; }))
      fail("has more than declarations and axioms between its brackets; move the rest to its body");
    for (const NameId sort : sorts_with_arguments(store_, formal)) list.push_back({sort, SymbolKind::set});
    for (const Declaration& item : formal.constants) list.push_back({item.name, SymbolKind::constant, item.offset});
    for (const Declaration& item : formal.variables) list.push_back({item.name, SymbolKind::variable, item.offset});
    for (const EventBlock& item : formal.events)
      if (event_ == none<NameId> || item.event != module_.body.events[0].event)
        list.push_back({item.event, SymbolKind::event, item.offset});
    for (const Declaration& item : formal.parameters) list.push_back({item.name, SymbolKind::parameter, item.offset});
    if (!std::ranges::is_sorted(list, {}, &Formal::offset))
      fail("must list its parameters in the order sorts, ops, vars, events, any, for arguments to go by position");
    return list;
  }

  void bind_arguments() {
    const std::vector<Formal> list = formals();
    if (list.size() != use_.arguments.size()) {
      std::vector<std::string> names;
      for (const Formal& formal : list) names.emplace_back(store_.names[formal.name]);
      fail(fmt::format(
          "takes {}{}, not {}{}", counted(list.size(), "argument"),
          list.empty() ? "" : " (" + listed(names, names.size(), names.size()) + ")", use_.arguments.size(),
          use_.words.empty() ? "" : "; arguments go by position, and a pair needs brackets, as a ↦ b changes a word"));
    }
    Spec instance{.kind = SpecKind::instance, .name = use_.module, .offset = use_.offset};
    for (std::size_t i = 0; i < list.size(); ++i) {
      const NodeId argument = use_.arguments[i];
      if (list[i].kind != SymbolKind::parameter)
        instance.map.push_back({list[i].name, argument, std::nullopt, list[i].kind == SymbolKind::event, use_.offset});
      else if (store_.op(argument) == Op::identifier)
        parameters_[list[i].name] = store_[argument].name;
      else
        fail(fmt::format("needs a name for '{}'", store_.names[list[i].name]));
    }
    fit_ = fitting_morphism(store_, module_.flat.presentation, formal_, host_, instance);
    if (event_ != none<NameId>) fit_.events[module_.body.events[0].event] = {event_};
  }

  NameId reworded(NameId name) const {
    return use_.words.empty() ? name : store_.names.intern(with_words_changed(store_.names[name], use_.words));
  }

  /// The names that are no parameters must be the host's too, once their words are changed, and with the same sorts.
  void change_words_of_names() {
    for (const WordChange& change : use_.words)
      if (std::ranges::count_if(use_.words,
                                [&](const WordChange& other) { return is_same_word(other.from, change.from); }) > 1)
        fail(fmt::format("is given two changes of '{}'", change.from));
      else if (module_.formal == nullptr || std::ranges::none_of(module_.formal->words, [&](const std::string& word) {
                 return is_same_word(word, change.from);
               }))
        fail(fmt::format("does not list '{}' among its words", change.from));
    const Signature& known = module_.flat.presentation.signature;
    Signature used;
    const auto note = [&](NodeId formula, const EventBody& body) {
      for (const Identifier item : free_identifiers(store_, formula)) {
        const std::optional<SymbolKind> kind = known.kind_of(item.name);
        if (!kind || kind == SymbolKind::operation || body.binds(item.name) || formal_.kind_of(item.name)) continue;
        if (kind == SymbolKind::set)
          used.sorts.insert(item.name);
        else
          (kind == SymbolKind::constant ? used.constants : used.variables)[item.name] =
              known.type_of(store_.types, item.name);
        if (reworded(item.name) != item.name) fit_.rename(store_, *kind, item.name, reworded(item.name));
      }
    };
    for (const NodeId axiom : module_.body.axioms) note(axiom, {});
    for (const NodeId variant : module_.body.variants) note(variant, {});
    for (const NodeId law : formal_laws()) note(law, {});
    for (const EventBlock& block : module_.body.events) {
      for (const Clause& clause : block.body.clauses) note(clause.formula, block.body);
      for (const NodeId clause : block.without.clauses) note(clause, block.body);
      for (const NameId name : block.without.names) note(store_.identifier(name), block.body);
    }
    // A sort that the sentences do not name may still be changed in the sorts of their symbols.
    for (const NameId sort : known.sorts)
      if (!formal_.kind_of(sort) && reworded(sort) != sort && host_.sorts.contains(reworded(sort)))
        fit_.rename(store_, SymbolKind::set, sort, reworded(sort));
    if (const std::optional<std::string> fault = morphism_fault(store_, fit_, used, host_))
      fail("does not fit here: " + *fault);
  }

  /// `[vars n : ℕ]` says n ∈ ℕ of each argument.
  std::vector<NodeId> formal_laws() const {
    if (module_.formal == nullptr) return {};
    std::vector<NodeId> laws;
    for (const auto* list : {&module_.formal->constants, &module_.formal->variables})
      for (const Declaration& item : *list)
        if (item.set != none<NodeId> &&
            sort_named_by(store_, module_.flat.presentation.signature, item.set) == none<TypeId>)
          laws.push_back(store_.make(Op::member, {store_.identifier(item.name), item.set}));
    laws.insert(laws.end(), module_.formal->axioms.begin(), module_.formal->axioms.end());
    return laws;
  }

  EventBlock image_of_event(EventBlock block) const {
    block.event = fit_.events.contains(block.event) || store_.names[block.event] == init_label ? fit_.event(block.event)
                                                                                               : reworded(block.event);
    block.offset = use_.offset;
    if (store_.names[block.event] == init_label && block.status.value_or(Status::ordinary) != Status::ordinary)
      fail("would give Init a status, but that is always ordinary");
    Morphism local = fit_;
    std::set<NameId> images;
    const EventBody written = block.body;
    for (auto* list : {&block.body.parameters, &block.body.witnessed, &block.body.open})
      for (NameId& name : *list) {
        local.constants.erase(name);
        local.sorts.erase(name);
        name = local.variables[name] = parameters_.contains(name) ? parameters_.at(name) : reworded(name);
        if (!images.insert(name).second) fail(fmt::format("would have two parameters named '{}'", store_.names[name]));
      }
    block.globals.clear();
    for (Clause& clause : block.body.clauses) {
      for (const Identifier name : free_identifiers(store_, clause.formula))
        if (!written.binds(name.name) && std::ranges::count(written.open, name.name) == 0)
          for (const Identifier image : free_identifiers(store_, translate(store_, fit_, store_.identifier(name.name))))
            block.globals.push_back(image.name);
      clause.formula = translate(store_, local, clause.formula);
    }
    for (NodeId& clause : block.without.clauses) clause = translate(store_, local, clause);
    for (NameId& name : block.without.names) name = local.name_image(store_, SymbolKind::variable, name);
    return block;
  }

  Store& store_;
  const UsableModule& module_;
  const Use& use_;
  const Signature& host_;
  NameId event_;
  Signature formal_;
  Morphism fit_;
  std::map<NameId, NameId> parameters_;
};

template <class Item> void append(std::vector<Item>& list, const std::vector<Item>& more) {
  list.insert(list.end(), more.begin(), more.end());
}

/// A module's parameter must not capture a constant or variable of the host's event.
void check_no_capture(const Store& store, const EventBlock& binder, const EventBlock& other, const Signature& host) {
  for (const NameId name : binder.body.parameters) {
    if (!host.kind_of(name) || other.extended || other.body.binds(name)) continue;
    for (const Clause& clause : other.body.clauses)
      if (std::ranges::count(free_identifiers(store, clause.formula), name, &Identifier::name) > 0)
        throw SpecError(other.offset, fmt::format("the parameter '{}' of '{}' would capture another use of that name",
                                                  store.names[name], store.names[binder.event]));
  }
}

void join_events(EventBlock& event, const EventBlock& part) {
  if (!event.status) event.status = part.status;
  event.extended = event.extended || part.extended;
  append(event.without.names, part.without.names);
  append(event.without.clauses, part.without.clauses);
  for (const auto list : {&EventBody::parameters, &EventBody::witnessed, &EventBody::open})
    for (const NameId name : part.body.*list)
      if (!event.body.binds(name) && std::ranges::count(event.body.open, name) == 0) (event.body.*list).push_back(name);
  append(event.body.clauses, part.body.clauses);
  append(event.globals, part.globals);
}

template <class Visit> void for_each_use(const BasicSpec& spec, Visit visit) {
  for (const Use& use : spec.uses) visit(use, none<NameId>);
  for (const EventBlock& block : spec.events)
    for (const Use& use : block.uses) visit(use, block.event);
}

} // namespace

bool uses_a_module(const BasicSpec& spec) {
  return !spec.uses.empty() || std::ranges::any_of(spec.events, [](const EventBlock& e) { return !e.uses.empty(); });
}

BasicSpec UseExpander::declarations_for(const BasicSpec& host) const {
  BasicSpec declared;
  for_each_use(host, [&](const Use& use, NameId) {
    const BasicSpec& body = lookup_(use).body;
    const bool declares = !body.sorts.empty() || !body.constants.empty() || !body.variables.empty();
    if (declares && (!use.arguments.empty() || !use.words.empty()))
      throw SpecError(use.offset, fmt::format("'{}' declares names in its body, which its instances would share; "
                                              "make them parameters, or move them to 'given'",
                                              store_.names[use.module]));
    append(declared.sorts, body.sorts);
    append(declared.operators, body.operators);
    append(declared.constants, body.constants);
    append(declared.variables, body.variables);
  });
  return declared;
}

BasicSpec UseExpander::expand(const BasicSpec& host, const Signature& declared) const {
  BasicSpec result = declarations_for(host);
  append(result.sorts, host.sorts);
  append(result.operators, host.operators);
  append(result.constants, host.constants);
  append(result.variables, host.variables);
  result.undeclared = host.undeclared;
  result.axioms = host.axioms;
  result.variants = host.variants;
  result.events = host.events;
  std::map<NameId, std::size_t> position_of;
  for (std::size_t i = 0; i < result.events.size(); ++i) {
    result.events[i].uses.clear();
    position_of.emplace(result.events[i].event, i);
  }
  std::set<std::pair<NameId, NameId>> contributors; // events, each with a module that has a part of it
  for_each_use(host, [&](const Use& use, NameId event) {
    const BasicSpec part = Application(store_, lookup_(use), use, event, declared).run();
    append(result.undeclared, part.undeclared);
    append(result.axioms, part.axioms);
    append(result.variants, part.variants);
    for (const EventBlock& block : part.events) {
      const auto [entry, is_new] = position_of.try_emplace(block.event, result.events.size());
      if (is_new) result.events.push_back({.event = block.event, .offset = use.offset});
      EventBlock& joined = result.events[entry->second];
      joined.joins_instances |= !contributors.emplace(block.event, use.module).second && event == none<NameId>;
      check_no_capture(store_, block, joined, declared);
      join_events(joined, block);
    }
  });
  return result;
}

} // namespace evtclone

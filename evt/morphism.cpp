#include "evt/morphism.h"

#include "base/error.h"
#include "base/union_find.h"
#include "evt/typing.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

NameId lookup(const std::map<NameId, NameId>& map, NameId name) {
  const auto found = map.find(name);
  return found == map.end() ? name : found->second;
}

NodeId identifier_image(Store& store, const Morphism& morphism, Identifier name) {
  if (const auto found = morphism.constants.find(name.name); found != morphism.constants.end()) return found->second;
  if (const auto found = morphism.sorts.find(name.name); found != morphism.sorts.end())
    return type_expression(store, found->second);
  NameId image = lookup(morphism.variables, name.name);
  if (image == name.name) image = lookup(morphism.operators, name.name);
  return image == name.name ? none<NodeId> : store.identifier(image, name.form);
}

TheoryOperator translate_profile(Store& store, const Morphism& morphism, TheoryOperator profile) {
  for (TypeId& argument : profile.arguments) argument = translate(store, morphism, argument);
  profile.result = translate(store, morphism, profile.result);
  return profile;
}

std::optional<std::string> constant_fault(Store& store, NameId name, TypeId sort, NodeId image,
                                          const Signature& target) {
  for (const Identifier used : free_identifiers(store, image)) {
    const std::optional<SymbolKind> kind = target.kind_of(used.name);
    if (!kind || kind == SymbolKind::variable)
      return fmt::format("the constant '{}' maps to '{}', which is {}", store.names[name], store.names[used.name],
                         kind ? "a variable" : "not declared");
  }
  TypeInference inference(store);
  declare_free_names(inference, store, target, image);
  if (const std::optional<FormulaError> error = inference.check_as(image, inference.term_for(sort)))
    return fmt::format("the image of the constant '{}' has the wrong sort: {}", store.names[name], error->message);
  return std::nullopt;
}

std::optional<std::string> event_fault(const Store& store, NameId name, Status status, const Morphism& morphism,
                                       const Signature& target, StatusRule rule) {
  const NameId image = morphism.event(name);
  const auto found = target.events.find(image);
  if (found == target.events.end())
    return fmt::format("the event '{}' has no image: '{}' is not declared", store.names[name], store.names[image]);
  if ((store.names[name] == init_label) != (store.names[image] == init_label))
    return "Init, and only Init, maps to Init";
  const auto listed = morphism.events.find(name);
  const Status asked = listed == morphism.events.end() ? found->second : listed->second.status.value_or(found->second);
  if (store.names[image] == init_label && asked != Status::ordinary) return "Init is always ordinary";
  if (rule == StatusRule::keep_or_raise && std::min(asked, found->second) < status)
    return fmt::format("the status of '{}' is lowered from {} to {}", store.names[name], to_string(status),
                       to_string(std::min(asked, found->second)));
  return std::nullopt;
}

} // namespace

void Morphism::rename(Store& store, SymbolKind kind, NameId from, NameId to) {
  switch (kind) {
  case SymbolKind::set: sorts[from] = store.types.given(to); break;
  case SymbolKind::constant: constants[from] = store.identifier(to); break;
  case SymbolKind::variable: variables[from] = to; break;
  case SymbolKind::parameter: parameters[from] = to; break;
  case SymbolKind::operation: operators[from] = to; break;
  case SymbolKind::event:
  case SymbolKind::init: events[from] = {to}; break;
  }
}

NameId Morphism::name_image(const Store& store, SymbolKind kind, NameId name) const {
  switch (kind) {
  case SymbolKind::set: return sorts.contains(name) ? store.types[sorts.at(name)].name : name;
  case SymbolKind::constant:
    if (!constants.contains(name)) return name;
    return store.op(constants.at(name)) == Op::identifier ? store[constants.at(name)].name : none<NameId>;
  case SymbolKind::variable: return lookup(variables, name);
  case SymbolKind::parameter: return lookup(parameters, name);
  case SymbolKind::operation: return lookup(operators, name);
  default: return event(name);
  }
}

NameId Morphism::event(NameId name) const {
  const auto found = events.find(name);
  return found == events.end() ? name : found->second.name;
}

bool Morphism::renames_only_events() const {
  return sorts.empty() && constants.empty() && operators.empty() && variables.empty() && parameters.empty();
}

TypeId translate(Store& store, const Morphism& morphism, TypeId type) {
  if (morphism.sorts.empty() && morphism.operators.empty()) return type;
  return store.types.substitute(type, [&](NameId name) {
    const auto found = morphism.sorts.find(name);
    return found != morphism.sorts.end() ? found->second : store.types.given(lookup(morphism.operators, name));
  });
}

NodeId translate(Store& store, const Morphism& morphism, NodeId formula) {
  if (morphism.renames_only_events()) return formula;
  return substitute(store, formula, [&](Identifier name) { return identifier_image(store, morphism, name); });
}

EventBody translate(Store& store, const Morphism& morphism, const EventBody& body) {
  EventBody result = body;
  std::map<NameId, NameId> local;
  for (NameId& name : result.open) name = local[name] = lookup(morphism.parameters, name);
  std::set<NameId> brought_in(result.open.begin(), result.open.end());
  if (!body.parameters.empty() || !body.witnessed.empty() || !body.open.empty())
    for (const Clause& clause : body.clauses)
      for (const Identifier name : free_identifiers(store, clause.formula)) {
        if (body.binds(name.name) || local.contains(name.name)) continue;
        const NodeId image = identifier_image(store, morphism, name);
        for (const Identifier brought : image == none<NodeId> ? std::vector{name} : free_identifiers(store, image)) {
          if (std::ranges::count(result.open, brought.name) > 0)
            throw Failure(fmt::format("the open parameter '{}' would capture another use of that name",
                                      store.names[brought.name]));
          brought_in.insert(brought.name);
        }
      }
  for (auto* bound : {&result.parameters, &result.witnessed})
    for (NameId& name : *bound)
      name = local[name] = brought_in.contains(name) ? fresh_name(store, std::string(store.names[name])) : name;
  for (Clause& clause : result.clauses)
    clause.formula = substitute(store, clause.formula, [&](Identifier name) {
      const auto found = local.find(name.name);
      if (found == local.end()) return identifier_image(store, morphism, name);
      return found->second == name.name ? none<NodeId> : store.identifier(found->second, name.form);
    });
  return result;
}

Signature image_of(Store& store, const Morphism& morphism, const Signature& source) {
  Signature image;
  if (morphism.renames_only_events()) {
    image = source;
    image.events.clear();
  } else {
    for (const NameId name : source.sorts)
      if (const NameId to = morphism.name_image(store, SymbolKind::set, name);
          to != none<NameId> && store.theory_operator(to) == nullptr)
        image.sorts.insert(to);
    for (const auto& [name, sort] : source.constants) {
      // A constant may stand for a carrier set or a theory's constant, and then brings no new name.
      const NameId to = morphism.name_image(store, SymbolKind::constant, name);
      const TypeId to_sort = translate(store, morphism, sort);
      if (to == none<NameId> || store.theory_operator(to) != nullptr ||
          to_sort == store.types.power(store.types.given(to)))
        continue;
      unite(store, image, {.constants = {{to, to_sort}}});
    }
    for (const auto& [name, profile] : source.operators)
      unite(store, image,
            {.operators = {{lookup(morphism.operators, name), translate_profile(store, morphism, profile)}}});
    for (const auto& [name, sort] : source.variables)
      unite(store, image, {.variables = {{lookup(morphism.variables, name), translate(store, morphism, sort)}}});
  }
  for (const auto& [name, status] : source.events) {
    const auto listed = morphism.events.find(name);
    Status& highest = image.events[morphism.event(name)];
    highest =
        std::max({highest, status, listed == morphism.events.end() ? status : listed->second.status.value_or(status)});
  }
  return image;
}

Morphism compose(Store& store, const Morphism& first, const Morphism& second) {
  Morphism both = second;
  for (const auto& [name, type] : first.sorts) both.sorts[name] = translate(store, second, type);
  for (const auto& [name, image] : first.constants) both.constants[name] = translate(store, second, image);
  for (const auto& [name, image] : first.operators) both.operators[name] = lookup(second.operators, image);
  for (const auto& [name, image] : first.variables) both.variables[name] = lookup(second.variables, image);
  for (const auto& [name, image] : first.parameters) both.parameters[name] = lookup(second.parameters, image);
  for (const auto& [name, image] : first.events) {
    const auto next = second.events.find(image.name);
    both.events[name] = {second.event(image.name),
                         next == second.events.end() ? image.status : std::max(image.status, next->second.status)};
  }
  return both;
}

std::optional<std::string> morphism_fault(Store& store, const Morphism& morphism, const Signature& source,
                                          const Signature& target, StatusRule rule) {
  for (const NameId name : source.sorts)
    if (const NodeId image = type_expression(store, translate(store, morphism, store.types.given(name)));
        image == none<NodeId> || sort_named_by(store, target, image) == none<TypeId>)
      return fmt::format("the sort '{}' maps to {}, which is no sort there", store.names[name],
                         store.print_type(translate(store, morphism, store.types.given(name))));
  for (const auto& [name, sort] : source.constants) {
    const TypeId wanted = translate(store, morphism, sort);
    const auto same = target.constants.find(morphism.name_image(store, SymbolKind::constant, name));
    if (same != target.constants.end() && same->second == wanted) continue;
    const NodeId image = morphism.constants.contains(name) ? morphism.constants.at(name) : store.identifier(name);
    if (std::optional<std::string> fault = constant_fault(store, name, wanted, image, target)) return fault;
  }
  for (const auto& [name, profile] : source.operators) {
    const auto image = target.operators.find(lookup(morphism.operators, name));
    if (image == target.operators.end() || image->second != translate_profile(store, morphism, profile))
      return fmt::format("the operator '{}' does not map to an operator with its profile", store.names[name]);
  }
  for (const auto& [name, sort] : source.variables) {
    const NameId to = lookup(morphism.variables, name);
    const auto image = target.variables.find(to);
    if (image == target.variables.end())
      return fmt::format("the variable '{}' has no image: '{}' is not a variable", store.names[name], store.names[to]);
    if (image->second != translate(store, morphism, sort))
      return fmt::format("the variable '{}' needs an image of sort {}, but '{}' has the sort {}", store.names[name],
                         store.print_type(translate(store, morphism, sort)), store.names[to],
                         store.print_type(image->second));
  }
  for (const auto& [name, status] : source.events)
    if (std::optional<std::string> fault = event_fault(store, name, status, morphism, target, rule)) return fault;
  return std::nullopt;
}

std::vector<NameId> names_of(const Signature& signature, SymbolKind kind) {
  const auto keys = [](const auto& map) {
    const auto names = std::views::keys(map);
    return std::vector<NameId>(names.begin(), names.end());
  };
  switch (kind) {
  case SymbolKind::set: return {signature.sorts.begin(), signature.sorts.end()};
  case SymbolKind::constant: return keys(signature.constants);
  case SymbolKind::variable: return keys(signature.variables);
  case SymbolKind::operation: return keys(signature.operators);
  case SymbolKind::event: return keys(signature.events);
  default: return {};
  }
}

NameId fresh_name(Store& store, const std::string& stem) {
  std::string name = stem;
  for (u32 suffix = 2; store.names.find(name) != none<NameId>; ++suffix) name = stem + std::to_string(suffix);
  return store.names.intern(name);
}

Pushout pushout(Store& store, const Signature& shared, Leg left, Leg right) {
  Pushout result;
  std::set<std::pair<bool, NameId>> taken; // (is an event, name)
  using enum SymbolKind;
  const u32 right_side = size32(store.names); // the names on the left are numbered first
  for (const SymbolKind kind : {set, constant, operation, variable, event}) {
    UnionFind classes(std::size_t{right_side} * 2);
    for (const NameId name : names_of(shared, kind)) {
      const NameId on_left = left.morphism.name_image(store, kind, name);
      const NameId on_right = right.morphism.name_image(store, kind, name);
      if (on_left == none<NameId> || on_right == none<NameId>)
        throw Failure("a pushout needs morphisms that map names to names");
      classes.join(index_of(on_left), right_side + index_of(on_right));
    }
    std::map<u32, NameId> class_names;
    for (const bool is_right : {false, true})
      for (const NameId name : names_of((is_right ? right : left).signature, kind)) {
        const u32 leader = classes.leader((is_right ? right_side : 0) + index_of(name));
        const auto [entry, is_new] = class_names.try_emplace(leader, id_at<NameId>(leader % right_side));
        if (is_new && !taken.emplace(kind == event, entry->second).second)
          entry->second = fresh_name(store, std::string(store.names[entry->second]));
        (is_right ? result.from_right : result.from_left).rename(store, kind, name, entry->second);
      }
  }
  result.signature = image_of(store, result.from_left, left.signature);
  unite(store, result.signature, image_of(store, result.from_right, right.signature));
  return result;
}

} // namespace evtclone

#include "evt/signature.h"

#include "base/error.h"

#include <fmt/core.h>

namespace evtclone {

std::string_view to_string(Status status) {
  constexpr std::array<std::string_view, 3> names{"ordinary", "anticipated", "convergent"};
  return names[static_cast<u8>(status)];
}

std::string_view to_string(SymbolKind kind) {
  constexpr std::array<std::string_view, 7> names{"set",   "constant", "variable", "parameter",
                                                  "event", "event",    "operator"};
  return names[static_cast<u8>(kind)];
}

std::optional<SymbolKind> Signature::kind_of(NameId name) const {
  if (variables.contains(name)) return SymbolKind::variable;
  if (constants.contains(name)) return SymbolKind::constant;
  if (sorts.contains(name)) return SymbolKind::set;
  if (operators.contains(name)) return SymbolKind::operation;
  return std::nullopt;
}

TypeId Signature::type_of(Types& types, NameId name) const {
  if (const auto found = variables.find(name); found != variables.end()) return found->second;
  if (const auto found = constants.find(name); found != constants.end()) return found->second;
  return sorts.contains(name) ? types.power(types.given(name)) : Types::unknown;
}

Signature embed_first_order(Store& store, Signature context) {
  context.events.emplace(store.names.intern(init_label), Status::ordinary);
  return context;
}

void unite(const Store& store, Signature& sum, const Signature& other) {
  const auto check_kind = [&](NameId name, SymbolKind kind) {
    if (const auto known = sum.kind_of(name); known && known != kind)
      throw Failure(fmt::format("'{}' is both a {} and a {}", store.names[name], to_string(*known), to_string(kind)));
  };
  const auto add_sorted = [&](std::map<NameId, TypeId>& into, const std::map<NameId, TypeId>& from, SymbolKind kind) {
    for (const auto& [name, type] : from) {
      const auto known = into.find(name);
      if (known == into.end()) {
        check_kind(name, kind);
        into.emplace(name, type);
      } else if (known->second != type) {
        throw Failure(fmt::format("'{}' has both the sort {} and the sort {}", store.names[name],
                                  store.print_type(known->second), store.print_type(type)));
      }
    }
  };
  for (const NameId name : other.sorts) {
    check_kind(name, SymbolKind::set);
    sum.sorts.insert(name);
  }
  add_sorted(sum.constants, other.constants, SymbolKind::constant);
  add_sorted(sum.variables, other.variables, SymbolKind::variable);
  for (const auto& [name, profile] : other.operators) {
    check_kind(name, SymbolKind::operation);
    if (sum.operators.emplace(name, profile).first->second != profile)
      throw Failure(fmt::format("the operator '{}' has two profiles", store.names[name]));
  }
  for (const auto& [name, status] : other.events) sum.events[name] = std::max(sum.events[name], status);
}

} // namespace evtclone

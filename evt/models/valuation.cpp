#include "evt/models/valuation.h"

#include <algorithm>
#include <fmt/format.h>

namespace evtclone {
namespace {

/// The constants of `S = {a, b}` or `partition(S, {a}, {b})`; none for another axiom.
std::vector<NameId> enumeration(const Store& store, NodeId axiom, NameId sort) {
  const Op op = store.op(axiom);
  if ((op != Op::partition && op != Op::equal) || store.op(store.child(axiom, 0)) != Op::identifier ||
      store[store.child(axiom, 0)].name != sort)
    return {};
  std::vector<NameId> elements;
  for (const NodeId part : store.children(axiom).subspan(1)) {
    if (store.op(part) != Op::set_extension || (op == Op::partition && store[part].arity != 1)) return {};
    for (const NodeId element : store.children(part)) {
      if (store.op(element) != Op::identifier) return {};
      elements.push_back(store[element].name);
    }
  }
  return elements;
}

} // namespace

void for_each_carrier_sizes(Evaluator& evaluator, const Store& store, const std::set<NameId>& sorts,
                            std::span<const NodeId> axioms, u32 largest,
                            const std::function<bool(const CarrierSizes&)>& visit) {
  const u32 bound_before = evaluator.values().size();
  CarrierSizes first;
  CarrierSizes last;
  for (const NameId sort : sorts) {
    first[sort] = 1;
    last[sort] = largest;
    for (const NodeId axiom : axioms) {
      const std::vector<NameId> elements = enumeration(store, axiom, sort);
      if (elements.empty() || first[sort] > 1) continue;
      last[sort] = size32(elements);
      if (store.op(axiom) != Op::partition) continue;
      first[sort] = last[sort];
      for (u32 i = 0; i < elements.size(); ++i) evaluator.values().bind({elements[i]}, Value(i));
    }
  }
  for (CarrierSizes sizes = first; !evaluator.exhausted();) {
    for (const auto& [sort, size] : sizes) evaluator.set_carrier(sort, size);
    if (!visit(sizes)) break;
    auto digit = sizes.rbegin();
    for (; digit != sizes.rend() && digit->second == last[digit->first]; ++digit) digit->second = first[digit->first];
    if (digit == sizes.rend()) break;
    ++digit->second;
  }
  evaluator.values().unbind(evaluator.values().size() - bound_before);
}

std::vector<std::string> describe_valuation(Evaluator& evaluator, const Store& store, const Signature& signature,
                                            std::span<const Unknown> parameters, const CarrierSizes& sizes) {
  const auto is_parameter = [&](NameId name) {
    return std::ranges::count(parameters, Identifier{name}, &Unknown::name) > 0;
  };
  ElementNames names;
  for (const auto& [name, type] : signature.constants)
    if (const Value* value = evaluator.values().find({name});
        value != nullptr && store.types[type].kind == TypeKind::given && !is_parameter(name))
      names.try_emplace({store.types[type].name, value->number()}, name);
  std::array<std::vector<std::string>, 5> lines;
  for (const auto& [sort, size] : sizes) {
    std::vector<std::string> elements;
    for (i64 i = 0; i < size; ++i) elements.push_back(print_element(store, sort, i, names));
    lines[0].push_back(fmt::format("{} = {{{}}}", store.names[sort], fmt::join(elements, ", ")));
  }
  const auto add = [&](std::size_t line, Identifier name, TypeId type) {
    const Value* value = evaluator.values().find(name);
    const std::string text = value == nullptr ? "" : print_value(store, *value, type, names);
    if (value != nullptr && text != store.names[name.name])
      lines.at(line).push_back(
          fmt::format("{}{} = {}", store.names[name.name], name.form == Form::primed ? "'" : "", text));
  };
  for (const auto& [name, type] : signature.constants)
    if (!is_parameter(name)) add(1, {name}, type);
  for (const auto& [name, type] : signature.variables) add(2, {name}, type), add(4, {name, Form::primed}, type);
  for (const Unknown& parameter : parameters) add(3, parameter.name, parameter.type);
  constexpr std::array<std::string_view, 5> titles{"sets", "constants", "before", "parameters", "after"};
  std::vector<std::string> valuation;
  for (std::size_t line = 0; line < lines.size(); ++line)
    if (!lines[line].empty()) valuation.push_back(fmt::format("{}: {}", titles[line], fmt::join(lines[line], ", ")));
  return valuation;
}

} // namespace evtclone

#include "evt/structured/symbol_map.h"

#include "base/text.h"
#include "evt/typing.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

void derive_sorts(Store& store, Morphism& fit, const Signature& formal, const Signature& actual) {
  std::set<NameId> open;
  for (const NameId sort : formal.sorts)
    if (!fit.sorts.contains(sort)) open.insert(sort);
  if (open.empty()) return;

  TypeInference inference(store);
  TypeInference::TypeArguments solutions;
  const auto constrain = [&](TypeId sort, NodeId image) {
    const TypeId pattern = store.types.substitute(sort, [&](NameId name) {
      return open.contains(name) ? store.types.variable(name) : translate(store, fit, store.types.given(name));
    });
    declare_free_names(inference, store, actual, image);
    inference.check_as(image, inference.instantiate(pattern, solutions)); // a misfit is reported with the other faults
  };
  for (const auto& [name, sort] : formal.variables) constrain(sort, translate(store, fit, store.identifier(name)));
  for (const auto& [name, sort] : formal.constants) constrain(sort, translate(store, fit, store.identifier(name)));
  for (const auto& [name, term] : solutions)
    if (const TypeId solved = inference.solve(term); store.types[solved].complete) fit.sorts[name] = solved;
}

} // namespace

SymbolKind kind_of_entry(const Store& store, const Presentation& source, const MapEntry& entry) {
  if (!entry.is_event) {
    if (const std::optional<SymbolKind> kind = source.signature.kind_of(entry.from)) return *kind;
    for (const Block& block : source.blocks)
      if (std::ranges::count(block.body->open, entry.from) > 0) return SymbolKind::parameter;
  }
  if (source.signature.events.contains(entry.from)) return SymbolKind::event;
  std::vector<std::string> known;
  for (const SymbolKind kind : {SymbolKind::set, SymbolKind::constant, SymbolKind::variable, SymbolKind::event})
    for (const NameId name : names_of(source.signature, kind)) known.emplace_back(store.names[name]);
  throw SpecError(entry.offset, fmt::format("'{}' is not in the signature{}", store.names[entry.from],
                                            did_you_mean(store.names[entry.from], known)));
}

Morphism morphism_of(Store& store, const Presentation& source, std::span<const MapEntry> map) {
  Morphism morphism;
  std::set<std::pair<SymbolKind, NameId>> listed;
  for (const MapEntry& entry : map) {
    const SymbolKind kind = kind_of_entry(store, source, entry);
    const auto fail = [&](std::string_view fault) {
      throw SpecError(entry.offset, fmt::format("the {} '{}' {}", to_string(kind), store.names[entry.from], fault));
    };
    if (!listed.emplace(kind, entry.from).second) fail("is mapped twice");
    if (entry.status && kind != SymbolKind::event) fail("cannot have a status");
    if (entry.to == none<NodeId>) continue;
    const Node image = store[entry.to];
    if (kind == SymbolKind::constant) {
      morphism.constants[entry.from] = entry.to;
    } else if (kind == SymbolKind::set) {
      if ((morphism.sorts[entry.from] = denoted_type(store, entry.to)) == none<TypeId>) fail("must map to a type");
    } else if (image.op != Op::identifier || image.form != Form::plain) {
      fail("must map to a name");
    } else if (kind == SymbolKind::event) {
      morphism.events[entry.from] = {image.name, entry.status};
    } else {
      morphism.rename(store, kind, entry.from, image.name);
    }
  }
  return morphism;
}

Morphism fitting_morphism(Store& store, const Presentation& generic, const Signature& formal, const Signature& actual,
                          const Spec& instance) {
  for (const MapEntry& entry : instance.map) {
    const SymbolKind kind = kind_of_entry(store, generic, entry);
    const bool is_formal =
        kind == SymbolKind::event ? formal.events.contains(entry.from) : formal.kind_of(entry.from).has_value();
    if (!is_formal && kind != SymbolKind::parameter)
      throw SpecError(entry.offset, fmt::format("'{}' is not a parameter of '{}'", store.names[entry.from],
                                                store.names[instance.name]));
  }
  Morphism fit = morphism_of(store, generic, instance.map);
  derive_sorts(store, fit, formal, actual);

  // The images of events need not exist yet: the instance declares them.
  Signature symbols = formal;
  const Signature events{.events = std::exchange(symbols.events, {})};
  std::optional<std::string> fault = morphism_fault(store, fit, symbols, actual);
  if (!fault) fault = morphism_fault(store, fit, events, image_of(store, fit, events));
  if (fault)
    throw SpecError(instance.offset,
                    fmt::format("the arguments do not fit '{}': {}", store.names[instance.name], *fault));
  return fit;
}

} // namespace evtclone

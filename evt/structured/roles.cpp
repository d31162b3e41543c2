#include "evt/structured/roles.h"

#include <algorithm>

namespace evtclone {
namespace {

/// A specification's name in the text of another.
struct Mention {
  u32 spec = 0;
  bool is_import = false; ///< its sets, constants and variables keep their names
};

void find_mentions(const FlatDocument& flat, const Spec& spec, std::vector<Mention>& mentions) {
  const std::size_t first = mentions.size();
  if (spec.kind == SpecKind::reference || spec.kind == SpecKind::instance)
    mentions.push_back({flat.positions.at(spec.name), !flat.find(spec.name)->formal});
  for (const Spec& part : spec.parts) find_mentions(flat, part, mentions);
  if (spec.kind != SpecKind::translation) return;
  const std::span<Mention> inside = std::span(mentions).subspan(first);
  const auto renames_data = [&](const MapEntry& entry) {
    return !entry.is_event && std::ranges::any_of(inside, [&](const Mention& mention) {
      return flat.specs[mention.spec].presentation.signature.kind_of(entry.from).has_value();
    });
  };
  if (std::ranges::any_of(spec.map, renames_data))
    for (Mention& mention : inside) mention.is_import = false;
}

/// What the later specifications do with one.
struct Demand {
  bool is_imported = false;
  bool is_instantiated = false;
  bool is_beside_machine = false; ///< so that it cannot be the one machine that its importer refines
};

} // namespace

std::vector<SpecUse> uses_of_specs(const Document& document, const FlatDocument& flat,
                                   const std::set<NameId>& existing) {
  const auto signature = [&](u32 spec) -> const Signature& { return flat.specs[spec].presentation.signature; };
  std::vector<SpecUse> uses(document.specs.size());
  std::vector<Demand> demands(uses.size());
  std::vector<std::vector<Mention>> mentions(uses.size());
  for (u32 spec = size32(uses); spec-- > 0;) {
    const SpecDefinition& definition = document.specs[spec];
    const Demand& demand = demands[spec];
    const bool is_unsaid = !definition.role && !existing.contains(definition.name);
    const bool is_data = is_unsaid && demand.is_beside_machine && !signature(spec).variables.empty() &&
                         signature(spec).events.size() == 1;
    const bool is_theory = is_unsaid && !definition.body.basic.operators.empty();
    uses[spec].is_component = definition.role != SpecRole::module && !flat.specs[spec].formal && !is_data &&
                              !is_theory && !(is_unsaid && demand.is_instantiated && !demand.is_imported);
    if (definition.formal) find_mentions(flat, *definition.formal, mentions[spec]);
    find_mentions(flat, definition.body, mentions[spec]);
    // `module spec part = m end` makes a part of a machine, to be written out and not refined.
    if (definition.role == SpecRole::module && definition.body.kind == SpecKind::reference &&
        document.specs[mentions[spec][0].spec].role == SpecRole::machine)
      mentions[spec][0].is_import = false;
    for (const Mention& mention : mentions[spec]) {
      const bool is_import = mention.is_import && (uses[spec].is_component || demand.is_imported);
      (is_import ? demands[mention.spec].is_imported : demands[mention.spec].is_instantiated) = true;
      demands[mention.spec].is_beside_machine |=
          is_data || std::ranges::any_of(mentions[spec], [&](const Mention& other) {
            return other.spec != mention.spec && other.is_import && !signature(other.spec).variables.empty();
          });
    }
  }
  const auto add_new = [](auto& list, auto item) {
    if (std::ranges::count(list, item) == 0) list.push_back(item);
  };
  for (u32 spec = 0; spec < uses.size(); ++spec) {
    for (const Mention& mention : mentions[spec]) {
      if (!mention.is_import) continue;
      const SpecUse& imported = uses[mention.spec];
      for (const u32 component : imported.is_component ? std::vector{mention.spec} : imported.imports)
        add_new(uses[spec].imports, component);
      if (!imported.is_component)
        for (const NodeId variant : imported.variants) add_new(uses[spec].variants, variant);
    }
    for (const NodeId variant : flat.specs[spec].variants) add_new(uses[spec].variants, variant);
  }
  return uses;
}

} // namespace evtclone

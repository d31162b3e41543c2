#include "clones/mine/restated.h"

namespace evtclone {
namespace {

struct Layer {
  ComponentId abstract = none<ComponentId>;
  Pairing clauses; ///< from the abstract machine to the concrete one
};

/// The largest first.
std::vector<Layer> layers_of(const ProjectDigest& project, const ComponentDigest& concrete) {
  struct Repeat {
    Pairing clauses;
    u64 originals = 0; ///< the sum of their keys
  };
  std::map<RefinedEvent, Repeat> repeats;
  IdVector<SectionId, u64> all_originals(concrete.origins.size(), 0);
  for (const auto& [copy, machine, original] : concrete.restated) {
    const SectionId section = concrete.structure.section_of(copy);
    Repeat& repeat = repeats[{section, machine, project.components[machine].structure.section_of(original)}];
    repeat.clauses.from.push_back(original);
    repeat.clauses.to.push_back(copy);
    repeat.originals += concrete.keys[copy];
    all_originals[section] += concrete.keys[copy];
  }
  // Of an event's parts, the one that repeats most goes first. The file decides only between events that repeat all the
  // same clauses, so that its order changes no id.
  std::vector<std::pair<RefinedEvent, Repeat>> ordered(repeats.begin(), repeats.end());
  std::ranges::stable_sort(ordered, {}, [&](const auto& entry) {
    const SectionId section = entry.first.concrete;
    return std::tuple(!concrete.structure.is_event(section), ~entry.second.clauses.size(), entry.second.originals,
                      all_originals[section], concrete.origins[section].event);
  });
  std::map<std::pair<ComponentId, SectionId>, u32> abstract_layers;
  std::map<std::pair<ComponentId, SectionId>, u32> concrete_layers;
  std::map<std::pair<ComponentId, u32>, Pairing> layers;
  for (const auto& [link, repeat] : ordered) {
    u32& of_abstract = abstract_layers[{link.machine, link.abstract}];
    u32& of_concrete = concrete_layers[{link.machine, link.concrete}];
    Pairing& layer = layers[{link.machine, of_abstract = of_concrete = std::max(of_abstract, of_concrete) + 1}];
    std::ranges::copy(repeat.clauses.from, std::back_inserter(layer.from));
    std::ranges::copy(repeat.clauses.to, std::back_inserter(layer.to));
  }
  std::vector<Layer> found;
  for (auto& [key, clauses] : layers) found.push_back({key.first, std::move(clauses)});
  std::ranges::stable_sort(found, std::greater(), [](const Layer& layer) { return layer.clauses.size(); });
  return found;
}

} // namespace

std::optional<CloneClass> restated_class(const Catalogue& catalogue, Site machine, u32 min_clauses) {
  std::vector<Layer> layers = layers_of(*catalogue.corpus()[machine.project], catalogue.component(machine));
  if (layers.empty() || layers[0].clauses.size() < min_clauses) return std::nullopt;
  const Site abstract{machine.project, layers[0].abstract};
  const CanonicalForm form = canonical_form(catalogue.component(abstract).structure.unit, layers[0].clauses.from);
  CloneClass clone{.id = class_id(UnitKind::fragment, form.hash),
                   .unit = UnitKind::fragment,
                   .size = size32(form.clauses),
                   .members = {catalogue.member_at(abstract, form.clauses)}};
  for (auto& [above, clauses] : layers) {
    if (above == abstract.component && std::ranges::is_permutation(clauses.from, layers[0].clauses.from))
      clone.members.push_back(catalogue.member_at(machine, reordered(clauses.to, clauses.from, form.clauses)));
    else
      clone.echoes.push_back({{{machine.project, above}, std::move(clauses.from)}, {machine, std::move(clauses.to)}});
  }
  return clone;
}

} // namespace evtclone

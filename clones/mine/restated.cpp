#include "clones/mine/restated.h"

namespace evtclone {
namespace {

class RestatementFinder {
public:
  RestatementFinder(const ProjectDigest& project, ComponentId machine)
      : project_(project), concrete_(project.components[machine]), is_restated_(concrete_.sources.size(), false) {}

  std::vector<Restatement> run() {
    // Of an event's parts, the one that repeats most goes first. The file decides only between events that repeat all
    // the same clauses, so that its order changes no id.
    std::vector<std::pair<RefinedEvent, Pairing>> events;
    for (const RefinedEvent& link : concrete_.refined) events.emplace_back(link, restated_in(link));
    const auto originals_of = [&](const auto& event) {
      u64 originals = 0;
      for (const UnitClause clause : event.second.from)
        originals += project_.components[event.first.machine].keys[clause];
      return originals;
    };
    IdVector<SectionId, u64> through_all_links(concrete_.origins.size(), 0);
    for (const auto& event : events) through_all_links[event.first.concrete] += originals_of(event);
    std::ranges::stable_sort(events, {}, [&](const auto& event) {
      const SectionId section = event.first.concrete;
      return std::tuple(~event.second.size(), originals_of(event), through_all_links[section],
                        concrete_.origins[section].event);
    });
    for (const auto& [link, clauses] : events) add(link, clauses);
    if (has_invariants(concrete_))
      for (ComponentId above = concrete_.abstraction; above != none<ComponentId>;
           above = project_.components[above].abstraction)
        if (const RefinedEvent link{SectionId{0}, above, SectionId{0}}; has_invariants(project_.components[above]))
          add(link, restated_in(link));
    std::vector<Restatement> found;
    for (auto& [key, clauses] : layers_) found.push_back({key.first, std::move(clauses)});
    std::ranges::stable_sort(found, std::greater(), [](const Restatement& one) { return one.clauses.size(); });
    return found;
  }

private:
  static bool has_invariants(const ComponentDigest& machine) {
    return !machine.origins.empty() && !machine.structure.is_event(SectionId{0});
  }

  void add(const RefinedEvent& link, const Pairing& clauses) {
    if (clauses.size() == 0) return;
    Pairing& layer = layers_[{link.machine, layer_for(link)}];
    layer.from.insert(layer.from.end(), clauses.from.begin(), clauses.from.end());
    layer.to.insert(layer.to.end(), clauses.to.begin(), clauses.to.end());
  }

  /// The clauses that the two events have word for word, less those that a nearer event has too.
  Pairing restated_in(const RefinedEvent& link) {
    const ComponentDigest& abstract = project_.components[link.machine];
    const IdRange<UnitClause> originals = abstract.structure.sections[link.abstract].clauses;
    const auto shape_of = [&](UnitClause clause) { return abstract.structure.unit.clauses[clause].key; };
    Pairing found;
    u32 first = 0; // both sections are sorted by shape
    for (const UnitClause clause : concrete_.structure.sections[link.concrete].clauses) {
      const u32 shape = concrete_.structure.unit.clauses[clause].key;
      while (first < originals.size() && shape_of(originals[first]) < shape) ++first;
      for (u32 at = first; !is_restated_[clause] && at < originals.size() && shape_of(originals[at]) == shape; ++at) {
        if (abstract.keys[originals[at]] != concrete_.keys[clause]) continue;
        found.from.push_back(originals[at]);
        found.to.push_back(clause);
        is_restated_[clause] = true;
      }
    }
    return found;
  }

  /// The first layer that has neither of the two events, since a renaming pairs each event with one other.
  u32 layer_for(const RefinedEvent& link) {
    u32& of_abstract = abstract_layers_[{link.machine, link.abstract}];
    u32& of_concrete = concrete_layers_[{link.machine, link.concrete}];
    of_abstract = of_concrete = std::max(of_abstract, of_concrete) + 1;
    return of_abstract;
  }

  const ProjectDigest& project_;
  const ComponentDigest& concrete_;
  IdVector<UnitClause, bool> is_restated_;
  std::map<std::pair<ComponentId, u32>, Pairing> layers_;
  std::map<std::pair<ComponentId, SectionId>, u32> abstract_layers_;
  std::map<std::pair<ComponentId, SectionId>, u32> concrete_layers_;
};

} // namespace

std::vector<Restatement> find_restatements(const ProjectDigest& project, ComponentId machine) {
  return RestatementFinder(project, machine).run();
}

std::optional<CloneClass> restated_class(const Catalogue& catalogue, Site machine,
                                         std::vector<Restatement> restatements, u32 min_clauses) {
  if (restatements.empty() || restatements[0].clauses.size() < min_clauses) return std::nullopt;
  const Site abstract{machine.project, restatements[0].abstract};
  const CanonicalForm form = canonical_form(catalogue.component(abstract).structure.unit, restatements[0].clauses.from);
  CloneClass clone{.id = class_id(UnitKind::fragment, form.hash),
                   .unit = UnitKind::fragment,
                   .size = size32(form.clauses),
                   .members = {catalogue.member_at(abstract, form.clauses)}};
  for (auto& [above, clauses] : restatements) {
    if (above == abstract.component && std::ranges::is_permutation(clauses.from, restatements[0].clauses.from))
      clone.members.push_back(catalogue.member_at(machine, reordered(clauses.to, clauses.from, form.clauses)));
    else
      clone.echoes.push_back({{{machine.project, above}, std::move(clauses.from)}, {machine, std::move(clauses.to)}});
  }
  return clone;
}

} // namespace evtclone

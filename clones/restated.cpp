#include "clones/restated.h"

namespace evtclone {
namespace {

class RestatementFinder {
public:
  RestatementFinder(const ProjectDigest& project, ComponentId machine)
      : project_(project), concrete_(project.components[machine]), is_restated_(concrete_.sources.size(), false) {}

  std::vector<Restatement> run() {
    std::vector<RefinedEvent> links = concrete_.refined;
    std::ranges::stable_sort(links, {},
                             [&](const RefinedEvent& link) { return concrete_.origins[link.concrete].event; });
    for (const RefinedEvent& link : links) add(link);
    if (has_invariants(concrete_))
      for (ComponentId above = concrete_.abstraction; above != none<ComponentId>;
           above = project_.components[above].abstraction)
        if (has_invariants(project_.components[above])) add({SectionId{0}, above, SectionId{0}});
    std::vector<Restatement> found;
    for (auto& [key, clauses] : layers_) found.push_back({key.first, std::move(clauses)});
    return found;
  }

private:
  static bool has_invariants(const ComponentDigest& machine) {
    return !machine.origins.empty() && !machine.structure.is_event(SectionId{0});
  }

  void add(const RefinedEvent& link) {
    const ComponentDigest& abstract = project_.components[link.machine];
    const IdRange<UnitClause> originals = abstract.structure.sections[link.abstract].clauses;
    const auto shape_of = [&](UnitClause clause) { return abstract.structure.unit.clauses[clause].key; };
    Pairing* layer = nullptr;
    u32 first = 0; // both sections are sorted by shape
    for (const UnitClause clause : concrete_.structure.sections[link.concrete].clauses) {
      const u32 shape = concrete_.structure.unit.clauses[clause].key;
      while (first < originals.size() && shape_of(originals[first]) < shape) ++first;
      for (u32 at = first; !is_restated_[clause] && at < originals.size() && shape_of(originals[at]) == shape; ++at) {
        if (abstract.keys[originals[at]] != concrete_.keys[clause]) continue;
        if (layer == nullptr) layer = &layers_[{link.machine, layer_for(link)}];
        layer->from.push_back(originals[at]);
        layer->to.push_back(clause);
        is_restated_[clause] = true;
      }
    }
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

} // namespace evtclone

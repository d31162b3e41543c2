#include "clones/figures.h"

namespace evtclone {
namespace {

CauseCounts count_causes(const Ledger& ledger, Site component) {
  CauseCounts counts;
  for (const std::optional<Cause> cause : ledger.causes(component))
    if (cause) ++counts[*cause];
  return counts;
}

} // namespace

ProjectFigures own_figures(const Catalogue& catalogue, const Ledger& ledger) {
  ProjectFigures figures;
  for (const ComponentId component : catalogue.corpus().front()->components.ids()) {
    const CauseCounts counts = count_causes(ledger, {ProjectId{0}, component});
    figures.duplicated.push_back(static_cast<u32>(counts.duplicated()));
    figures.causes += counts;
  }
  return figures;
}

void add_corpus_figures(const Catalogue& catalogue, const Ledger& ledger, Clones& clones) {
  tsl::robin_map<u64, u32> shapes;
  for (const ProjectId project : catalogue.corpus().ids()) {
    for (const ComponentId component : catalogue.corpus()[project]->components.ids()) {
      const Site site{project, component};
      const CauseCounts counts = count_causes(ledger, site);
      clones.projects[project].shared += static_cast<u32>(counts.duplicated());
      clones.causes += counts;
      const Unit& unit = catalogue.component(site).structure.unit;
      const std::span<const std::optional<Cause>> causes = ledger.causes(site);
      for (const UnitClause clause : unit.clauses.ids())
        if (causes[index_of(clause)].value_or(Cause::idiom) != Cause::idiom) ++shapes[unit.shape(clause).hash.low];
    }
    clones.corpus.clauses += catalogue.corpus()[project]->stated;
  }
  clones.corpus.duplicated = clones.causes.duplicated();
  clones.duplicated_shapes.assign(shapes.begin(), shapes.end());
  std::ranges::sort(clones.duplicated_shapes);
}

} // namespace evtclone

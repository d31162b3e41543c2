#include "clones/classify/figures.h"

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
  for (const ProjectId project : catalogue.corpus().ids()) {
    for (const ComponentId component : catalogue.corpus()[project]->components.ids()) {
      const Site site{project, component};
      const CauseCounts counts = count_causes(ledger, site);
      clones.projects[project].shared += static_cast<u32>(counts.duplicated());
      clones.causes += counts;
    }
    clones.corpus.clauses += catalogue.corpus()[project]->stated;
  }
  clones.corpus.duplicated = clones.causes.duplicated();
}

} // namespace evtclone

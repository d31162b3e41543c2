#include "query/pair_detail.h"

#include "base/parallel.h"

namespace evtclone {

std::span<const Evidence> PairDetail::evidence_of(EvidenceKind kind) const {
  const auto found = std::ranges::equal_range(evidence, kind, {}, &Evidence::kind);
  return {found.begin(), found.end()};
}

std::string_view describe(EvidenceKind kind) {
  constexpr std::array<std::string_view, 4> nouns{"shared mistake", "equal comment", "rare clause", "rare name"};
  return nouns.at(static_cast<u8>(kind));
}

Census take_census(const Database& database) {
  Census census = database.facts().templates.empty() ? Census() : Census(database.facts().template_names);
  const std::map<ContentId, ShapeSummary> summaries = database.summaries();
  for (const StoredProject& project : database.projects())
    census.add(summaries.at(project.content), database.sources(project.content));
  return census;
}

PairDetail describe_projects(const DigestedProject& first, const DigestedProject& second, const Census& census) {
  Matcher matcher;
  const Overlay overlay = overlay_projects(SortedProject(first.digest), SortedProject(second.digest), matcher);
  PairDetail detail{first.path, second.path, overlay.figures, {}, find_evidence(first, second, overlay, census)};
  for (const ComponentOverlay& found : overlay.parts) {
    const ComponentDigest& ours = first.digest.components[found.first];
    const ComponentDigest& theirs = second.digest.components[found.second];
    PairDetail::Part part{.first = found.first,
                          .second = found.second,
                          .first_file = first.normal->project().source(found.first).file,
                          .second_file = second.normal->project().source(found.second).file,
                          .shared = found.shared,
                          .larger = std::max(size32(ours.sources), size32(theirs.sources))};
    for (const UnitClause clause : found.from) part.from.push_back(ours.sources[clause]);
    for (const UnitClause clause : found.to) part.to.push_back(theirs.sources[clause]);
    detail.parts.push_back(std::move(part));
  }
  return detail;
}

std::vector<PairDetail> describe_pairs(Workspace& workspace, std::span<const ProjectPair> pairs) {
  if (pairs.empty()) return {};
  const Database& database = workspace.database();
  const Census census = take_census(database);
  IdVector<ProjectId, bool> is_needed(database.projects().size(), false);
  for (const ProjectPair& pair : pairs) is_needed[pair.first] = is_needed[pair.second] = true;
  IdVector<ProjectId, std::optional<DigestedProject>> projects(is_needed.size());
  for_each_parallel(projects.ids(), [&](ProjectId id) {
    const StoredProject& stored = database.projects()[id];
    if (is_needed[id]) projects[id].emplace(workspace.project(id), database.left_out(stored.content), stored.path);
  });
  std::vector<PairDetail> details(pairs.size());
  run_parallel(size32(pairs), [&](u32 i, u32) {
    details[i] = describe_projects(projects[pairs[i].first].value(), projects[pairs[i].second].value(), census);
  });
  return details;
}

} // namespace evtclone

#include "clones/mine.h"

#include "base/parallel.h"

namespace evtclone {

Mine::Mine(std::span<const MinedStructure> structures, u32 max_effort)
    : hosts_(structures.size()), group_of_(structures.size()) {
  constexpr std::size_t large_corpus = 20000;
  std::size_t total = 1;
  for (const MinedStructure& mined : structures) total += mined.structure->unit.clauses.size();
  effort_ = static_cast<u32>(std::clamp<std::size_t>(large_corpus / total, 1, max_effort));

  tsl::robin_map<Hash, GroupId> by_form;
  for (const MinedStructure& mined : structures) {
    const HostId host = structures_.add(mined.structure);
    group_of_[host].reserve(mined.structure->sections.size());
    for (const SectionId section : mined.structure->sections.ids()) {
      const auto [entry, is_new] =
          by_form.try_emplace(mined.structure->sections[section].form, id_at<GroupId>(groups_.size()));
      if (is_new) groups_.emplace_back();
      groups_[entry->second].places.push_back({host, section});
      group_of_[host].push_back(entry->second);
    }
  }
  for_each_parallel(hosts(), [&](HostId id) { hosts_[id] = Host(structure(id).unit, structures[index_of(id)].names); });

  shapes_.resize(groups_.size(), 0);
  std::vector<std::vector<Feature>> features(groups_.size());
  for_each_parallel(
      groups(), [] { return std::vector<Link>(); },
      [&](GroupId id, std::vector<Link>& links) {
        const Unit& unit = structure(leader(id).host).unit;
        const std::vector<UnitClause> own = to_vector(clauses(leader(id)));
        for (const UnitClause clause : own) shapes_[id] |= shape_bit(unit.clauses[clause]);
        links.clear();
        append_links(unit, own, links);
        std::vector<Feature>& found = features[index_of(id)];
        found.reserve(own.size() + links.size());
        append_shape_features(unit, own, found);
        for (const Link& link : links) found.push_back(link.feature);
      });
  index_.emplace(std::move(features));
}

u32 Mine::shape_overlap(Place left, Place right) const {
  const auto entries = [&](Place place) {
    return std::span(structure(place.host).unit.clauses).subspan(clauses(place).first, clauses(place).size());
  };
  return count_common_keys(entries(left), entries(right));
}

} // namespace evtclone

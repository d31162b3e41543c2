// The structures to be mined, with their equal sections grouped and indexed. Near misses and fragments both start here.
#pragma once

#include "clones/feature_index.h"
#include "normalise/structure.h"

#include <atomic>

namespace evtclone {

enum class HostId : u32 {};
enum class GroupId : u32 {};

struct Place {
  HostId host = none<HostId>;
  SectionId section = none<SectionId>;
  auto operator<=>(const Place&) const = default;
};

/// Sections with one form. The first is mined for all.
struct SectionGroup {
  std::vector<Place> places;
};

struct MinedStructure {
  const Structure* structure = nullptr;
  std::span<const u64> names; ///< optional; given these, the matcher prefers to map a name to itself
};

/// How often a counted budget cut a search short.
struct BudgetUse {
  std::atomic<u64> sampled = 0;  ///< a unit was compared with only some of those that share a common feature with it
  std::atomic<u64> searches = 0; ///< a match, a look-up or an extension stopped before it had tried everything
};

inline u64 shape_bit(const Unit::Entry& clause) { return u64{1} << (clause.key % 64); }

/// The size of the intersection of two lists that are sorted by `key`.
template <class Keyed> u32 count_common_keys(std::span<const Keyed> left, std::span<const Keyed> right) {
  u32 common = 0;
  for (std::size_t i = 0, k = 0; i < left.size() && k < right.size();) {
    const u32 ours = left[i].key;
    const u32 theirs = right[k].key;
    common += ours == theirs ? 1 : 0;
    i += ours <= theirs ? 1 : 0;
    k += theirs <= ours ? 1 : 0;
  }
  return common;
}

class Mine {
public:
  explicit Mine(std::span<const MinedStructure> structures, u32 max_effort = 32);

  IdRange<HostId> hosts() const { return hosts_.ids(); }
  const Host& host(HostId id) const { return hosts_[id]; }
  const Structure& structure(HostId id) const { return *structures_[id]; }
  IdRange<UnitClause> clauses(Place place) const { return structure(place.host).sections[place.section].clauses; }
  bool is_event(Place place) const { return structure(place.host).is_event(place.section); }

  IdRange<GroupId> groups() const { return groups_.ids(); }
  const SectionGroup& group(GroupId id) const { return groups_[id]; }
  /// A bit for each of the group's shapes.
  u64 shapes_of(GroupId id) const { return shapes_[id]; }
  Place leader(GroupId id) const { return groups_[id].places[0]; }
  GroupId group_of(Place place) const { return group_of_[place.host][place.section]; }
  /// Its items are the groups.
  const FeatureIndex& index() const { return *index_; }

  /// Budgets are multiplied by this. It is 1 for a large corpus, and more where there is little to search anyway.
  u32 effort() const { return effort_; }

  /// How many clauses two sections could match at most, going by their shapes.
  u32 shape_overlap(Place left, Place right) const;

private:
  IdVector<HostId, const Structure*> structures_;
  IdVector<HostId, Host> hosts_;
  IdVector<GroupId, SectionGroup> groups_;
  IdVector<GroupId, u64> shapes_;
  IdVector<HostId, IdVector<SectionId, GroupId>> group_of_;
  std::optional<FeatureIndex> index_;
  u32 effort_ = 1;
};

} // namespace evtclone

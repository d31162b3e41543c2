// The results of a scan's searches, kept for the next scan. A search is filed under a hash of all that it reads. A
// rescan takes the same steps as a cold scan, and skips only the searches that it finds here, so its results are the
// same.
#pragma once

#include "base/packing.h"
#include "clones/caps.h"
#include "clones/mine/fragments.h"

#include <tsl/robin_map.h>

namespace evtclone {

/// Threads may share it.
class Memo {
public:
  /// `settings` stands for what all searches depend on. A part that has other settings, or is damaged, is passed over.
  Memo(Hash settings, std::vector<std::string> earlier_parts);

  std::optional<std::string_view> find(Hash key) const;
  void keep(Hash key, std::string_view result);
  /// All that was kept, in pieces of a few megabytes.
  std::vector<std::string> take_parts();

private:
  Hash checksum(std::string_view records) const { return Hasher().add(settings_).add(records).finish(); }

  Hash settings_;
  std::vector<std::string> earlier_parts_;
  tsl::robin_map<Hash, std::string_view> earlier_;
  std::vector<std::vector<ByteWriter>> kept_; ///< by thread
};

/// What `search()` gives. Without a memo, that is just called. `describe(key)` must add all that the result depends
/// on, after a word for the kind of search. The search may count in `caps`, which no other thread may use meanwhile.
template <class Describe, class Search> auto recall(Memo* memo, CapsReached& caps, Describe describe, Search search) {
  if (memo == nullptr) return search();
  Hasher hasher;
  describe(hasher);
  const Hash key = hasher.finish();
  decltype(search()) result;
  if (const std::optional<std::string_view> known = memo->find(key)) {
    ByteReader in(*known);
    unpack(in, result);
    caps.partners += in.number();
    caps.steps += in.number();
    memo->keep(key, *known);
    return result;
  }
  const u64 partners = caps.partners;
  const u64 steps = caps.steps;
  result = search();
  ByteWriter out;
  pack(out, result);
  out.number(caps.partners - partners);
  out.number(caps.steps - steps);
  memo->keep(key, out.bytes());
  return result;
}

enum class SearchKind : u8 { within_project, near_events, near_components, join, whole_part, occurrences, pair };
inline Hasher& begin_key(Hasher& key, SearchKind kind) { return key.add(static_cast<u8>(kind)); }

/// Lets the memo keep a struct. It does not compile unless it names as many fields as the struct has.
#define EVTCLONE_FIELDS(Struct, ...)                                                                                   \
  auto fields_of(Is<Struct> auto& value) {                                                                             \
    auto& [__VA_ARGS__] = value;                                                                                       \
    return std::tie(__VA_ARGS__);                                                                                      \
  }

EVTCLONE_FIELDS(Pairing, from, to)
EVTCLONE_FIELDS(Occurrence, mined, clauses)
EVTCLONE_FIELDS(Site, project, component, section)
EVTCLONE_FIELDS(Member, site, clauses, reference, copies, original, overlaps, counts)
EVTCLONE_FIELDS(Echo, original, copy)
EVTCLONE_FIELDS(CloneClass, id, unit, type, size, duplicated, saving, relation, cause, fold, members, echoes)
EVTCLONE_FIELDS(CauseCounts, counts)
EVTCLONE_FIELDS(ProjectFigures, family, shared, duplicated, causes)

} // namespace evtclone

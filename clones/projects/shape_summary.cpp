#include "clones/projects/shape_summary.h"

#include "base/bytes.h"
#include "clones/match/indexed_unit.h"

#include <algorithm>

namespace evtclone {

ShapeSummary summary_of(const ProjectDigest& digest) {
  ShapeSummary summary;
  for (const ComponentId id : digest.components.ids()) {
    const ComponentDigest& component = digest.components[id];
    for (const SectionId section : component.origins.ids()) {
      const Section& part = component.structure.sections[section];
      summary.sections.push_back({id, component.origins[section].event, part.form.low, size32(summary.keys),
                                  size32(summary.keys) + part.clauses.size()});
      for (const UnitClause clause : part.clauses) summary.keys.push_back(component.structure.unit.clauses[clause].key);
    }
  }
  return summary;
}

std::string encode_summary(const ShapeSummary& summary) {
  ByteWriter out;
  out.number(summary.sections.size());
  for (const ShapeSummary::Part& section : summary.sections) {
    out.number(section.component);
    out.number(index_of(section.event) + 1);
    out.word(section.form);
    out.number(section.last_key - section.first_key);
    for (u32 i = section.first_key; i < section.last_key; ++i) out.number(summary.keys[i]);
  }
  return out.take();
}

ShapeSummary decode_summary(std::string_view bytes) {
  ByteReader in(bytes);
  ShapeSummary summary;
  summary.sections.resize(in.count());
  summary.keys.reserve(bytes.size() / 4);
  for (ShapeSummary::Part& section : summary.sections) {
    section = {in.number<ComponentId>(), id_at<EventId>(in.number() - 1), in.word(), size32(summary.keys),
               size32(summary.keys) + in.count()};
    while (summary.keys.size() < section.last_key) summary.keys.push_back(in.number());
  }
  return summary;
}

std::vector<Prospect> prospects_in(const ShapeSummary& summary, std::span<const u32> keys, bool is_event,
                                   double similarity) {
  std::vector<Prospect> prospects;
  std::vector<u32> theirs;
  for (auto first = summary.sections.begin(), last = first; first != summary.sections.end(); first = last) {
    u64 form = 0;
    do form += (last++)->form;
    while (!is_event && last != summary.sections.end() && last->component == first->component);
    const auto [smaller, larger] = std::minmax({size32(keys), (last - 1)->last_key - first->first_key});
    if ((is_event && first->event == none<EventId>) || smaller + 1e-9 < similarity * larger) continue;
    theirs.assign(summary.keys.begin() + first->first_key, summary.keys.begin() + (last - 1)->last_key);
    if (!is_event) std::ranges::sort(theirs);
    const double bound = static_cast<double>(count_common_keys(keys, theirs, std::identity())) / larger;
    if (bound + 1e-9 >= similarity)
      prospects.push_back({first->component, is_event ? first->event : none<EventId>, bound, form});
  }
  return prospects;
}

} // namespace evtclone

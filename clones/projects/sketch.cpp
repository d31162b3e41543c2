#include "clones/projects/sketch.h"

#include "base/bytes.h"
#include "clones/match/indexed_unit.h"

#include <algorithm>

namespace evtclone {

Outline outline_of(const ProjectDigest& digest) {
  Outline outline;
  for (const ComponentId id : digest.components.ids()) {
    const ComponentDigest& component = digest.components[id];
    for (const SectionId section : component.origins.ids()) {
      const Section& part = component.structure.sections[section];
      outline.sections.push_back({id, component.origins[section].event, part.form.low, size32(outline.keys),
                                  size32(outline.keys) + part.clauses.size()});
      for (const UnitClause clause : part.clauses)
        outline.keys.push_back({component.structure.unit.clauses[clause].key});
    }
  }
  return outline;
}

std::string encode_outline(const Outline& outline) {
  ByteWriter out;
  out.number(outline.sections.size());
  for (const Outline::Part& section : outline.sections) {
    out.number(section.component);
    out.number(index_of(section.event) + 1);
    out.word(section.form);
    out.number(section.last_key - section.first_key);
    for (const Outline::Key key : outline.keys_of(section)) out.number(key.key);
  }
  return out.take();
}

Outline decode_outline(std::string_view bytes) {
  ByteReader in(bytes);
  Outline outline;
  outline.sections.resize(in.count());
  outline.keys.reserve(bytes.size() / 4);
  for (Outline::Part& section : outline.sections) {
    section = {in.number<ComponentId>(), id_at<EventId>(in.number() - 1), in.word(), size32(outline.keys),
               size32(outline.keys) + in.count()};
    while (outline.keys.size() < section.last_key) outline.keys.push_back({in.number()});
  }
  return outline;
}

std::vector<Prospect> prospects_in(const Outline& outline, std::span<const Outline::Key> keys, bool is_event,
                                   double similarity) {
  std::vector<Prospect> prospects;
  std::vector<Outline::Key> theirs;
  for (auto first = outline.sections.begin(), last = first; first != outline.sections.end(); first = last) {
    u64 form = 0;
    do form += (last++)->form;
    while (!is_event && last != outline.sections.end() && last->component == first->component);
    const auto [smaller, larger] = std::minmax({size32(keys), (last - 1)->last_key - first->first_key});
    if ((is_event && first->event == none<EventId>) || smaller + 1e-9 < similarity * larger) continue;
    theirs.assign(outline.keys.begin() + first->first_key, outline.keys.begin() + (last - 1)->last_key);
    if (!is_event) std::ranges::sort(theirs);
    const double bound = static_cast<double>(count_common_keys<Outline::Key>(keys, theirs)) / larger;
    if (bound + 1e-9 >= similarity)
      prospects.push_back({first->component, is_event ? first->event : none<EventId>, bound, form});
  }
  return prospects;
}

} // namespace evtclone

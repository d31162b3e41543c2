#include "reports/commands/lookalikes.h"

#include "base/text.h"

#include <fmt/core.h>

namespace evtclone {

std::string lookalikes_text(const Lookalikes& lookalikes, const Style& style) {
  Table table("rlll");
  for (const ClassDetail& pair : lookalikes.found) {
    const MemberDetail& member = pair.members[1];
    const std::string slip = member.slips.empty() ? ""
                                                  : fmt::format("  possible slip: '{}' for '{}'",
                                                                member.slips[0].written, member.slips[0].meant);
    table.add({share_text(member.similarity), std::string(to_string(pair.stored.type)),
               printable(member.start.file + (pair.stored.unit == UnitKind::event ? "#" + member.title : "")),
               style.paint(Tone::faint, pair.renaming(member, 3)) + style.paint(Tone::notice, slip)});
  }
  return table.render() + (lookalikes.unchecked == 0 ? ""
                                                     : fmt::format("  Up to {} more; --top N shows them.\n",
                                                                   with_commas(lookalikes.unchecked)));
}

} // namespace evtclone

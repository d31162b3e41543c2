#include "reports/commands/differences.h"

#include "base/text.h"

#include <fmt/core.h>

namespace evtclone {

std::string differences_text(std::span<const Difference> differences, const Style& style) {
  std::vector<Difference> distinct;
  std::map<std::string_view, std::size_t> positions;
  for (const Difference& one : differences)
    if (const auto [entry, is_new] = positions.try_emplace(one.sentence, distinct.size()); is_new)
      distinct.push_back(one);
    else
      distinct[entry->second].component += ", " + one.component;
  if (distinct.size() == 1) return fmt::format("{} {}\n", style.paint(Tone::bad, "Different."), distinct[0].describe());
  std::string text =
      fmt::format("{} There are {}:\n", style.paint(Tone::bad, "Different."), counted(distinct.size(), "difference"));
  for (const Difference& one : distinct) text += "  " + one.describe() + "\n";
  return text;
}

} // namespace evtclone

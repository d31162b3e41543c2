#include "reports/refactoring.h"

#include "base/text.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

std::string printable_list(const std::vector<std::string>& names) {
  std::string text;
  for (const std::string& name : names) text += (text.empty() ? "" : ", ") + printable(name);
  return text;
}

} // namespace

std::string refactoring_diff(const Refactoring& refactoring, const Style& style) {
  std::string text;
  for (const auto& [file, diff] : refactoring.diffs) {
    text += fmt::format("{}\n{}\n", style.paint(Tone::strong, "--- " + file), style.paint(Tone::strong, "+++ " + file));
    for (std::size_t start = 0; start < diff.size(); start = diff.find('\n', start) + 1)
      text +=
          style.paint(diff[start] == '+' ? Tone::good : Tone::bad, diff.substr(start, diff.find('\n', start) - start)) +
          "\n";
    text += "\n";
  }
  return text;
}

std::string refactoring_summary(const Refactoring& refactoring, const std::string& folder, const Style& style) {
  const std::size_t shown =
      folder.empty() ? refactoring.left.size() : std::min<std::size_t>(10, refactoring.left.size());
  std::string text = refactoring.files.empty() ? "Nothing to refactor.\n" : "";
  if (refactoring.extended_events > 0)
    text += fmt::format("Extended {}, removing {}.\n",
                        style.paint(Tone::strong, counted(refactoring.extended_events, "event")),
                        counted(refactoring.removed_elements, "repeated element"));
  if (!refactoring.new_contexts.empty())
    text += fmt::format("Moved what contexts repeat to {}, removing {}.\n", printable_list(refactoring.new_contexts),
                        counted(refactoring.merged_elements, "repeated element"));
  if (!refactoring.files.empty())
    text += fmt::format("Read back, the result has the same sentences.\nRodin will have to prove these again: {}\n",
                        printable_list(refactoring.to_prove));
  if (shown > 0)
    text += fmt::format("\nLeft {} that cannot safely be extended:\n", counted(refactoring.left.size(), "event"));
  for (const LeftEvent& left : std::span(refactoring.left).first(shown))
    text += printable(fmt::format("  {}#{}: {}", left.file, left.event, left.reason)) + "\n";
  if (shown < refactoring.left.size())
    text += fmt::format("  and {} more; --dry-run lists them all\n", refactoring.left.size() - shown);
  return text + (folder.empty() ? "\nThis was a dry run; nothing was written.\n"
                                : fmt::format("\nWrote the project to {}.\n", printable(folder)));
}

} // namespace evtclone

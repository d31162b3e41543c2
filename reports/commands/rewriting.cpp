#include "reports/commands/rewriting.h"

#include "base/text.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

std::string printable_list(std::span<const std::string> names) {
  return printable(listed(names, names.size(), names.size()));
}

/// A heading and its lines; nothing if there is no line.
std::string headed_list(const std::string& heading, std::span<const std::string> lines, bool in_full) {
  constexpr std::size_t most = 20;
  if (lines.empty()) return "";
  const auto indented = [](const std::string& line) { return "  " + printable(line) + "\n"; };
  return "\n" + heading + "\n" +
         first_few(lines, in_full ? lines.size() : most, indented, "  and {} more; --dry-run lists them all\n");
}

/// `m2.bum ML_out1: edited grd2; added grd5, act3`, for each event and for the rest of the file.
void add_change_lines(const std::string& file, std::span<const Change> changes, std::vector<std::string>& lines) {
  while (!changes.empty()) {
    const Change& first = changes[0];
    const auto count = static_cast<std::size_t>(
        std::ranges::find_if(changes, [&](const Change& change) { return change.event != first.event; }) -
        changes.begin());
    std::string text;
    for (const std::string_view verb : {"edited", "added", "removed"}) {
      std::vector<std::string> labels;
      for (const Change& change : changes.first(count))
        if (verb == (change.before.empty() ? "added" : (change.after.empty() ? "removed" : "edited")))
          labels.push_back(
              !change.label.empty()
                  ? change.label
                  : (verb == "edited" ? fmt::format("'{}' to '{}'", change.before, change.after) : "the event"));
      if (first.label.empty() && verb != "edited" && !labels.empty() && labels[0] == "the event") labels.resize(1);
      if (!labels.empty()) text += fmt::format("{}{} {}", text.empty() ? "" : "; ", verb, printable_list(labels));
    }
    lines.push_back(fmt::format("{}{}{}: {}", file, first.event.empty() ? "" : "#", first.event, text));
    changes = changes.subspan(count);
  }
}

} // namespace

std::string rewriting_diff(const Rewriting& rewriting, const Style& style) {
  std::string text;
  for (const auto& [file, changes] : rewriting.changes) {
    text += fmt::format("{}\n{}\n", style.paint(Tone::strong, "--- " + printable(file)),
                        style.paint(Tone::strong, "+++ " + printable(file)));
    std::string_view event;
    for (const Change& change : changes) {
      const bool is_inside = !change.event.empty() && !change.label.empty();
      if (is_inside && change.event != event) text += " event " + printable(change.event) + "\n";
      event = change.event;
      if (!change.before.empty())
        text += style.paint(Tone::bad, (is_inside ? "-  " : "-") + printable(change.before)) + "\n";
      if (!change.after.empty())
        text += style.paint(Tone::good, (is_inside ? "+  " : "+") + printable(change.after)) + "\n";
    }
    text += "\n";
  }
  return text;
}

std::string refactoring_summary(const Refactoring& refactoring, const Rewriting& rewriting, bool in_full,
                                const Style& style) {
  std::string text = rewriting.files.empty() ? "Nothing to refactor.\n" : "";
  if (rewriting.files.empty() && refactoring.left.empty())
    text += "Rodin can extend an event only if it repeats all of the event that it refines.\n"
            "The .evt text of 'evtclone suggest' also extends events that repeat a part.\n";
  if (refactoring.extended_events > 0)
    text += fmt::format("Extended {}, removing {}.\n",
                        style.paint(Tone::strong, counted(refactoring.extended_events, "event")),
                        counted(refactoring.removed_elements, "repeated element"));
  if (!refactoring.new_contexts.empty())
    text += fmt::format(
        "Moved what contexts repeat to {}{}, removing {}.\n", printable_list(refactoring.new_contexts),
        refactoring.carried_proofs == 0 ? "" : " with " + counted(refactoring.carried_proofs, "stored proof"),
        counted(refactoring.merged_elements, "repeated element"));
  if (!rewriting.files.empty())
    text += fmt::format("Read back, the result has the same sentences{}.\n",
                        refactoring.lost.empty() ? ", and it costs no proof" : "");
  std::vector<std::string> lines;
  for (const LostProof& proof : refactoring.lost)
    lines.push_back(fmt::format("{}: {}{}", proof.component, proof.obligation, proof.is_stored ? " (stored)" : ""));
  text += headed_list("Where Rodin asks for these, they may have to be proved anew:", lines, in_full);
  lines.clear();
  for (const LeftEvent& left : refactoring.left)
    lines.push_back(fmt::format("{}#{}: {}", left.file, left.event, left.reason));
  return text + headed_list(fmt::format("Left {} that cannot safely be extended:", counted(lines.size(), "event")),
                            lines, in_full);
}

std::string expansion_summary(const Expansion& expansion, const Rewriting& rewriting, bool in_full,
                              const Style& style) {
  const std::size_t total = expansion.machines + expansion.contexts;
  std::string text = fmt::format("{} and {}, with the text's sentences{}.\n",
                                 style.paint(Tone::strong, counted(expansion.machines, "machine")),
                                 style.paint(Tone::strong, counted(expansion.contexts, "context")),
                                 rewriting.changes.empty() ? "; the project has them already" : "");
  std::vector<std::string> lines;
  for (const auto& [file, changes] : rewriting.changes)
    if (!rewriting.created.contains(file))
      add_change_lines(file, changes, lines);
    else if (rewriting.created.size() < total || !expansion.unnamed.empty())
      lines.push_back(file + ": new");
  text += headed_list("Changed:", lines, in_full);
  text += headed_list("Not in the text, and left as they are:", expansion.unnamed, in_full);
  return text + headed_list("Rodin accepts these, but is it what you meant?", expansion.cautions, in_full);
}

std::string parts_summary(const WrittenParts& parts, Sharing sharing) {
  return fmt::format("Added the machines {}, with {}.\nRead back, they recompose to the original's events.\n",
                     printable_list(parts.machines),
                     sharing == Sharing::variables ? counted(parts.external_events, "external event")
                                                   : counted(parts.shared_parameters, "new shared parameter")) +
         headed_list("No part has all the variables of these invariants:", parts.left_out, true);
}

std::string delivery_summary(const std::string& folder, std::span<const std::string> left_over) {
  if (folder.empty()) return "\nThis was a dry run; nothing was written.\n";
  return fmt::format("\nWrote the project to {}.\n", printable(folder)) +
         headed_list("The folder also holds these, which are left over:", left_over, true);
}

} // namespace evtclone

#include "reports/verdict.h"

#include "base/files.h"
#include "base/text.h"
#include "formula/printer.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

constexpr std::size_t findings_shown = 50;
constexpr std::size_t places_shown = 6;

StoredMember member_of(Workspace& workspace, const Passage& passage) {
  const Component& component = workspace.project(passage.project).project().components[passage.component];
  const EventId event = component.clauses[passage.clauses[0]].event;
  const bool is_in_event =
      std::ranges::all_of(passage.clauses, [&](ClauseId clause) { return component.clauses[clause].event == event; });
  return {passage.project, passage.component, is_in_event ? event : none<EventId>, passage.clauses};
}

StoredClass class_of(Workspace& workspace, const NewCopy& found) {
  StoredClass clone{{.unit = found.unit, .type = found.type, .cause = found.cause, .size = size32(found.copy.clauses)}};
  clone.id = to_hex(found.class_id, id_digits);
  clone.members = {member_of(workspace, found.original), member_of(workspace, found.copy)};
  clone.members[1].reference = found.original.clauses;
  for (const Passage& suspect : found.suspects) clone.members.push_back(member_of(workspace, suspect));
  if (found.unit == UnitKind::machine || found.unit == UnitKind::context)
    for (StoredMember& member : clone.members) member.event = none<EventId>;
  return clone;
}

Stretch stretch_of(const MemberDetail& member) { return {member.start, member.end_line, member.title}; }

/// These clauses; if there are none, the line on which the event or the component starts.
Stretch stretch_at(Workspace& workspace, EventAt at, std::span<const ClauseId> clauses) {
  const Project& project = workspace.project(at.project).project();
  const SourceComponent& source = project.source(at.component);
  Stretch stretch{{join_path(workspace.database().projects()[at.project].path, source.file), "", 1}, 1, source.name};
  if (at.event != none<EventId>) {
    const Event& event = project.components[at.component].events[at.event];
    stretch.title = stretch.start.event = project.store.names[event.name];
    stretch.start.line = stretch.end_line = source.elements[event.element].line;
  }
  if (at.event == none<EventId> && !clauses.empty())
    stretch.title = project.element(at.component, clauses[0]).label + (clauses.size() > 1 ? " and more" : "");
  std::vector<u32> lines;
  for (const ClauseId clause : clauses) lines.push_back(project.element(at.component, clause).line);
  if (!lines.empty()) stretch.start.line = std::ranges::min(lines), stretch.end_line = std::ranges::max(lines);
  return stretch;
}

std::string formula_of(const Project& project, ClauseAt at) {
  return print_formula(project.store, project.components[at.component].clauses[at.clause].formula,
                       {Spelling::readable});
}

std::string file_and_line(const Stretch& stretch) {
  return fmt::format("{}:{}", stretch.start.file, stretch.start.line);
}

std::string places_text(std::string_view lead, std::span<const Stretch> places) {
  std::string text;
  for (const Stretch& place : places.first(std::min(places.size(), places_shown)))
    text += printable(fmt::format("    {} {}  {}", lead, file_and_line(place), place.title)) + "\n";
  return places.size() > places_shown ? text + fmt::format("    and {} more\n", places.size() - places_shown) : text;
}

std::string copy_text(const CopyNote& note) {
  return printable(fmt::format("{}: new copy: {} repeats {} at {} ({})", file_and_line(note.copy), note.copy.title,
                               note.original.title, file_and_line(note.original), note.facts())) +
         "\n" + places_text("or the new one is", note.suspects);
}

std::string drift_text(const DriftNote& note) {
  std::string text = printable(fmt::format("{}: drift: {}", file_and_line(note.edited[0]), note.sentence())) + "\n";
  for (const DriftNote::Edit& edit : note.edited[0].edits) {
    if (!edit.before.empty()) text += printable(fmt::format("    - {}: {}", edit.label, edit.before)) + "\n";
    if (!edit.after.empty()) text += printable(fmt::format("    + {}: {}", edit.label, edit.after)) + "\n";
  }
  return text + places_text("also edited:", std::vector<Stretch>(note.edited.begin() + 1, note.edited.end())) +
         places_text("not edited:", note.twins);
}

template <class Finding, class TextOf> std::string findings_text(const std::vector<Finding>& findings, TextOf text_of) {
  std::string text;
  for (const Finding& finding : std::span(findings).first(std::min(findings.size(), findings_shown)))
    text += text_of(finding);
  if (findings.size() > findings_shown)
    text += fmt::format("and {} more, in the JSON and SARIF reports\n", with_commas(findings.size() - findings_shown));
  return text;
}

/// "lend_book", or "loans.lend_book" if the drift spans several files.
template <class Place> std::string titles_of(const std::vector<Place>& places, bool with_files) {
  std::vector<std::string> titles;
  for (const Stretch& place : places)
    titles.push_back(with_files ? fmt::format("{}.{}", stem_of(place.start.file), place.title) : place.title);
  return listed(titles, titles.size());
}

} // namespace

std::string CopyNote::facts() const {
  const MemberDetail& member = detail.members[1];
  std::string text = counted(member.matched, "clause");
  if (member.similarity < 1) text += ", " + alike_text(member.similarity);
  if (const std::string renaming = detail.renaming(member, 3); !renaming.empty()) text += "; " + renaming;
  return detail.stored.cause == Cause::restated ? text + "; an event can extend what it refines" : text;
}

std::string DriftNote::sentence() const {
  const auto is_elsewhere = [&](const Stretch& place) { return place.start.file != edited[0].start.file; };
  const bool with_files = std::ranges::any_of(edited, is_elsewhere) || std::ranges::any_of(twins, is_elsewhere);
  return fmt::format("{} {} edited, and {} twin{} {} {} not", titles_of(edited, with_files),
                     edited.size() > 1 ? "were" : "was", edited.size() > 1 ? "their" : "its",
                     twins.size() > 1 ? "s" : "", titles_of(twins, with_files), twins.size() > 1 ? "were" : "was");
}

GateVerdict::Outcome GateVerdict::outcome() const {
  if (!copies.empty() || (fails_on_drift && !drifts.empty()) || !std::ranges::all_of(limits, &LimitCheck::is_within))
    return Outcome::failed;
  return losses.empty() && obstacle.empty() ? Outcome::passed : Outcome::incomplete;
}

std::vector<std::string> GateVerdict::conclusions() const {
  if (!obstacle.empty()) return {fmt::format("Gate incomplete: {}.", obstacle.substr(0, obstacle.find('\n')))};
  std::vector<std::string> lines;
  const std::string_view if_fine = outcome() == Outcome::passed ? "Gate passed: " : "";
  for (const LimitCheck& check : limits)
    lines.push_back(fmt::format("{}{} duplicated, {} the limit of {}.", check.is_within ? if_fine : "Gate failed: ",
                                check.figure, check.is_within ? "within" : "above", check.limit));
  if (!copies.empty())
    lines.push_back(fmt::format("Gate failed: {} new {} since {}. Remove {}, or mark {} with 'evtclone:ignore'{}.",
                                with_commas(copies.size()), copies.size() > 1 ? "copies" : "copy", since,
                                copies.size() > 1 ? "them" : "it", copies.size() > 1 ? "them" : "it",
                                can_be_accepted ? "; --update-baseline accepts all" : ""));
  else if (!since.empty())
    lines.push_back(fmt::format("No new clones since {}{}.", since, losses.empty() ? "" : " in what could be read"));
  if (!drifts.empty())
    lines.push_back(fmt::format("{}: {} drifted since {}. Check whether the twins need the same edit.",
                                fails_on_drift ? "Gate failed" : "Warning", counted(drifts.size(), "clone"), since));
  if (!losses.empty()) {
    std::vector<std::string> files;
    for (const Loss& loss : losses) files.push_back(loss.cause.file);
    lines.push_back(fmt::format("Gate incomplete: {} could not be read, and so not be checked. Remove the cause, or "
                                "leave {} out of the scan with --exclude.",
                                listed(files, files.size()), files.size() > 1 ? "them" : "it"));
  }
  if (has_old_baseline)
    lines.emplace_back("This baseline has format 1, so only equal events and components are checked. To check edited "
                       "copies and drift too, run once with --update-baseline where the gate passes.");
  return lines;
}

bool GateVerdict::has_new_member(Workspace& workspace, const StoredClass& clone) const {
  return std::ranges::any_of(copies, [&](const CopyNote& note) {
    const StoredMember& copy = note.detail.stored.members[1];
    return std::ranges::any_of(clone.members, [&](const StoredMember& member) {
      if (member.project != copy.project) return false;
      if (member.component != copy.component) return member.component == none<ComponentId>;
      const Selection held = workspace.of_member(clone, member);
      return std::ranges::any_of(copy.clauses, [&](ClauseId clause) {
        return std::ranges::binary_search(held.clauses, held.project->clause_at(copy.component, clause));
      });
    });
  });
}

std::string_view to_string(GateVerdict::Outcome outcome) {
  constexpr std::array<std::string_view, 3> names{"passed", "incomplete", "failed"};
  return names.at(static_cast<u8>(outcome));
}

std::vector<CopyNote> describe_copies(Workspace& workspace, std::span<const NewCopy> copies) {
  std::vector<StoredClass> classes;
  for (const NewCopy& found : copies) classes.push_back(class_of(workspace, found));
  std::vector<CopyNote> notes;
  for (ClassDetail& detail :
       describe_classes(workspace, std::move(classes), {.with_morphisms = false, .max_lines = 0})) {
    CopyNote note{.original = stretch_of(detail.members[0]), .copy = stretch_of(detail.members[1])};
    for (const MemberDetail& member : std::span(detail.members).subspan(2)) note.suspects.push_back(stretch_of(member));
    note.detail = std::move(detail);
    notes.push_back(std::move(note));
  }
  return notes;
}

DriftNote describe_drift(const Drift& drift, const Edition& before, Workspace& workspace) {
  DriftNote note;
  for (const Drift::Edited& edited : drift.edited) {
    const Project& project = workspace.project(edited.event.project).project();
    std::vector<ClauseId> clauses;
    std::vector<DriftNote::Edit> edits;
    for (const auto& [old, fresh] : edited.edits) {
      DriftNote::Edit& edit = edits.emplace_back();
      if (old)
        edit = {before.project(old->project).element(old->component, old->clause).label,
                formula_of(before.project(old->project), *old)};
      if (!fresh) continue;
      edit.label = project.element(fresh->component, fresh->clause).label;
      edit.after = formula_of(project, *fresh);
      clauses.push_back(fresh->clause);
    }
    Stretch place = stretch_at(workspace, edited.event, clauses);
    if (edited.event.event == none<EventId> && clauses.empty()) place.title = edits[0].label;
    note.edited.push_back({std::move(place), std::move(edits)});
  }
  for (const Passage& twin : drift.twins)
    note.twins.push_back(
        stretch_at(workspace, {twin.project, twin.component, member_of(workspace, twin).event}, twin.clauses));
  return note;
}

std::string describe_loss(const Diagnostic& loss) {
  return fmt::format("{}{}: {}", loss.file, loss.line > 0 ? fmt::format(":{}", loss.line) : "",
                     loss.message.substr(0, loss.message.find('\n')));
}

std::string verdict_text(const GateVerdict& verdict) {
  std::string text = findings_text(verdict.copies, copy_text) + findings_text(verdict.drifts, drift_text) +
                     findings_text(verdict.losses, [](const GateVerdict::Loss& loss) {
                       return printable(describe_loss(loss.cause)) + "\n";
                     });
  for (const std::string& line : verdict.conclusions()) text += printable(line) + "\n";
  return text;
}

} // namespace evtclone

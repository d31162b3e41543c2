#include "rodin/refactor/refactor.h"

#include "base/error.h"
#include "base/text.h"
#include "modularise/verify/verify.h"
#include "normalise/digest.h"

namespace evtclone {
namespace {

void extend_events(Workbench& workbench, Labels labels, Refactoring& result) {
  ShapeTable shapes;
  Normaliser normaliser(shapes, Annotations::keep);
  Project& project = workbench.project();
  ExtensionPlan plan = plan_extensions(project, find_restatements(project, normalise_project(project, normaliser)),
                                       labels, workbench.include_generated());
  for (const auto& [event, copies] : plan.extended) {
    RodinEditor& editor = workbench.editor(event.machine);
    const ElementId id = project.event(event).element;
    Element extended = editor[id];
    extended.extended = true;
    editor.change(id, extended);
    for (const auto& [copy, label] : copies) {
      // The copy goes, but not what its author wrote about it.
      if (!trim(editor.comment(copy)).empty()) editor.add_comment(id, label + ": " + std::string(editor.comment(copy)));
      editor.remove(copy);
    }
    result.removed_elements += size32(copies);
  }
  for (auto& [part, label] : plan.new_labels) {
    Element relabelled = element_at(project, part);
    relabelled.label = std::move(label);
    workbench.editor(part.component).change(part.element, relabelled);
  }
  result.extended_events = size32(plan.extended);
  result.left = std::move(plan.left);
}

} // namespace

Refactoring refactor(Workbench& workbench, Labels labels) {
  Refactoring result;
  while (share_context(workbench, result)) workbench.commit();
  extend_events(workbench, labels, result);
  workbench.commit();
  if (workbench.result().files.empty()) return result;

  const auto refuse = [](const std::string& fault) {
    throw Failure("internal error: the refactored project is not equivalent, so nothing is written: " + fault);
  };
  Project original = workbench.original();
  for (const Difference& difference : verify_same_meaning(original, workbench.project()).differences)
    refuse(difference.describe());
  for (const Diagnostic& diagnostic : workbench.new_diagnostics()) refuse(format_diagnostic(diagnostic));
  const std::vector<LostProof> lost = lost_proofs(original, workbench);
  if (labels == Labels::keep && !lost.empty())
    refuse(lost[0].component + " would lose the proof of " + lost[0].obligation);
  result.lost.insert(result.lost.end(), lost.begin(), lost.end());
  return result;
}

} // namespace evtclone

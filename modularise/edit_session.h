// A project's files while refactorings change them.
#pragma once

#include "modularise/refactor.h"
#include "modularise/rodin_editor.h"
#include "normalise/term_graph.h"

namespace evtclone {

class EditSession {
public:
  EditSession(LoadedProject loaded, const RefactorOptions& options);

  /// As of the last `commit`.
  Project& project() { return project_; }
  Refactoring& result() { return result_; }
  const RefactorOptions& options() const { return options_; }

  /// Why the component's file cannot be edited; nothing if it can.
  std::optional<std::string> obstacle_to_editing(ComponentId component) const;
  /// Whether Rodin would accept the element, as far as the diagnostics tell.
  bool is_sound(ComponentId component, const std::string& event, const Element& element) const;
  /// Equal for two elements that say the same in the same role.
  Hash meaning_of(ComponentId component, ElementId element);

  RodinEditor& editor(ComponentId component);
  RodinEditor& new_context(const std::string& name);
  void add_to_diff(const std::string& file, const std::string& lines) { result_.diffs[file] += lines; }
  /// Saves the edits, and reads the project again.
  void commit();

private:
  LoadedProject loaded_;
  const RefactorOptions& options_;
  Project project_;
  Refactoring result_;
  std::map<std::string, RodinEditor> editors_;
  TermGraph graph_;
};

/// `@grd1 n < d`, `any p`, `constant c`
std::string describe_element(const Element& element);

// The refactorings, each in the file of its name.
void extend_events(EditSession& session);
/// Moves what one group of sibling contexts repeats into a new context. False if there is no such group.
bool share_context(EditSession& session);

} // namespace evtclone

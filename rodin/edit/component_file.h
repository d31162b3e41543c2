// One machine's or context's file, existing or new, while it is edited to fit an outline (ingest/translate/outline.h).
#pragma once

#include "evt/structured/specification.h"
#include "ingest/translate/outline.h"
#include "rodin/edit/formula_list.h"
#include "rodin/edit/workbench.h"

namespace evtclone {

/// Where in the text each new or edited element comes from: by file, event and label.
using Provenance = std::map<std::tuple<std::string, std::string, std::string>, u32>;

/// Gives a new element the label that is wished for its formula. False if there is none, or it is taken.
bool take_label(Slot& slot, const WishedLabels& wishes, std::set<std::string>& taken);

class ComponentFile {
public:
  ComponentFile(Workbench& workbench, Meanings& meanings, const ComponentOutline& outline, Provenance& provenance);

  const ComponentOutline& outline() const { return outline_; }
  const Project& project() const { return workbench_.project(); }
  Meanings& meanings() const { return meanings_; }
  Store& store() const { return meanings_.store(); }
  bool is_new() const { return id_ == none<ComponentId>; }
  /// `none` if it is new.
  ComponentId id() const { return id_; }
  /// As it was; with no elements if it is new.
  const Component& component() const;
  const IdVector<ElementId, Element>& elements() const;
  /// Of an element that the file had, in the outline's store.
  NodeId formula(ElementId id) const;
  /// Of the guards and actions that an event had, with those that it inherited.
  std::set<Hash> meanings_of(EventId event) const;

  /// Throws `SpecError` if the file cannot be edited.
  RodinEditor& editor();
  /// The elements of this kind among those.
  FormulaList list_of(ElementKind kind, IdRange<ElementId> among) const;
  /// Edits the file, if the list has changed.
  void apply(FormulaList& list, ElementId event, std::string_view event_name);
  /// Of the elements of this kind among those, removes the ones that are `known` and not wanted, and adds the missing.
  void set_names(ElementKind kind, IdRange<ElementId> among, ElementId event, const std::set<std::string>& known,
                 const std::vector<std::string>& wanted);

private:
  Workbench& workbench_;
  Meanings& meanings_;
  const ComponentOutline& outline_;
  Provenance& provenance_;
  ComponentId id_ = none<ComponentId>;
  RodinEditor* editor_ = nullptr;
  std::string file_;
};

} // namespace evtclone

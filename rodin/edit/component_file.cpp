#include "rodin/edit/component_file.h"

#include "base/error.h"
#include "formula/terms.h"

#include <fmt/core.h>

namespace evtclone {

bool take_label(Slot& slot, const WishedLabels& wishes, std::set<std::string>& taken) {
  const auto wish = wishes.find(slot.formula);
  if (wish == wishes.end() || !taken.insert(wish->second).second) return false;
  slot.element.label = wish->second;
  return true;
}

ComponentFile::ComponentFile(Workbench& workbench, Meanings& meanings, const ComponentOutline& outline,
                             Provenance& provenance)
    : workbench_(workbench), meanings_(meanings), outline_(outline), provenance_(provenance),
      file_(outline.name + (outline.kind == ComponentKind::machine ? ".bum" : ".buc")) {
  const Project& whole = workbench.project();
  for (const ComponentId id : whole.components.ids())
    if (whole.components[id].kind == outline.kind && whole.source(id).name == outline.name)
      id_ = id, file_ = whole.source(id).file;
  provenance[{file_, "", ""}] = outline.offset;
  try {
    if (is_new()) editor_ = &workbench.create(outline.kind, outline.name);
  } catch (const Failure& failure) {
    throw SpecError(outline.offset, failure.what());
  }
}

const Component& ComponentFile::component() const {
  static const Component nothing;
  return is_new() ? nothing : project().components[id_];
}

const IdVector<ElementId, Element>& ComponentFile::elements() const {
  static const IdVector<ElementId, Element> nothing;
  return is_new() ? nothing : project().source(id_).elements;
}

NodeId ComponentFile::formula(ElementId id) const {
  return import_formula(store(), project().store, component().formulas[id]);
}

std::set<Hash> ComponentFile::meanings_of(EventId event) const {
  std::set<Hash> all;
  for (const Clause& clause : whole_event(workbench_.project(), id_, event).clauses)
    all.insert(meanings_(import_formula(store(), project().store, clause.formula)));
  return all;
}

RodinEditor& ComponentFile::editor() {
  if (editor_ != nullptr) return *editor_;
  if (const std::optional<std::string> obstacle =
          obstacle_to_editing(workbench_.project(), id_, workbench_.include_generated()))
    throw SpecError(outline_.offset, fmt::format("{} would have to change, but {}", file_, *obstacle));
  editor_ = &workbench_.editor(id_);
  return *editor_;
}

FormulaList ComponentFile::list_of(ElementKind kind, IdRange<ElementId> among) const {
  FormulaList list(meanings_, kind);
  for (const ElementId id : among)
    if (elements()[id].kind == kind) list.add_existing(id, elements()[id], formula(id));
  return list;
}

void ComponentFile::apply(FormulaList& list, ElementId event, std::string_view event_name) {
  if (!list.is_changed()) return;
  list.apply(editor(), event);
  for (const Slot& slot : list.slots())
    if (slot.id == none<ElementId> || (slot.is_edited && slot.clauses.size() == 1))
      if (const u32 offset = store()[slot.formula].offset; offset > 0)
        provenance_[{file_, std::string(event_name), slot.element.label}] = offset;
}

void ComponentFile::set_names(ElementKind kind, IdRange<ElementId> among, ElementId event,
                              const std::set<std::string>& known, const std::vector<std::string>& wanted) {
  const std::set<std::string> staying(wanted.begin(), wanted.end());
  for (const ElementId id : among)
    if (const Element& element = elements()[id];
        element.kind == kind && known.contains(element.label) && !staying.contains(element.label))
      editor().remove(id);
  for (const std::string& name : wanted)
    if (!known.contains(name)) editor().add({kind, name}, event);
}

} // namespace evtclone

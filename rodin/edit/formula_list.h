// Edits one list of a Rodin file, such as an event's guards, until it has the wanted clauses. An element stays if all
// its clauses do. If `x < 5` goes and `x ≤ 5` comes, the element is edited, and keeps its label.
#pragma once

#include "evt/sentence.h"
#include "normalise/meanings.h"
#include "rodin/edit/editor.h"

namespace evtclone {

struct Slot {
  ElementId id = none<ElementId>; ///< `none` while the file lacks it
  Element element;
  std::vector<NodeId> clauses; ///< none for a theorem
  NodeId formula = none<NodeId>;
  NodeId old_formula = none<NodeId>;
  bool is_edited = false;
  u32 offset = 0; ///< where the text has one of its clauses
};

class FormulaList {
public:
  FormulaList(Meanings& meanings, ElementKind kind) : meanings_(meanings), store_(meanings.store()), kind_(kind) {}

  /// The file's elements, in their order. The formula is in the store of `meanings`.
  void add_existing(ElementId id, const Element& element, NodeId formula);

  /// A clause that the list has stays if it is wanted or `may_stay`. One that goes may also become one of `stand_ins`,
  /// which are not added otherwise.
  void reconcile(std::span<const NodeId> wanted, const std::function<bool(NodeId)>& may_stay,
                 std::span<const NodeId> stand_ins = {});
  /// Adds clauses that type those of `untyped` that nothing else does in time. `is_new_first` is for existing clauses
  /// that have so far come after the new ones.
  void put_in_order(const Signature& known, const std::map<NameId, TypeId>& untyped, bool is_new_first);

  /// For variants, whose order has a meaning: each element becomes the formula at its position.
  void set_in_order(std::span<const NodeId> wanted);
  /// For a witness: all clauses are put in one element, of this label.
  void join(const std::string& label);

  bool is_changed() const;
  std::vector<Slot>& slots() { return slots_; }
  /// The new elements must have their labels. `event` is `none` outside one.
  void apply(RodinEditor& editor, ElementId event);

private:
  void add_new(NodeId clause);
  void rebuild(Slot& slot);
  void move_edited();

  Meanings& meanings_;
  Store& store_;
  ElementKind kind_;
  std::vector<Slot> slots_;
  std::vector<ElementId> removed_;
  std::vector<std::pair<ElementId, ElementId>> moves_; ///< an element, and the one that it now follows
};

} // namespace evtclone

#include "rodin/edit/formula_list.h"

#include "evt/clause_order.h"
#include "formula/printer.h"
#include "formula/terms.h"

#include <algorithm>
#include <ranges>

namespace evtclone {
namespace {

void add_tokens(const Store& store, NodeId formula, std::multiset<std::pair<Op, NameId>>& tokens) {
  tokens.emplace(store.op(formula), store[formula].name);
  for (const NodeId child : store.children(formula)) add_tokens(store, child, tokens);
}

/// The share of their names and operators that both have, and 1 more for actions on one variable.
double likeness(const Store& store, NodeId one, NodeId other) {
  std::array<std::multiset<std::pair<Op, NameId>>, 2> tokens;
  add_tokens(store, one, tokens[0]);
  add_tokens(store, other, tokens[1]);
  std::vector<std::pair<Op, NameId>> common;
  std::ranges::set_intersection(tokens[0], tokens[1], std::back_inserter(common));
  const bool has_same_target = !assigned_by(store, one).empty() && !assigned_by(store, other).empty() &&
                               same_tree(store, store.child(one, 0), store.child(other, 0));
  return (has_same_target ? 1 : 0) +
         2 * static_cast<double>(common.size()) / static_cast<double>(tokens[0].size() + tokens[1].size());
}

/// Pairs of positions, the most alike first. Where one clause goes and one comes, it is an edit however unlike they
/// are.
std::vector<std::pair<u32, u32>> pair_up(const Store& store, std::span<NodeId* const> going,
                                         std::span<const NodeId> coming, bool is_one_for_one) {
  constexpr double least_likeness = 0.4;
  std::vector<std::tuple<double, u32, u32>> candidates;
  for (u32 from = 0; from < going.size(); ++from)
    for (u32 to = 0; to < coming.size(); ++to)
      if (const double score = likeness(store, *going[from], coming[to]);
          score >= least_likeness || (is_one_for_one && to == 0))
        candidates.emplace_back(-score, from, to);
  std::ranges::sort(candidates);
  std::vector<std::pair<u32, u32>> pairs;
  std::array<std::set<u32>, 2> used;
  for (const auto& [score, from, to] : candidates)
    if (!used[0].contains(from) && used[1].insert(to).second) used[0].insert(from), pairs.emplace_back(from, to);
  return pairs;
}

} // namespace

void FormulaList::add_existing(ElementId id, const Element& element, NodeId formula) {
  slots_.push_back({id, element, {}, formula, formula});
  if (!element.theorem)
    slots_.back().clauses =
        split_into_clauses(store_, kind_ == ElementKind::action ? Role::action : Role::guard, formula);
}

void FormulaList::add_new(NodeId clause) {
  slots_.push_back({none<ElementId>, {kind_, "", print_formula(store_, clause)}, {clause}, clause});
}

/// Several assignments in one action must be of the form `x ≔ E`.
void FormulaList::rebuild(Slot& slot) {
  if (kind_ != ElementKind::action) {
    slot.formula = conjoin(store_, slot.clauses);
  } else if (slot.clauses.size() == 1) {
    slot.formula = slot.clauses[0];
  } else {
    std::vector<NodeId> operands;
    for (const u32 side : {0U, 1U})
      for (const NodeId clause : slot.clauses) operands.push_back(store_.child(clause, side));
    slot.formula = store_.make(Op::becomes_equal, operands);
  }
  slot.element.formula = print_formula(store_, slot.formula);
}

void FormulaList::reconcile(std::span<const NodeId> wanted, const std::function<bool(NodeId)>& may_stay,
                            std::span<const NodeId> stand_ins) {
  std::map<Hash, u32> asked;
  for (const NodeId clause : wanted) asked.emplace(meanings_(clause), store_[clause].offset);
  std::set<Hash> present;
  std::vector<NodeId*> going;
  for (Slot& slot : slots_)
    for (NodeId& clause : slot.clauses) {
      present.insert(meanings_(clause));
      if (const auto found = asked.find(meanings_(clause)); found != asked.end()) slot.offset = found->second;
      if (asked.contains(meanings_(clause)) || may_stay(clause)) continue;
      going.push_back(&clause);
      slot.is_edited = true;
    }
  const auto is_new = [&](NodeId clause) { return present.insert(meanings_(clause)).second; };
  std::vector<NodeId> coming;
  std::ranges::copy_if(wanted, std::back_inserter(coming), is_new);
  const std::size_t needed = coming.size();
  std::ranges::copy_if(stand_ins, std::back_inserter(coming), is_new);

  const std::vector<std::pair<u32, u32>> pairs = pair_up(store_, going, coming, going.size() == 1 && needed == 1);
  for (NodeId* clause : going) *clause = none<NodeId>;
  for (const auto& [from, to] : pairs) *going[from] = std::exchange(coming[to], none<NodeId>);
  coming.resize(needed);
  std::erase(coming, none<NodeId>);

  const auto is_simple = [&](NodeId clause) {
    return kind_ != ElementKind::action ||
           (store_.op(clause) == Op::becomes_equal && store_[clause].form == Form::plain);
  };
  for (Slot& slot : slots_) {
    if (!slot.is_edited) continue;
    std::erase(slot.clauses, none<NodeId>);
    while (slot.clauses.size() > 1 && !std::ranges::all_of(slot.clauses, is_simple))
      coming.push_back(slot.clauses.back()), slot.clauses.pop_back();
    if (slot.clauses.empty())
      removed_.push_back(slot.id);
    else
      rebuild(slot);
  }
  std::erase_if(slots_, [](const Slot& slot) { return slot.is_edited && slot.clauses.empty(); });
  for (const NodeId clause : coming) add_new(clause);
}

/// An edit may make an element rest on a later one. It then follows that.
void FormulaList::move_edited() {
  for (auto slot = slots_.end(); slot != slots_.begin();) {
    if (!(--slot)->is_edited) continue;
    const auto supports = [&](const Slot& other) {
      return other.id != none<ElementId> && may_rest_on(store_, slot->formula, other.formula) &&
             !may_rest_on(store_, slot->old_formula, other.formula);
    };
    const auto last = std::find_if(slots_.rbegin(), std::reverse_iterator(slot + 1), supports).base();
    if (last == slot + 1) continue;
    moves_.emplace_back(slot->id, (last - 1)->id);
    std::rotate(slot, slot + 1, last);
  }
}

void FormulaList::put_in_order(const Signature& known, const std::map<NameId, TypeId>& untyped, bool is_new_first) {
  move_edited();
  if (is_new_first) std::ranges::stable_partition(slots_, [](const Slot& slot) { return slot.id == none<ElementId>; });
  std::vector<Turn> turns;
  TextRuns runs;
  for (const Slot& slot : slots_) {
    const bool is_new = slot.id == none<ElementId>;
    const auto is_meant_to_protect_it = [&](const Slot& other) {
      return other.id == none<ElementId> && store_[other.formula].offset < slot.offset &&
             may_rest_on(store_, slot.formula, other.formula);
    };
    turns.push_back(
        {slot.formula, is_new ? runs.run_of_next(store_, slot.formula) : file_run,
         !is_new && !slot.is_edited && !is_new_first && std::ranges::none_of(slots_, is_meant_to_protect_it)});
  }
  std::vector<Slot> unordered = std::exchange(slots_, {});
  for (const Placed& placed : in_rodin_order(store_, known, untyped, turns))
    if (placed.turn)
      slots_.push_back(std::move(unordered[*placed.turn]));
    else
      add_new(placed.typing);
}

void FormulaList::set_in_order(std::span<const NodeId> wanted) {
  for (; slots_.size() > wanted.size(); slots_.pop_back()) removed_.push_back(slots_.back().id);
  for (std::size_t i = 0; i < wanted.size(); ++i)
    if (i == slots_.size()) {
      add_new(wanted[i]);
    } else if (meanings_(slots_[i].formula) != meanings_(wanted[i])) {
      slots_[i].clauses = {wanted[i]};
      slots_[i].is_edited = true;
      rebuild(slots_[i]);
    }
}

void FormulaList::join(const std::string& label) {
  if (slots_.empty() || !is_changed()) return;
  Slot& first = slots_[0];
  for (const Slot& slot : std::span(slots_).subspan(1)) {
    first.clauses.insert(first.clauses.end(), slot.clauses.begin(), slot.clauses.end());
    if (slot.id != none<ElementId>) removed_.push_back(slot.id);
  }
  first.element.label = label;
  first.is_edited = first.id != none<ElementId>;
  rebuild(first);
  slots_.resize(1);
}

bool FormulaList::is_changed() const {
  return !removed_.empty() ||
         std::ranges::any_of(slots_, [](const Slot& slot) { return slot.is_edited || slot.id == none<ElementId>; });
}

void FormulaList::apply(RodinEditor& editor, ElementId event) {
  for (const ElementId id : removed_) editor.remove(id);
  for (const auto& [id, after] : moves_) editor.move(id, event, after);
  ElementId next = none<ElementId>;
  for (Slot& slot : slots_ | std::views::reverse) {
    if (slot.is_edited) editor.change(slot.id, slot.element);
    next = slot.id == none<ElementId> ? editor.add(slot.element, event, next) : slot.id;
  }
}

} // namespace evtclone

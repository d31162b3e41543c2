#include "modularise/chooser.h"

#include "evt/notation/layout.h"
#include "evt/notation/notation.h"
#include "modularise/candidates.h"
#include "modularise/coherence.h"
#include "modularise/completion.h"
#include "modularise/naming.h"

#include <algorithm>
#include <queue>

namespace evtclone {
namespace {

/// What the plan may save at best: it takes no keyword and no header into account.
i64 hoped_saving(const Plan& plan) {
  constexpr i64 per_event = 4; // what a host spares if it need not write the event at all
  const i64 count = std::ssize(plan.instances());
  const i64 events = std::ssize(plan.columns_of_kind(SymbolKind::event));
  return (count - 1) * (plan.length() + per_event * events) - count * (2 + std::ssize(interface_of(plan).arguments));
}

/// A module with all its instances is better than a larger one that leaves some of them out.
i64 rank_of(const Plan& plan, i64 saving) {
  constexpr i64 most_instances = 6;
  return saving * (2 + (plan.idea() != Idea::shared ? std::min<i64>(std::ssize(plan.instances()), most_instances) : 2));
}

/// Drops the instances of which an earlier module has taken a clause. False if there was none.
bool drop_used_up(Plan& plan) {
  std::vector<bool> is_intact;
  for (const Instance& instance : plan.instances())
    is_intact.push_back(std::ranges::all_of(instance.clauses,
                                            [&](UnitClause clause) { return instance.holder->is_available(clause); }));
  const auto whole = std::ranges::count(is_intact, true);
  if (whole == std::ssize(is_intact)) return false;
  if (whole >= 2)
    plan.keep_instances(is_intact);
  else
    plan.keep_rows({});
  return true;
}

bool spans_projects(const Plan& plan) {
  return plan.first().holder->project() != plan.instances().back().holder->project();
}

std::vector<std::pair<Draft*, std::vector<Handover>>> handovers_by_draft(const Module& module) {
  std::vector<std::pair<Draft*, std::vector<Handover>>> groups;
  for (u32 position = 0; position < module.plan().instances().size(); ++position) {
    Draft* draft = &module.plan().instances()[position].holder->draft();
    if (groups.empty() || groups.back().first != draft) groups.push_back({draft, {}});
    groups.back().second.push_back(module.handover(position));
  }
  return groups;
}

UnitClause held_clause(const Holder& holder, ClauseId clause) {
  const auto found = std::ranges::lower_bound(holder.clauses, clause, {}, &HeldClause::source);
  return found != holder.clauses.end() && found->source == clause
             ? id_at<UnitClause>(static_cast<std::size_t>(found - holder.clauses.begin()))
             : none<UnitClause>;
}

std::vector<UnitClause> held_clauses(const Holder& holder, std::span<const ClauseId> clauses) {
  std::vector<UnitClause> held;
  for (const ClauseId clause : clauses) held.push_back(held_clause(holder, clause));
  std::erase(held, none<UnitClause>);
  return held;
}

std::vector<std::string_view> operators_in(const Holder& holder, UnitClause clause) {
  std::vector<std::string_view> names;
  for (const UnitSymbol symbol : holder.unit(View::concrete).slots_of(clause))
    if (holder.symbols[symbol].kind == SymbolKind::operation) names.push_back(holder.name(symbol));
  return names;
}

/// A theory's operator cannot be an argument.
bool has_same_operators(std::span<const Instance> instances, std::span<const UnitClause> row) {
  const std::vector<std::string_view> first = operators_in(*instances[0].holder, row[0]);
  for (std::size_t i = 1; i < row.size(); ++i)
    if (!std::ranges::is_permutation(first, operators_in(*instances[i].holder, row[i]))) return false;
  return true;
}

} // namespace

Chooser::Chooser(const Holders& holders) : holders_(holders), taken_names_{"Theories"} {
  for (const std::unique_ptr<Holder>& holder : holders)
    for (const NameId name :
         {holder->draft().name_of(holder->component()), holder->draft().data_name_of(holder->component())})
      taken_names_.emplace(holder->store().names[name]);
}

// A plan waits with what it may save. When it comes first, that is measured, and it is taken if it still comes first.
void Chooser::choose_by_saving(bool across_projects) {
  Candidates found = find_candidates(holders_, across_projects);
  std::vector<Plan>& plans = found.plans;
  is_capped_ = found.is_capped;
  std::priority_queue<std::pair<i64, u32>> queue;
  Matcher matcher;
  const auto offer = [&](u32 index) {
    if (make_coherent(plans[index]) && (!across_projects || spans_projects(plans[index])))
      queue.emplace(rank_of(plans[index], hoped_saving(plans[index])), ~index);
  };
  for (u32 index = 0; index < plans.size(); ++index) offer(index);
  while (!queue.empty() && queue.top().first > 0) {
    const u32 index = ~queue.top().second;
    queue.pop();
    if (drop_used_up(plans[index])) {
      offer(index);
      continue;
    }
    std::optional<Plan> whole = completed(plans[index], matcher);
    std::optional<Choice> choice =
        whole && make_coherent(*whole) ? if_worth_having(*whole, across_projects) : std::nullopt;
    if (!choice) choice = if_worth_having(plans[index], across_projects);
    if (!choice) continue;
    const std::pair entry(rank_of(plans[index], choice->saving), ~index);
    if (!queue.empty() && entry < queue.top())
      queue.push(entry);
    else
      take(std::move(*choice));
  }
}

std::optional<Choice> Chooser::measure(const Plan& plan) const {
  auto module = std::make_unique<Module>(plan, name_module(plan, taken_names_));
  if (!module->is_well_sorted() || (spans_projects(plan) && module->uses_theory())) return std::nullopt;
  i64 saving = -i64{length_of(print_definition(module->store(), module->definition()))};
  for (const auto& [draft, handovers] : handovers_by_draft(*module))
    saving += draft->gain_of(handovers, module->split_hosts());
  return Choice{std::move(module), saving};
}

std::optional<Choice> Chooser::if_worth_having(const Plan& plan, bool across_projects) const {
  if (!is_whole(plan) || (across_projects && !spans_projects(plan))) return std::nullopt;
  std::optional<Choice> choice = measure(plan);
  // Pieces of a copied machine, each with its own list of variables, help nobody.
  if (choice && (choice->saving < least_saving(plan) || (!across_projects && choice->module->lists_names())))
    choice.reset();
  return choice;
}

void Chooser::take(Choice choice) {
  for (const auto& [draft, handovers] : handovers_by_draft(*choice.module))
    draft->hand_over(handovers, choice.module->split_hosts());
  taken_names_.insert(choice.module->name());
  choices_.push_back(std::move(choice));
}

const Holder& Chooser::holder_of(const ForcedOccurrence& occurrence) const {
  return **std::ranges::find(
      holders_, std::pair(occurrence.project, occurrence.component),
      [](const std::unique_ptr<Holder>& holder) { return std::pair(holder->project(), holder->component()); });
}

std::optional<Refusal> Chooser::force(std::vector<ForcedOccurrence> occurrences) {
  constexpr u32 budget = 4000;
  // One that can give no clause, as in a machine with errors, must not cost the others their module.
  std::erase_if(occurrences, [&](const ForcedOccurrence& occurrence) {
    return held_clauses(holder_of(occurrence), occurrence.whole.empty() ? occurrence.matched : occurrence.whole)
        .empty();
  });
  if (occurrences.size() < 2) return Refusal::no_clause;
  const View view = occurrences[0].whole.empty() ? View::concrete : View::general;
  const Holder& first = holder_of(occurrences[0]);
  const std::vector<UnitClause> ours = held_clauses(first, occurrences[0].whole);
  Matcher matcher;
  // For each clause of the first occurrence, its counterpart in each occurrence.
  std::map<UnitClause, std::vector<UnitClause>> rows;
  std::vector<Instance> instances;
  for (const ForcedOccurrence& occurrence : occurrences) {
    const Holder& holder = *instances.emplace_back(Instance{&holder_of(occurrence)}).holder;
    Match pairs;
    for (std::size_t i = 0; i < occurrence.matched.size(); ++i) {
      const UnitClause from = held_clause(first, occurrences[0].matched[i]);
      const UnitClause to = held_clause(holder, occurrence.matched[i]);
      if (from != none<UnitClause> && to != none<UnitClause>) pairs.from.push_back(from), pairs.to.push_back(to);
    }
    const std::vector<UnitClause> theirs = held_clauses(holder, occurrence.whole);
    if (!ours.empty() && instances.size() == 1) pairs = {ours, ours};
    if (!ours.empty() && !theirs.empty() && instances.size() > 1)
      pairs = matcher.match({.from = first.host(view),
                             .to = holder.host(view),
                             .from_region = Region::of(ours),
                             .to_region = Region::of(theirs),
                             .budget = budget});
    for (u32 i = 0; i < pairs.size(); ++i) rows[pairs.from[i]].push_back(pairs.to[i]);
  }
  for (const auto& [clause, row] : rows)
    if (row.size() == instances.size() && has_same_operators(instances, row))
      for (std::size_t i = 0; i < row.size(); ++i) instances[i].clauses.push_back(row[i]);
  if (instances[0].clauses.empty()) return Refusal::no_clause;
  instances[0].symbols = symbols_used_by(first.unit(view), instances[0].clauses);
  std::vector<Instance> aligned{instances[0]};
  for (Instance& instance : std::span(instances).subspan(1))
    if (align(view, instances[0], instance, matcher)) aligned.push_back(std::move(instance));
  if (aligned.size() < 2) return Refusal::no_renaming;
  std::optional<Choice> choice = measure({view, std::move(aligned)});
  if (!choice) return Refusal::sorts;
  take(std::move(*choice));
  return std::nullopt;
}

} // namespace evtclone

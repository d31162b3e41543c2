// Each round mines what the holders still state, with the same miner as a scan, in both views. The proposals then queue
// by saving. Taking one uses up its clauses, which lowers others' savings, so a proposal is looked at again when it
// comes first, and is taken only if it still does. A new module's body joins the holders, so that in the next round two
// modules, or a module and a machine, can share a smaller one.
#include "modularise/chooser.h"

#include "base/parallel.h"
#include "clones/between.h"
#include "clones/within.h"

#include <algorithm>
#include <queue>

namespace evtclone {
namespace {

constexpr u32 max_rounds = 4;
constexpr u32 general_rounds = 2;
constexpr u32 max_splits = 12; ///< how often the instances that a plan left out are proposed again

/// The fragments and the equal sections of some components, down to two clauses.
std::vector<std::vector<Occurrence>> repeated_in(const Hosts& hosts) {
  constexpr u32 min_clauses = 2;
  CapsReached caps;
  Joiner joiner(caps);
  FragmentSet within;
  std::map<Hash, std::vector<Occurrence>> equal;
  for (const HostId host : hosts.ids()) {
    find_within(*hosts[host], host, min_clauses, joiner, within);
    for (const Section& section : hosts[host]->structure().sections)
      equal[section.form].push_back({host, to_vector(section.clauses)});
  }
  std::vector<std::vector<Occurrence>> found;
  for (Fragment& fragment : within.take()) found.push_back(std::move(fragment.occurrences));
  for (Fragment& fragment : find_between(
           hosts, [](HostId, HostId) { return Ties::all; }, Search::with_look_up, min_clauses, caps))
    found.push_back(std::move(fragment.occurrences));
  for (auto& entry : equal) found.push_back(std::move(entry.second));
  return found;
}

} // namespace

Chooser::Chooser(std::span<Project* const> projects, const ChoiceOptions& options, Normaliser& normaliser)
    : projects_(projects), options_(options), normaliser_(normaliser), taken_names_{"Theories"} {
  for (u32 index = 0; index < projects.size(); ++index) {
    Project& project = *projects[index];
    first_holders_.push_back(size32(owners_));
    for (const NameId name : specification_names(project)) taken_names_.emplace(project.store.names[name]);
    for (const ComponentId id : project.components.ids()) {
      holders_.add(hold_component(project, id, options.include_generated, normaliser, project_symbols_.emplace_back()));
      owners_.push_back({index, id});
    }
  }
  closed_parameters_.resize(owners_.size());
}

HolderId Chooser::holder_of(const Owner& owner) const {
  return id_at<HolderId>(first_holders_[owner.project] + index_of(owner.component));
}

void Chooser::propose(View view, std::vector<Proposal>& proposals) {
  struct Mined {
    Arrangement arrangement;
    std::vector<HashedName> names;
    IndexedComponent indexed;
  };
  IdVector<HolderId, Mined> mined(holders_.ids().size());
  for_each_parallel(holders_.ids(), [&](HolderId id) {
    const Holder& holder = holders_[id];
    std::vector<UnitClause> available;
    for (const UnitClause clause : holder.clauses.ids())
      if (holder.clauses[clause].available) available.push_back(clause);
    if (available.size() < 2) return;
    mined[id].arrangement = arrange(holder.unit(view), distinct_clauses(holder.unit(view), available));
    for (const UnitSymbol symbol : mined[id].arrangement.symbol_sources)
      mined[id].names.push_back(holder.hashed_name(symbol));
    mined[id].indexed = IndexedComponent(mined[id].arrangement.structure, mined[id].names);
  });
  Hosts hosts;
  IdVector<HostId, HolderId> holder_at;
  for (const HolderId id : holders_.ids()) {
    if (mined[id].arrangement.clause_sources.empty()) continue;
    hosts.push_back(&mined[id].indexed);
    holder_at.push_back(id);
  }

  const auto add = [&](std::vector<Occurrence> occurrences) {
    if (saving_of(occurrences.size(), occurrences[0].clauses.size()) <= 0) return;
    Proposal& proposal = proposals.emplace_back(Proposal{view});
    for (Occurrence& occurrence : occurrences) {
      const HolderId holder = holder_at[occurrence.host];
      for (UnitClause& clause : occurrence.clauses) clause = mined[holder].arrangement.clause_sources[clause];
      proposal.instances.push_back({holder, std::move(occurrence.clauses)});
    }
    std::ranges::sort(proposal.instances, {}, [](const Instance& instance) {
      return std::pair(instance.holder, std::ranges::min(instance.clauses));
    });
    // The module follows the order of its first instance's source.
    const std::vector<UnitClause> found = proposal.instances[0].clauses;
    std::vector<UnitClause> written = found;
    std::ranges::sort(written);
    for (Instance& instance : proposal.instances) instance.clauses = reordered(instance.clauses, found, written);
  };
  for (std::vector<Occurrence>& occurrences : repeated_in(hosts)) add(std::move(occurrences));
}

bool Chooser::is_available(const Instance& instance) const {
  const Holder& holder = holders_[instance.holder];
  // A module that did nothing but instantiate another would be noise.
  if (owners_[instance.holder].module != Plan::fixed && instance.clauses.size() == holder.clauses.size()) return false;
  return std::ranges::all_of(instance.clauses, [&](UnitClause clause) { return holder.clauses[clause].available; });
}

bool Chooser::serves_enough(const Plan& plan) const {
  // Splitting a module makes it harder to read, which one or two clauses do not pay for.
  const bool splits_module = std::ranges::any_of(
      plan.instances, [&](const Instance& instance) { return owners_[instance.holder].module != Plan::fixed; });
  if (saving_of(plan.instances.size(), plan.size()) <= (splits_module ? 2 : 0)) return false;
  const Owner& first = owners_[plan.instances[0].holder];
  return !options_.across_projects || std::ranges::any_of(plan.instances, [&](const Instance& instance) {
    return owners_[instance.holder].module != Plan::fixed || owners_[instance.holder].project != first.project;
  });
}

u32 Chooser::choose_among(std::vector<Proposal> proposals) {
  // A proposal that has no plan yet may turn out to have no parameters, and so goes before one that has.
  const auto priority = [&](u32 index) {
    const Proposal& proposal = proposals[index];
    const std::vector<Instance>& instances = proposal.plan ? proposal.plan->instances : proposal.instances;
    return std::tuple(saving_of(instances.size(), instances[0].clauses.size()),
                      proposal.plan ? -i64{proposal.plan->parameters} : 1,
                      proposal.plan ? proposal.plan->formula_size : 0, ~index);
  };
  std::priority_queue<decltype(priority(0))> queue;
  std::vector<u32> splits(proposals.size(), 0);
  for (u32 index = 0; index < proposals.size(); ++index) queue.push(priority(index));
  const auto is_used_up = [&](const Instance& instance) { return !is_available(instance); };
  const auto pays = [](const std::vector<Instance>& instances) {
    return !instances.empty() && saving_of(instances.size(), instances[0].clauses.size()) > 0;
  };

  u32 taken = 0;
  while (!queue.empty()) {
    const u32 index = ~std::get<3>(queue.top());
    queue.pop();
    Proposal& proposal = proposals[index];
    if (proposal.plan && std::ranges::none_of(proposal.plan->instances, is_used_up)) {
      taken += apply(*proposal.plan) ? 1U : 0U;
      continue;
    }
    if (proposal.plan) proposal.instances = std::exchange(proposal.plan, std::nullopt)->instances;
    if (std::erase_if(proposal.instances, is_used_up) > 0) {
      if (pays(proposal.instances)) queue.push(priority(index));
      continue;
    }
    if (proposal.instances[0].symbols.empty()) align_symbols(holders_, proposal.view, proposal.instances, matcher_);
    proposal.plan = plan_sensibly(holders_, proposal.view, proposal.instances);
    if (serves_enough(*proposal.plan)) queue.push(priority(index));
    if (!pays(proposal.instances) || splits[index] == max_splits) continue;
    Proposal rest{proposal.view, std::move(proposal.instances)};
    proposals.push_back(std::move(rest));
    splits.push_back(splits[index] + 1);
    queue.push(priority(size32(proposals) - 1));
  }
  return taken;
}

bool Chooser::apply(const Plan& plan) {
  std::vector<std::string_view> holder_names;
  bool spans_projects = false;
  for (const Instance& instance : plan.instances) {
    const Owner& owner = owners_[instance.holder];
    holder_names.push_back(owner.module != Plan::fixed ? choices_[owner.module].module->name()
                                                       : projects_[owner.project]->source(owner.component).name);
    spans_projects = spans_projects || owner.project != owners_[plan.instances[0].holder].project;
  }
  auto module = std::make_unique<Module>(holders_, plan, holder_names, taken_names_);
  if (!module->is_well_sorted() || ((spans_projects || options_.across_projects) && module->uses_theory()))
    return false;

  Choice choice{std::move(module)};
  choice.size = plan.size();
  choice.id = canonical_form(holders_[plan.instances[0].holder].unit(plan.view), plan.instances[0].clauses).hash;
  for (const Instance& instance : plan.instances) {
    Holder& holder = holders_[instance.holder];
    Choice::Use& use =
        choice.uses.emplace_back(Choice::Use{owners_[instance.holder], instance.holder, size32(holder.instances)});
    holder.instances.push_back(choice.module->instantiate(holder, instance));
    for (const UnitClause clause : instance.clauses) {
      holder.clauses[clause].available = false;
      use.replaced.push_back(holder.clauses[clause].source);
    }
    std::ranges::sort(use.replaced);
    for (const UnitSymbol parameter : choice.module->closed_parameters(instance))
      closed_parameters_[instance.holder].insert(project_symbols_[instance.holder].at(parameter));
  }
  choice.body = holders_.add(choice.module->hold(normaliser_));
  owners_.push_back({choice.uses[0].owner.project, none<ComponentId>, size32(choices_)});
  choices_.push_back(std::move(choice));
  return true;
}

void Chooser::choose_by_saving() {
  for (u32 round = 0; round < max_rounds; ++round) {
    std::vector<Proposal> proposals;
    propose(View::concrete, proposals);
    if (round < general_rounds) propose(View::general, proposals);
    if (choose_among(std::move(proposals)) == 0) return;
  }
}

bool Chooser::force(std::span<const ForcedOccurrence> occurrences) {
  const View view = occurrences[0].whole.empty() ? View::concrete : View::general;
  const auto held = [&](const ForcedOccurrence& occurrence, ClauseId clause) {
    const auto& clauses = holders_[holder_of(occurrence.owner)].clauses;
    const auto found = std::ranges::lower_bound(clauses, index_of(clause), {}, &HeldClause::source);
    return found != clauses.end() && found->source == index_of(clause)
               ? id_at<UnitClause>(static_cast<std::size_t>(found - clauses.begin()))
               : none<UnitClause>;
  };
  const auto all_held = [&](const ForcedOccurrence& occurrence) {
    std::vector<UnitClause> clauses;
    for (const ClauseId clause : occurrence.whole)
      if (held(occurrence, clause) != none<UnitClause>) clauses.push_back(held(occurrence, clause));
    return clauses;
  };

  // For each clause of the first occurrence, its counterpart in each occurrence.
  std::map<UnitClause, std::vector<UnitClause>> rows;
  for (std::size_t column = 0; column < occurrences.size(); ++column) {
    const ForcedOccurrence& occurrence = occurrences[column];
    Match pairs;
    for (std::size_t i = 0; i < occurrence.matched.size(); ++i) {
      const UnitClause ours = held(occurrences[0], occurrences[0].matched[i]);
      const UnitClause theirs = held(occurrence, occurrence.matched[i]);
      if (ours != none<UnitClause> && theirs != none<UnitClause>)
        pairs.from.push_back(ours), pairs.to.push_back(theirs);
    }
    const std::vector<UnitClause> ours = all_held(occurrences[0]);
    const std::vector<UnitClause> theirs = all_held(occurrence);
    if (!ours.empty() && column == 0) pairs = {ours, ours};
    if (!ours.empty() && !theirs.empty() && column > 0)
      pairs = matcher_.match({.from = holders_.host(holder_of(occurrences[0].owner), view),
                              .to = holders_.host(holder_of(occurrence.owner), view),
                              .from_region = Region::of(ours),
                              .to_region = Region::of(theirs),
                              .budget = 4000});
    for (u32 i = 0; i < pairs.size(); ++i) rows[pairs.from[i]].push_back(pairs.to[i]);
  }

  std::vector<Instance> instances;
  for (const ForcedOccurrence& occurrence : occurrences) instances.push_back({holder_of(occurrence.owner)});
  for (const auto& [clause, row] : rows)
    if (row.size() == instances.size())
      for (std::size_t column = 0; column < row.size(); ++column) instances[column].clauses.push_back(row[column]);
  if (instances[0].clauses.empty()) return false;
  align_symbols(holders_, view, instances, matcher_);
  const Plan plan = plan_for_all(holders_, view, std::move(instances));
  return plan.instances.size() > 1 && apply(plan);
}

std::map<ComponentId, Replacement> Chooser::replacements(u32 project) const {
  std::map<ComponentId, Replacement> result;
  for (const ComponentId id : projects_[project]->components.ids()) {
    const HolderId holder = holder_of({project, id});
    if (holders_[holder].instances.empty()) continue;
    Replacement& replacement = result[id] = {{}, holders_[holder].instances, closed_parameters_[holder]};
    for (const HeldClause& clause : holders_[holder].clauses)
      if (!clause.available) replacement.clauses.push_back(id_at<ClauseId>(clause.source));
  }
  return result;
}

} // namespace evtclone

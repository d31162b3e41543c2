#include "rodin/decompose/recomposition.h"

#include "evt/notation/notation.h"
#include "evt/typing.h"
#include "formula/terms.h"
#include "ingest/check/event_parts.h"
#include "ingest/translate/semantics.h"
#include "rodin/edit/formula_list.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

class Recomposer {
public:
  Recomposer(Project& project, ComponentId machine, const Carriers& carriers)
      : project_(project), store_(project.store), meanings_(store_), carriers_(carriers),
        signature_(presentations_of(project)[machine].signature) {
    for (const EventOutline& event : whole_events(project, machine)) {
      original_[event.name];
      for (const Clause& clause : event.clauses) original_[event.name][meanings_(clause.formula)] = clause.formula;
    }
    missing_ = original_;
  }

  std::optional<std::string> add_part(ComponentId part) {
    const std::set<NameId> variables = declared_in(project_, part);
    std::map<NameId, std::set<NameId>> assigned;
    for (const EventOutline& event : whole_events(project_, part))
      for (const Clause& clause : event.clauses) {
        for (const NameId target : targets_of(store_, clause.formula)) assigned[event.name].insert(target);
        if (!add_clause(event, clause.formula, variables)) return fault(event.name, "gains", clause.formula);
      }
    for (const auto& [event, clauses] : original_)
      for (const auto& entry : clauses)
        for (const NameId target : targets_of(store_, entry.second))
          if (variables.contains(target) && !assigned[event].contains(target))
            return fault(event, fmt::format("lacks in {}", project_.source(part).name), entry.second);
    return std::nullopt;
  }

  std::optional<std::string> finish() const {
    for (const auto& [event, clauses] : missing_)
      if (!clauses.empty()) return fault(event, "loses", clauses.begin()->second);
    for (const auto& [event, carrier] : read_)
      if (!fixed_.contains({event, carrier}))
        return fmt::format("no part fixes {} in {}", store_.names[carrier], store_.names[event]);
    return std::nullopt;
  }

private:
  std::string fault(NameId event, std::string_view what, NodeId clause) const {
    return fmt::format("{} {} {}", store_.names[event], what, print_in_notation(store_, clause));
  }

  /// False if the machine's event does not say it.
  bool add_clause(const EventOutline& event, NodeId clause, const std::set<NameId>& variables) {
    const auto is_parameter = [&](NodeId node) {
      return store_.op(node) == Op::identifier && std::ranges::count(event.parameters, store_[node].name) > 0;
    };
    const NodeId plain = substitute(store_, clause, [&](Identifier name) {
      const auto carrier = carriers_.find(std::string(store_.names[name.name]));
      if (carrier == carriers_.end()) return none<NodeId>;
      read_.emplace(event.name, name.name);
      return store_.identifier(store_.names.intern(carrier->second));
    });
    std::map<Hash, NodeId>& clauses = original_[event.name];
    if (clauses.contains(meanings_(plain))) {
      // A variable that is a parameter here could have any value, so this does not stand for the original.
      if (std::ranges::none_of(event.parameters, [&](NameId name) { return signature_.variables.contains(name); }))
        missing_[event.name].erase(meanings_(plain));
      return true;
    }
    if (store_.op(clause) == Op::equal && is_parameter(store_.child(clause, 0)) &&
        same_tree(store_, store_.child(plain, 0), store_.child(clause, 1)))
      return fixed_.emplace(event.name, store_[store_.child(clause, 0)].name), true;
    if (const std::optional<Membership> stated = membership_in(store_, signature_, clause))
      return stated->sort != none<TypeId> && is_parameter(store_.child(clause, 0));
    // An external event narrows an action that also assigns variables that the part lacks.
    return store_.op(clause) == Op::becomes_such_that && std::ranges::any_of(clauses, [&](const auto& entry) {
             const std::vector<NameId> targets = targets_of(store_, entry.second);
             const auto inside =
                 std::ranges::count_if(targets, [&](NameId target) { return variables.contains(target); });
             return inside < std::ssize(targets) && inside == std::ssize(assigned_by(store_, clause));
           });
  }

  Project& project_;
  Store& store_;
  Meanings meanings_;
  const Carriers& carriers_;
  Signature signature_;
  std::map<NameId, std::map<Hash, NodeId>> original_; ///< by event
  std::map<NameId, std::map<Hash, NodeId>> missing_;
  std::set<std::pair<NameId, NameId>> read_; ///< event and carrier
  std::set<std::pair<NameId, NameId>> fixed_;
};

} // namespace

std::optional<std::string> recomposition_fault(Project& project, std::string_view machine,
                                               std::span<const std::string> parts, const Carriers& carriers) {
  Recomposer recomposer(project, find_component(project, machine), carriers);
  for (const std::string& part : parts)
    if (std::optional<std::string> fault = recomposer.add_part(find_component(project, part))) return fault;
  return recomposer.finish();
}

} // namespace evtclone

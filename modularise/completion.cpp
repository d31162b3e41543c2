#include "modularise/completion.h"

#include "clones/caps.h"
#include "evt/structured/word_change.h"
#include "modularise/interface.h"
#include "modularise/vocabulary.h"

#include <algorithm>

namespace evtclone {
namespace {

/// From the first instance to another. A further symbol must keep its name, or change it as the plan's do.
class PlanGuide final : public Guide {
public:
  PlanGuide(const Instance& first, const Instance& other, std::span<const WordChange> changes)
      : ours_(*first.holder), theirs_(*other.holder), changes_(changes) {
    for (u32 column = 0; column < first.symbols.size(); ++column) {
      renamings_.emplace(first.symbol(column).identity, other.symbol(column).identity);
      if (first.symbol(column).expression == none<NodeId>) images_[first.symbols[column]] = other.symbols[column];
    }
  }

  /// Each event has its own parameters, so theirs are open again.
  void move_event(UnitSymbol event, UnitSymbol image) {
    std::erase_if(images_, [&](const auto& entry) { return ours_.symbols[entry.first].kind == SymbolKind::parameter; });
    images_[event] = image;
  }

  UnitSymbol image_of(UnitSymbol symbol) const override {
    return images_.contains(symbol) ? images_.at(symbol) : none<UnitSymbol>;
  }
  bool allows(UnitSymbol symbol, UnitSymbol image) const override {
    if (std::ranges::any_of(images_, [&](const auto& entry) { return entry.second == image; })) return false;
    const std::pair renaming(ours_.symbols[symbol].identity, theirs_.symbols[image].identity);
    if (renamings_.contains(renaming)) return true;
    const std::string changed = with_words_changed(ours_.name(symbol), changes_);
    return changed == ours_.name(symbol) ? renaming.first == renaming.second : changed == theirs_.name(image);
  }

private:
  const Holder& ours_;
  const Holder& theirs_;
  std::span<const WordChange> changes_;
  std::map<UnitSymbol, UnitSymbol> images_;
  std::set<std::pair<u64, u64>> renamings_;
};

class Completer {
public:
  Completer(const Plan& plan, Matcher& matcher)
      : plan_(plan), matcher_(matcher), is_twin_(plan.idea() == Idea::twin), changes_(interface_of(plan).changes),
        instances_(plan.instances()) {
    for (const Instance& instance : instances_)
      for (const UnitClause clause : instance.clauses) taken_.emplace(instance.holder, clause);
  }

  /// False if there was none to add.
  bool add_rows() {
    std::vector<UnitClause> wanted = to_vector(plan_.first().holder->clauses.ids());
    std::erase_if(wanted,
                  [&](UnitClause clause) { return !belongs(clause) || !is_free(*plan_.first().holder, clause); });
    std::map<UnitClause, std::vector<UnitClause>> rows;
    for (const UnitClause clause : wanted) rows[clause] = {clause};
    for (u32 position = 1; position < instances_.size() && !wanted.empty(); ++position) {
      const Match& match =
          look_up(wanted, position, PlanGuide(plan_.first(), instances_[position], changes_[position]));
      for (u32 i = 0; i < match.size(); ++i) rows[match.from[i]].push_back(match.to[i]);
      wanted = match.from;
    }
    for (const UnitClause clause : wanted) add_row(rows[clause]);
    return instances_[0].clauses.size() > plan_.rows();
  }

  /// Of a template: the other events of the first host that have all its clauses, whatever they are called. One that is
  /// named like its events may lack a guard, which then goes back to them. False if there was none.
  bool add_instances() {
    const Instance& first = plan_.first();
    const u32 event = plan_.columns_of_kind(SymbolKind::event)[0];
    const Words start(shared_start(plan_.names(event)));
    PlanGuide guide(first, first, {});
    for (const UnitSymbol other : first.holder->symbols.ids()) {
      const HeldSymbol& symbol = first.holder->symbols[other];
      if (symbol.kind != SymbolKind::event || first.holder->event_size(symbol.event) > 2 * plan_.rows()) continue;
      guide.move_event(first.symbols[event], other);
      const Match& match = look_up(first.clauses, 0, guide, symbol.event);
      const auto is_missing = [&](UnitClause clause) { return std::ranges::count(match.from, clause) == 0; };
      const auto missing = std::ranges::find_if(first.clauses, is_missing);
      const bool is_near = match.size() + 1 == plan_.rows() && match.size() >= least_rows &&
                           first.holder->event_size(symbol.event) <= 2 * match.size() && start.size() > 1 &&
                           symbol.words.contains(start) && first.holder->clauses[*missing].role == Role::guard;
      if (missing == first.clauses.end() || is_near)
        place(match, instances_.emplace_back(Instance{first.holder, std::vector(plan_.rows(), none<UnitClause>)}));
    }
    for (auto row = static_cast<std::ptrdiff_t>(plan_.rows()); row-- > 0;)
      if (std::ranges::count(instances_, none<UnitClause>,
                             [&](const Instance& in) { return *(in.clauses.begin() + row); }) > 0)
        for (Instance& instance : instances_) instance.clauses.erase(instance.clauses.begin() + row);
    return instances_.size() > plan_.instances().size() && instances_[0].clauses.size() >= least_rows;
  }

  /// False if no event had to move.
  bool match_numbers() {
    bool has_moved = false;
    for (const u32 event : plan_.columns_of_kind(SymbolKind::event))
      for (u32 position = 1; position < instances_.size(); ++position) has_moved |= match_number(event, position);
    return has_moved;
  }

  std::optional<Plan> result() {
    instances_[0].symbols = symbols_used_by(instances_[0].holder->unit(plan_.view()), instances_[0].clauses);
    for (Instance& instance : std::span(instances_).subspan(1))
      if (!align(plan_.view(), instances_[0], instance, matcher_)) return std::nullopt;
    return Plan(plan_.view(), std::move(instances_));
  }

private:
  bool is_free(const Holder& holder, UnitClause clause) const {
    return holder.is_available(clause) && !taken_.contains({&holder, clause});
  }

  /// Whether it is in an event that is the instance's own, or about one of a twin's own variables or constants.
  bool belongs(UnitClause clause) const {
    const Instance& first = plan_.first();
    const SymbolKind subject =
        first.holder->source().kind == ComponentKind::machine ? SymbolKind::variable : SymbolKind::constant;
    return std::ranges::any_of(first.holder->unit(plan_.view()).slots_of(clause), [&](UnitSymbol symbol) {
      const auto column = static_cast<u32>(std::ranges::find(first.symbols, symbol) - first.symbols.begin());
      if (column == first.symbols.size()) return false;
      const SymbolKind kind = first.symbol(column).kind;
      return is_twin_ ? (kind == SymbolKind::event || kind == subject) && plan_.is_own(column)
                      : kind == SymbolKind::event;
    });
  }

  /// `event` is the one that the guide sends all the clauses to, if there is one.
  const Match& look_up(std::span<const UnitClause> clauses, u32 position, const PlanGuide& guide,
                       EventId event = none<EventId>) {
    static const Match nothing;
    const Holder& holder = *instances_[position].holder;
    std::vector<UnitClause> free = holder.clauses_like(*plan_.first().holder, clauses, plan_.view(), guide);
    std::erase_if(free, [&](UnitClause clause) {
      return (event != none<EventId> && holder.clauses[clause].event != event) || !is_free(holder, clause);
    });
    if (free.empty()) return nothing;
    return matcher_.match({.from = plan_.first().holder->host(plan_.view()),
                           .to = holder.host(plan_.view()),
                           .from_region = Region::of(clauses),
                           .to_region = Region::of(free),
                           .guide = &guide,
                           .budget = cap::match_steps(size32(clauses))});
  }

  void add_row(std::span<const UnitClause> row) {
    std::set<std::pair<const Holder*, UnitClause>> added;
    for (u32 i = 0; i < row.size(); ++i)
      if (taken_.contains({instances_[i].holder, row[i]}) || !added.emplace(instances_[i].holder, row[i]).second)
        return;
    taken_.merge(added);
    for (u32 i = 0; i < row.size(); ++i) instances_[i].clauses.push_back(row[i]);
  }

  bool match_number(u32 event, u32 position) {
    Instance& instance = instances_[position];
    const auto model = std::ranges::find_if(
        plan_.instances(), [&](const Instance& other) { return !number_in(other.name(event)).empty(); });
    if (model == plan_.instances().end()) return false;
    const auto numbers_at = [&](u32 column) {
      return WordChange{std::string(number_in(instance.name(column))), std::string(number_in(model->name(column)))};
    };
    const WordChange change = numbers_at(event);
    if (change.from == change.to || change.from.empty() ||
        std::ranges::count(plan_.columns_of_kind(SymbolKind::variable), change, numbers_at) > 0)
      return false;
    const std::string name = with_words_changed(instance.name(event), std::array{change});
    const Holder& holder = *instance.holder;
    const auto sibling = std::ranges::find_if(holder.symbols, [&](const HeldSymbol& symbol) {
      return symbol.kind == SymbolKind::event && holder.store().names[symbol.name] == name;
    });
    if (sibling == holder.symbols.end()) return false;
    PlanGuide guide(plan_.first(), instance, changes_[position]);
    guide.move_event(plan_.first().symbols[event],
                     id_at<UnitSymbol>(static_cast<std::size_t>(sibling - holder.symbols.begin())));
    std::vector<UnitClause> ours;
    for (const u32 row : plan_.columns()[event].rows) ours.push_back(plan_.first().clauses[row]);
    const Match& match = look_up(ours, position, guide);
    if (match.size() < ours.size()) return false;
    place(match, instance);
    return true;
  }

  void place(const Match& match, Instance& instance) {
    for (u32 i = 0; i < match.size(); ++i) {
      const auto row = std::ranges::find(plan_.first().clauses, match.from[i]) - plan_.first().clauses.begin();
      *(instance.clauses.begin() + row) = match.to[i];
      taken_.emplace(instance.holder, match.to[i]);
    }
  }

  const Plan& plan_;
  Matcher& matcher_;
  bool is_twin_;
  std::vector<std::vector<WordChange>> changes_; ///< for each instance
  std::vector<Instance> instances_;
  std::set<std::pair<const Holder*, UnitClause>> taken_;
};

} // namespace

std::optional<Plan> completed(const Plan& plan, Matcher& matcher) {
  std::optional<Plan> result;
  const auto try_to = [&](bool (Completer::*step)()) {
    Completer completer(result ? *result : plan, matcher);
    std::optional<Plan> changed = (completer.*step)() ? completer.result() : std::nullopt;
    if (!changed) return false;
    result = std::move(changed);
    return true;
  };
  if (plan.idea() == Idea::twin) try_to(&Completer::match_numbers);
  // The first round may bring an event, and the second the rest of it.
  if (try_to(&Completer::add_rows)) try_to(&Completer::add_rows);
  if ((result ? *result : plan).idea() == Idea::family) try_to(&Completer::add_instances);
  return result;
}

} // namespace evtclone

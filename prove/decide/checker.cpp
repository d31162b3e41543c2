// Theorems are decided first, and one that is refuted is no hypothesis. So with `k ∈ ℕ`, the false theorem `k > 0` does
// not hide that `x ≔ k − 1` breaks `x ∈ ℕ`. Then each step's laws are tried for a contradiction, from which anything
// would follow. Then the other obligations are decided. An unchanged theorem has no verdict, but is tried all the same
// if a changed obligation assumes it.
#include "prove/decide/checker.h"

#include "base/parallel.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

class StepChecker {
public:
  StepChecker(Store& store, std::span<const StepObligations> steps, const ProverOptions& options,
              const std::function<void(std::size_t)>& progress)
      : store_(store), falsity_(store.make(Op::falsity)), steps_(steps), options_(options), progress_(progress),
        contradictions_(steps.size()) {}

  std::vector<StepResult> run() {
    std::vector<Task> theorems;
    std::vector<Task> others;
    const std::set<ElementRef> assumed = assumed_theorems();
    for (const StepObligations& step : steps_) {
      for (u32 i = 0; i < step.list.size(); ++i)
        if (const Obligation& one = step.list[i]; !one.is_unchanged || (one.theorem && assumed.contains(*one.theorem)))
          (one.theorem ? theorems : others).push_back({size32(results_), i});
      results_.push_back({step, std::vector<Decision>(step.list.size())});
    }
    total_ = theorems.size() + others.size() + steps_.size();
    decide_theorems(theorems);
    run_parallel(size32(steps_), [&](u32 step, u32) { find_contradiction(step), advance(); });
    std::erase_if(theorems, [&](Task task) { return !rests_on_contradiction(task); });
    decide_all(theorems, false);
    decide_all(others, true);
    for (u32 step = 0; step < steps_.size(); ++step) leave_out_unchanged(steps_[step], results_[step]);
    return std::move(results_);
  }

private:
  struct Task {
    u32 step = 0;
    u32 position = 0;
  };
  struct Contradiction {
    u32 law_count = 0; ///< so many of the first laws have no model
    std::string cause;
  };

  const Obligation& obligation_of(Task task) const { return steps_[task.step].list[task.position]; }
  Decision& decision_of(Task task) { return results_[task.step].decisions[task.position]; }
  void advance() const {
    if (progress_) progress_(total_);
  }

  /// By the obligations that are not unchanged.
  std::set<ElementRef> assumed_theorems() const {
    std::set<ElementRef> assumed;
    const auto take = [&](std::span<const Hypothesis> hypotheses) {
      for (const Hypothesis& one : hypotheses)
        if (one.theorem) assumed.insert(*one.theorem);
    };
    for (const StepObligations& step : steps_) {
      std::size_t laws = 0;
      for (const Obligation& obligation : step.list) {
        if (obligation.is_unchanged) continue;
        take(obligation.hypotheses);
        laws = std::max(laws, obligation.laws().size());
      }
      take(std::span(step.background->laws).first(laws));
    }
    return assumed;
  }

  static void leave_out_unchanged(const StepObligations& step, StepResult& result) {
    std::vector<Decision> all = std::exchange(result.decisions, {});
    for (std::size_t i = 0; i < all.size(); ++i)
      if (!step.list[i].is_unchanged)
        result.decisions.push_back(std::move(all[i]));
      else if (all[i].verdict == ProofVerdict::refuted)
        result.notes.push_back(all[i].name + " is unchanged, but false, and so is not assumed");
    result.unchanged = size32(all) - size32(result.decisions);
  }

  bool rests_on_contradiction(Task task) const {
    const std::optional<Contradiction>& found = contradictions_[task.step];
    return found && obligation_of(task).laws().size() >= found->law_count;
  }

  Obligation without_false_theorems(Obligation obligation) const {
    if (false_theorems_.empty()) return obligation;
    const auto is_false = [&](const Hypothesis& one) { return one.theorem && false_theorems_.contains(*one.theorem); };
    Background rest{obligation.background->signature};
    std::ranges::remove_copy_if(obligation.laws(), std::back_inserter(rest.laws), is_false);
    obligation.background = std::make_shared<const Background>(std::move(rest));
    std::erase_if(obligation.hypotheses, is_false);
    return obligation;
  }

  void decide_all(std::span<const Task> tasks, bool counts) {
    run_parallel(size32(tasks), [&](u32 i, u32) {
      Obligation obligation = without_false_theorems(obligation_of(tasks[i]));
      if (rests_on_contradiction(tasks[i])) obligation.obstacle = contradictions_[tasks[i].step]->cause;
      decision_of(tasks[i]) = decide(store_, obligation, options_);
      if (counts) advance();
    });
  }

  /// A false theorem may have proved another, so those that assumed it are decided again.
  void decide_theorems(std::span<const Task> all) {
    std::vector<Task> due(all.begin(), all.end());
    for (bool is_first = true; !due.empty(); is_first = false) {
      decide_all(due, is_first);
      std::set<ElementRef> refuted;
      for (const Task task : std::exchange(due, {}))
        if (decision_of(task).verdict == ProofVerdict::refuted) refuted.insert(*obligation_of(task).theorem);
      const auto is_refuted = [&](const Hypothesis& one) { return one.theorem && refuted.contains(*one.theorem); };
      std::ranges::copy_if(all, std::back_inserter(due), [&](Task task) {
        return decision_of(task).verdict != ProofVerdict::refuted &&
               (std::ranges::any_of(obligation_of(task).laws(), is_refuted) ||
                std::ranges::any_of(obligation_of(task).hypotheses, is_refuted));
      });
      false_theorems_.merge(refuted);
    }
  }

  /// If there is one, bisection finds the law that completes it.
  void find_contradiction(u32 step) {
    const Background& background = *steps_[step].background;
    const auto has_no_model = [&](u32 laws) {
      return are_contradictory(
          store_, without_false_theorems({.background = steps_[step].background, .law_count = laws, .goal = falsity_}),
          options_);
    };
    u32 enough = size32(background.laws);
    if (enough == 0 || !has_no_model(enough)) return;
    for (u32 too_few = 0; enough - too_few > 1;) {
      const u32 middle = too_few + (enough - too_few) / 2;
      (has_no_model(middle) ? enough : too_few) = middle;
    }
    const std::string cause =
        enough <= background.axioms ? "the axioms contradict one another" : "no state satisfies the invariants";
    results_[step].faults.push_back(
        fmt::format("Anything would follow: {}, once {} is stated", cause, background.labels[enough - 1]));
    contradictions_[step] = {enough, cause};
  }

  const Store& store_;
  NodeId falsity_;
  std::span<const StepObligations> steps_;
  const ProverOptions& options_;
  const std::function<void(std::size_t)>& progress_;
  std::size_t total_ = 0;
  std::set<ElementRef> false_theorems_;
  std::vector<std::optional<Contradiction>> contradictions_; ///< by step
  std::vector<StepResult> results_;
};

} // namespace

u64 StepResult::count(ProofVerdict verdict) const {
  return static_cast<u64>(std::ranges::count(decisions, verdict, &Decision::verdict));
}

ProofVerdict overall_verdict(std::span<const StepResult> results) {
  if (std::ranges::any_of(results, [](const StepResult& one) { return one.count(ProofVerdict::refuted) > 0; }))
    return ProofVerdict::refuted;
  const auto is_open = [](const StepResult& one) {
    return one.count(ProofVerdict::unknown) > 0 || !one.faults.empty();
  };
  return std::ranges::any_of(results, is_open) ? ProofVerdict::unknown : ProofVerdict::proved;
}

std::vector<StepResult> check_steps(Store& store, std::span<const StepObligations> steps, const ProverOptions& options,
                                    const std::function<void(std::size_t total)>& progress) {
  return StepChecker(store, steps, options, progress).run();
}

} // namespace evtclone

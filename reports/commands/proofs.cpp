#include "reports/commands/proofs.h"

#include "base/parallel.h"
#include "base/text.h"
#include "reports/json.h"

#include <fmt/format.h>

namespace evtclone {
namespace {

constexpr std::size_t details_shown = 5;

Tone tone_of(ProofVerdict verdict) {
  return std::array{Tone::good, Tone::bad, Tone::notice}.at(static_cast<u8>(verdict));
}

u64 unchanged_in(std::span<const StepResult> steps) {
  u64 count = 0;
  for (const StepResult& step : steps) count += step.unchanged;
  return count;
}

std::string tally_text(std::span<const StepResult> steps, const Style& style) {
  std::vector<std::string> parts;
  u64 total = 0;
  for (const ProofVerdict verdict : {ProofVerdict::refuted, ProofVerdict::unknown, ProofVerdict::proved}) {
    u64 count = 0;
    for (const StepResult& step : steps) count += step.count(verdict);
    if (count > 0)
      parts.push_back(style.paint(tone_of(verdict), fmt::format("{} {}", with_commas(count), to_string(verdict))));
    total += count;
  }
  const u64 unchanged = unchanged_in(steps);
  if (unchanged > 0) parts.push_back(with_commas(unchanged) + " unchanged");
  total += unchanged;
  return total == 0 ? "no obligations" : fmt::format("{}: {}", counted(total, "obligation"), fmt::join(parts, ", "));
}

std::string step_text(const StepResult& step, bool all, const Style& style) {
  std::string text =
      style.paint(Tone::strong,
                  step.abstraction.empty() ? step.component : step.component + " refines " + step.abstraction) +
      ", " + tally_text({&step, 1}, style) + "\n";
  for (const std::string& fault : step.faults) text += "  " + style.paint(Tone::bad, printable(fault) + ".") + "\n";
  for (const std::string& note : step.notes) text += "  " + printable(note) + ".\n";
  for (const ProofVerdict verdict : {ProofVerdict::refuted, ProofVerdict::unknown, ProofVerdict::proved}) {
    const bool is_explained =
        verdict == ProofVerdict::unknown && !step.faults.empty() && step.count(verdict) > details_shown;
    if (!all && (verdict == ProofVerdict::proved || is_explained)) continue;
    std::vector<std::string> rest;
    std::size_t shown = 0;
    for (const Decision& decision : step.decisions) {
      if (decision.verdict != verdict) continue;
      if (all || ++shown <= details_shown)
        text += fmt::format("  {} {}\n{}", style.paint(tone_of(verdict), to_string(verdict)), printable(decision.name),
                            verdict == ProofVerdict::proved ? "" : decision_details(decision, style));
      else
        rest.push_back(decision.name);
    }
    if (!rest.empty())
      text += printable(fmt::format("  also {}: {}; --all shows them", to_string(verdict), listed(rest, rest.size()))) +
              "\n";
  }
  return text;
}

/// Letters, digits and a few signs, so that no label can steer a path.
std::string as_file_name(std::string_view text) {
  constexpr std::size_t longest = 150;
  std::string name;
  for (const char c : text.substr(0, longest))
    name += std::isalnum(static_cast<u8>(c)) != 0 || c == '-' ? c : (c == '/' && !name.empty() ? '.' : '_');
  return name.empty() ? "_" : name;
}

} // namespace

std::string decision_details(const Decision& decision, const Style& style) {
  std::string text = decision.goal.empty() ? "" : "    goal: " + printable(decision.goal) + "\n";
  for (const std::string& line : decision.counterexample) text += "    " + printable(line) + "\n";
  return decision.reason.empty() ? text : text + "    " + style.paint(Tone::faint, decision.reason) + "\n";
}

std::string proofs_text(const ProofReport& report, bool all, const Style& style) {
  std::string text;
  for (const StepResult& step : report.steps) text += step_text(step, all, style);
  if (report.steps.size() > 1) text += "\nIn all, " + tally_text(report.steps, style) + ".\n";
  if (report.since)
    text += fmt::format("{} unchanged since {}, and left undecided.\n",
                        counted(unchanged_in(report.steps), "obligation"), printable(*report.since));
  if (!report.solver)
    text += fmt::format(
        "No solver ran, so this is a bounded search: integers −{0}‥{0}, and carrier sets of up to {1} elements.\n"
        "It proves little; proofs need Z3 on the path, or a --solver that runs.\n",
        report.bounds.max_integer, report.bounds.carrier_size);
  return text;
}

std::string equivalence_text(const Equivalence& as_named, const std::optional<Equivalence>& renamed,
                             const Style& style) {
  const auto describe = [&](std::string_view lead, Equivalence found) {
    constexpr std::array<std::string_view, 3> findings{"they mean the same",
                                                       "they differ; only one of them has this transition",
                                                       "it is unknown whether they mean the same"};
    const ProofVerdict verdict = found.decision.verdict;
    found.decision.goal.clear();
    return style.paint(tone_of(verdict),
                       fmt::format("{}, {}{}.", lead, findings.at(static_cast<u8>(verdict)),
                                   found.needs_invariants
                                       ? " where the first's axioms and invariants hold"
                                       : (found.is_for_same_parameters ? " for these values of the parameters" : ""))) +
           "\n" + decision_details(found.decision, style);
  };
  const bool is_same_renamed = renamed && renamed->decision.verdict == ProofVerdict::proved;
  return (is_same_renamed ? "" : describe("With the names as they are", as_named)) +
         (renamed ? describe("Under that renaming", *renamed) : "");
}

std::string proofs_json(const ProofReport& report) {
  Json document = json_document("evtclone-obligations");
  document["verdict"] = to_string(overall_verdict(report.steps));
  document["solver"] = report.solver ? Json(*report.solver) : Json();
  document["assumed"] = Json::array({"abstract invariants"});
  document["since"] = report.since ? Json(*report.since) : Json();
  document["unchanged"] = unchanged_in(report.steps);
  document["steps"] = Json::array();
  std::vector<std::string> lines;
  for (const StepResult& step : report.steps) {
    document["steps"].push_back({{"machine", step.component},
                                 {"kind", to_string(step.kind)},
                                 {"abstraction", step.abstraction.empty() ? Json() : Json(step.abstraction)},
                                 {"faults", step.faults},
                                 {"notes", step.notes},
                                 {"unchanged", step.unchanged}});
    for (const Decision& decision : step.decisions) {
      Json entry{{"machine", step.component},
                 {"name", decision.name},
                 {"verdict", to_string(decision.verdict)},
                 {"goal", decision.goal}};
      if (decision.verdict == ProofVerdict::refuted) entry["counterexample"] = decision.counterexample;
      if (decision.verdict == ProofVerdict::unknown) entry["reason"] = decision.reason;
      lines.push_back(to_text(entry, -1));
    }
  }
  return with_list(document, "obligations", lines);
}

std::vector<OutputFile> smt_lib_files(const Store& store, std::span<const StepObligations> steps) {
  std::vector<OutputFile> files;
  std::vector<const Obligation*> obligations;
  std::map<std::string, u32> uses;
  for (const StepObligations& step : steps)
    for (const Obligation& obligation : step.list) {
      if (obligation.is_unchanged) continue;
      std::string stem = as_file_name(step.component) + "/" + as_file_name(obligation.name);
      if (const u32 number = ++uses[to_lower_ascii(stem)]; number > 1) stem += fmt::format("+{}", number);
      files.push_back({stem + ".smt2", printable(fmt::format("; Proof obligation {} of {}. It holds if this is unsat.",
                                                             obligation.name, step.component)) +
                                           "\n"});
      obligations.push_back(&obligation);
    }
  run_parallel(size32(files), [&](u32 i, u32) {
    const std::optional<std::string> script = smt_lib_of(store, *obligations[i]);
    files[i].bytes = script ? files[i].bytes + *script : "";
  });
  std::erase_if(files, [](const OutputFile& file) { return file.bytes.empty(); });
  return files;
}

} // namespace evtclone

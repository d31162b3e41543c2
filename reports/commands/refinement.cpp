#include "reports/commands/refinement.h"

#include "base/text.h"

#include <fmt/core.h>

namespace evtclone {

std::string refinement_text(const Store& store, const FlatRefinement& step, const RefinementResult& result,
                            const Bounds& bounds, const Style& style) {
  const std::string title = printable(
      fmt::format("{}{}{} to {}", step.name == none<NameId> ? "" : store.names[step.name],
                  step.name == none<NameId> ? "" : ": ", store.names[step.abstract], store.names[step.concrete]));
  std::string text;
  const auto add_line = [&](const std::string& line) { text += "  " + printable(line) + "\n"; };
  if (const std::optional<Counterexample>& found = result.counterexample) {
    text = fmt::format(
        "{} {}\n", title,
        style.paint(Tone::bad, fmt::format("fails. Counterexample, a transition of {}:", found->concrete_event)));
    for (const std::string& line : found->valuation) add_line(line);
    add_line(fmt::format("breaks the abstract {}: {}", found->abstract_event, found->broken));
    return text;
  }
  text = fmt::format("{0} {1} for integers −{2}‥{2} and carrier sets of up to {3} elements ({4} checked).\n", title,
                     result.is_decided() ? style.paint(Tone::good, "holds") : style.paint(Tone::notice, "is unknown"),
                     bounds.max_integer, bounds.carrier_size, counted(result.transitions, "transition"));
  if (result.is_decided() && result.transitions == 0 && result.unmapped.empty())
    add_line("it states or imports every abstract sentence, so nothing had to be searched");
  for (const std::string& reason : result.undecided) add_line(reason);
  for (const std::string& event : result.idle) add_line(event + " has no transition within these bounds");
  for (const std::string& event : result.unmapped)
    add_line(fmt::format("the abstract event {} has no image, and was not checked", event));
  return text;
}

} // namespace evtclone

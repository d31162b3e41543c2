#include "reports/losses.h"

#include "base/text.h"

#include <fmt/core.h>

namespace evtclone {

std::string describe_loss(const Diagnostic& loss) {
  return fmt::format("{}{}: {}", loss.file, loss.line > 0 ? fmt::format(":{}", loss.line) : "", loss.gist());
}

std::string loss_lines(const Database& database, std::size_t rows, const Style& style) {
  const std::vector<Diagnostic> losses = database.lost_files();
  if (losses.empty()) return "";
  const auto line_of = [](const Diagnostic& loss) { return "  " + printable(describe_loss(loss)) + "\n"; };
  return style.paint(Tone::bad, counted(losses.size(), "file") + " could not be read:") + "\n" +
         first_few(losses, rows, line_of, "  and {} more, which report --all lists\n");
}

} // namespace evtclone

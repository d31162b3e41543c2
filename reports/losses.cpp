#include "reports/losses.h"

#include "base/text.h"

#include <fmt/core.h>

namespace evtclone {

std::string describe_loss(const Diagnostic& loss) {
  return fmt::format("{}{}: {}", loss.file, loss.line > 0 ? fmt::format(":{}", loss.line) : "",
                     loss.message.substr(0, loss.message.find('\n')));
}

std::string loss_lines(const Database& database, std::size_t rows, const Style& style) {
  const std::vector<Diagnostic> losses = database.lost_files();
  if (losses.empty()) return "";
  std::string text = style.paint(Tone::bad, counted(losses.size(), "file") + " could not be read:") + "\n";
  for (const Diagnostic& loss : std::span(losses).first(std::min(rows, losses.size())))
    text += "  " + printable(describe_loss(loss)) + "\n";
  return losses.size() > rows ? text + fmt::format("  and {} more, which report --all lists\n", losses.size() - rows)
                              : text;
}

} // namespace evtclone

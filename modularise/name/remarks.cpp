#include "modularise/name/remarks.h"

#include "base/text.h"
#include "modularise/name/vocabulary.h"

namespace evtclone {
namespace {

constexpr std::size_t most_words = 4;

/// Without the words that only number it, as in `grd3` and `inv_2`.
std::string telling_part(std::string_view text) {
  constexpr auto numbering = std::to_array<std::string_view>({"act", "action", "axiom", "axm", "def", "fun", "gluing",
                                                              "grd", "guard", "inv", "invariant", "prop", "property",
                                                              "req", "saf", "thm", "type", "typeof", "typing"});
  std::string name;
  for (const std::string_view word : split_words(text))
    if (const std::string lower = to_lower_ascii(word);
        lower.size() > 1 && (lower[0] < '0' || lower[0] > '9') && !std::ranges::binary_search(numbering, lower))
      name += (name.empty() ? "" : "_") + lower;
  return name.size() <= least_letters ? "" : name;
}

/// Comments go by lines, so a file that has several elements on a line gives none.
std::string comment_on(const SourceComponent& source, ElementId id) {
  const u32 line = source.elements[id].line;
  if (std::ranges::count(source.elements, line, &Element::line) > 1) return "";
  const auto found = std::ranges::find(source.comments, line, &SourceComment::line);
  return found == source.comments.end() ? "" : telling_part(found->text);
}

std::string shared_by_most(std::vector<std::string> remarks) {
  const std::size_t all = remarks.size();
  std::erase(remarks, "");
  if (2 * remarks.size() < all || remarks.empty()) return "";
  const std::string shared = shared_name(std::vector<std::string_view>(remarks.begin(), remarks.end()));
  return shared.size() > least_letters && split_words(shared).size() <= most_words ? shared : "";
}

template <class RemarkOf> std::string shared_over(std::span<const LineRef> lines, RemarkOf remark_of) {
  constexpr std::size_t most_lines = 16;
  std::vector<std::string> remarks;
  for (const LineRef line : lines.first(std::min(lines.size(), most_lines))) {
    const auto [host, clause] = source_of(line);
    const Project& project = host->draft->project();
    remarks.push_back(remark_of(project.source(host->component), project.components[host->component],
                                project.clause({host->component, clause})));
  }
  return shared_by_most(std::move(remarks));
}

} // namespace

LineRef source_of(LineRef line) {
  while (line.host->is_module) line = line.host->lines[line.line].sources[0];
  return line;
}

std::string shared_remark(std::span<const LineRef> lines) {
  const std::string label =
      shared_over(lines, [](const SourceComponent& source, const Component&, const StatedClause& clause) {
        return clause.role == Role::witness ? "" : telling_part(source.elements[clause.element].label);
      });
  return !label.empty()
             ? label
             : shared_over(lines, [](const SourceComponent& source, const Component&, const StatedClause& clause) {
                 return comment_on(source, clause.element);
               });
}

std::string shared_event_remark(std::span<const LineRef> lines) {
  return shared_over(lines, [](const SourceComponent& source, const Component& machine, const StatedClause& clause) {
    return clause.event == none<EventId> ? "" : comment_on(source, machine.events[clause.event].element);
  });
}

} // namespace evtclone

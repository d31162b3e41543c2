#include "reports/headline.h"

#include "base/files.h"
#include "base/text.h"
#include "base/words.h"

#include <fmt/core.h>
#include <fmt/ranges.h>

namespace evtclone {
namespace {

constexpr std::size_t items_listed = 3;

std::string listed(std::vector<std::string> items, std::size_t total) {
  items.resize(std::min(items.size(), items_listed));
  return total > items.size() ? fmt::format("{} and {} more", fmt::join(items, ", "), total - items.size())
                              : fmt::format("{}", fmt::join(items, ", "));
}

std::string times(std::size_t count) { return count == 2 ? "twice" : fmt::format("{} times", count); }

/// The words of the name that the other lacks.
std::string own_words(std::string_view name, std::string_view other) {
  Words common = Words(name) - (Words(name) - Words(other));
  std::vector<std::string_view> own;
  for (const std::string_view word : split_words(name)) {
    if (!common.contains(Words(word))) own.push_back(word);
    common = common - Words(word);
  }
  return fmt::format("{}", fmt::join(own, "_"));
}

/// The fewest substitutions that explain how the second member's names differ, those that explain most first.
std::string substitutions(const ClassDetail& detail, bool with_events) {
  struct Entry {
    std::string text;
    u32 weight = 0;
  };
  std::vector<std::pair<std::pair<u64, u64>, Entry>> found;
  for (std::size_t i = 0; i < detail.signature.size(); ++i) {
    const std::string& left = detail.members[0].images[i].name;
    const std::string& right = detail.members[1].images[i].name;
    const SymbolKind kind = detail.signature[i].kind;
    const bool are_related = Words(left).meets(Words(right));
    if (right.empty() || left == right || kind == SymbolKind::parameter ||
        (kind == SymbolKind::event && !(with_events && are_related)))
      continue;
    const std::string from = own_words(left, right);
    const std::string to = own_words(right, left);
    const std::pair<u64, u64> key = std::minmax({Words(from).sum(), Words(to).sum()});
    auto entry = std::ranges::find(found, key, [](const auto& known) { return known.first; });
    if (entry == found.end()) {
      const bool is_plain = are_related && !from.empty() && !to.empty() && std::isdigit(static_cast<u8>(from[0])) == 0;
      entry = found.insert(found.end(), {key, {is_plain ? from + "↔" + to : left + "↔" + right}});
    }
    // Events have the spelling that a reader knows best.
    if (kind == SymbolKind::event && to_lower_ascii(entry->second.text) == to_lower_ascii(from + "↔" + to))
      entry->second.text = from + "↔" + to;
    if (kind == SymbolKind::event && to_lower_ascii(entry->second.text) == to_lower_ascii(to + "↔" + from))
      entry->second.text = from + "↔" + to;
    entry->second.weight += kind == SymbolKind::event ? 4 : (kind == SymbolKind::variable ? 3 : 1);
  }
  std::ranges::stable_sort(found, std::greater(), [](const auto& entry) { return entry.second.weight; });
  std::vector<std::string> texts;
  for (auto& entry : found) texts.push_back(std::move(entry.second.text));
  return listed(texts, texts.size());
}

/// "m2", "ML_out of m2", "4 events of m2", "axioms of c0"
std::string subject_of(const MemberDetail& member, UnitKind unit) {
  if (unit == UnitKind::project) return "project " + member.title;
  if (unit != UnitKind::event && unit != UnitKind::fragment) return member.component;
  const std::size_t events =
      member.events.size() - static_cast<std::size_t>(std::ranges::count(member.events, init_label));
  if (events == 0) return fmt::format("{} of {}", member.title, member.component);
  const std::string& first = member.events[member.events[0] == init_label ? 1 : 0];
  return fmt::format("{} of {}", events == 1 ? first : counted(events, "event"), member.component);
}

std::string with_detail(const std::string& text, const std::string& detail) {
  return detail.empty() ? text : text + ": " + detail;
}

class Headline {
public:
  explicit Headline(const ClassDetail& detail)
      : detail_(detail), clone_(detail.stored), first_(detail.members[0]), second_(detail.members[1]) {
    for (const StoredMember& member : clone_.members) {
      if (!is_listed(clone_, member)) continue;
      projects_.insert(member.project);
      if (member.project == first_.project) ++at_home_, components_.insert(member.component);
    }
    for (const MemberDetail& member : detail.members)
      if (member.is_listed && member.project == first_.project) home_.push_back(&member);
  }

  std::string text() const {
    if (clone_.cause == Cause::idiom) return idiom();
    if (at_home_ < 2 || second_.project != first_.project) return copied();
    const std::string elsewhere =
        projects_.size() > 1 ? fmt::format("; likewise in {}", counted(projects_.size() - 1, "other project")) : "";
    switch (clone_.cause) {
    case Cause::restated: return restated() + elsewhere;
    case Cause::twin: return twin() + elsewhere;
    case Cause::family: return family() + elsewhere;
    default: return copied();
    }
  }

private:
  std::string components_from(std::size_t first, std::size_t total) const {
    std::vector<std::string> names;
    for (const MemberDetail* member : std::span(home_).subspan(first))
      if (std::ranges::count(names, member->component) == 0) names.push_back(member->component);
    return listed(names, std::max(total, names.size()));
  }

  std::string restated() const {
    const std::size_t below = std::max<std::size_t>(1, components_.size() - 1);
    std::size_t clauses = clone_.type == CloneType::near ? second_.matched : clone_.size;
    bool goes_further_up = false;
    if (below == 1 && !detail_.echoes.empty()) {
      clauses *= at_home_ - 1;
      for (const EchoLine& echo : detail_.echoes) {
        clauses += echo.project == first_.project ? 1 : 0;
        goes_further_up =
            goes_further_up || (echo.project == first_.project && echo.original.file != first_.start.file);
      }
    }
    return fmt::format("{} {} {} of {}{}", components_from(1, below), below > 1 ? "restate" : "restates",
                       counted(clauses, "clause"), first_.component,
                       goes_further_up
                           ? " and its chain"
                           : (below == 1 && at_home_ > 2 && detail_.echoes.empty() ? " " + times(at_home_ - 1) : ""));
  }

  std::string twin() const {
    const std::string subject = subject_of(first_, clone_.unit);
    return with_detail(components_.size() == 1 ? fmt::format("{} {}", subject, times(at_home_))
                                               : fmt::format("{} again in {}", subject, components_from(1, 1)),
                       substitutions(detail_, true));
  }

  std::string family() const {
    std::vector<std::string> events;
    for (const MemberDetail* member : home_) events.push_back(member->title);
    const std::string shared = clone_.type == CloneType::near   ? "most of their clauses"
                               : clone_.unit == UnitKind::event ? fmt::format("all {} clauses", clone_.size)
                                                                : counted(clone_.size, "clause");
    return fmt::format("{} events of {} share {}: {}", at_home_, components_from(0, components_.size()), shared,
                       listed(events, at_home_));
  }

  std::string copied() const {
    std::string where = components_.size() == 1 ? first_.component : components_from(1, components_.size() - 1);
    if (projects_.size() > 1)
      where = projects_.size() == 2 && second_.project != first_.project
                  ? "project " + std::string(name_of(second_.project_path))
                  : counted(projects_.size() - 1, "other project");
    return with_detail(fmt::format("{} again in {}{}", subject_of(first_, clone_.unit), where,
                                   clone_.type == CloneType::near ? ", edited" : ""),
                       substitutions(detail_, false));
  }

  std::string idiom() const {
    std::set<ProjectId> projects;
    for (const StoredMember& member : clone_.members) projects.insert(member.project);
    return fmt::format("{} in {}{}, such as {}", clone_.fold == Fold::typing ? "Declarations" : "A small pattern",
                       counted(clone_.members.size(), "place"),
                       projects.size() > 1 ? fmt::format(" of {} projects", projects.size()) : "",
                       subject_of(first_, clone_.unit));
  }

  const ClassDetail& detail_;
  const StoredClass& clone_;
  const MemberDetail& first_;
  const MemberDetail& second_;
  // Of the members that are listed:
  std::set<ProjectId> projects_;
  std::size_t at_home_ = 0; ///< in the first member's project
  std::set<ComponentId> components_;
  std::vector<const MemberDetail*> home_;
};

} // namespace

std::string headline_of(const ClassDetail& detail) { return Headline(detail).text(); }

} // namespace evtclone

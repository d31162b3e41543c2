#include "query/headline.h"

#include "base/files.h"
#include "base/text.h"
#include "base/words.h"

#include <fmt/core.h>
#include <fmt/ranges.h>

namespace evtclone {
namespace {

std::string times(std::size_t count) { return count == 2 ? "twice" : fmt::format("{} times", count); }

std::string words_besides(std::string_view name, Words common) {
  std::vector<std::string_view> own;
  for (const std::string_view word : split_words(name)) {
    if (!common.contains(Words(word))) own.push_back(word);
    common = common - Words(word);
  }
  return fmt::format("{}", fmt::join(own, "_"));
}

/// What one substitution explains of how two members' names differ.
struct Difference : Substitution {
  std::size_t symbol = 0; ///< the best example
  u32 names = 0;
  u32 weight = 0;

  bool explains(const Words& left, const Words& right) const {
    if (from.empty() && to.empty()) return left.empty() && right.empty(); // only the case or the order differs
    return (left.contains(from) && right.contains(to)) || (left.contains(to) && right.contains(from));
  }
};

/// The fewest that explain how the second member's names differ, those that explain most first.
std::vector<Difference> differences(const ClassDetail& detail, bool with_events) {
  std::vector<Difference> found;
  for (std::size_t i = 0; i < detail.signature.size(); ++i) {
    const std::string& name = detail.members[0].images[i].name;
    const std::string& image = detail.members[1].images[i].name;
    const SymbolKind kind = detail.signature[i].kind;
    const Words left(name);
    const Words right(image);
    if (image.empty() || name == image || kind == SymbolKind::parameter ||
        (kind == SymbolKind::event && !(with_events && left.meets(right))))
      continue;
    const Difference own{Substitution::between(left, right), i};
    auto known = std::ranges::find_if(found, [&](const Difference& other) {
      return other.explains(own.from, own.to) && own.explains(other.from, other.to);
    });
    if (known == found.end()) known = found.insert(known, own);
    if (kind == SymbolKind::event) known->symbol = i; // events have the spelling that a reader knows best
    ++known->names;
    known->weight += kind == SymbolKind::event ? 4 : (kind == SymbolKind::variable ? 3 : 1);
  }
  std::ranges::stable_sort(found, std::greater(), &Difference::weight);
  std::vector<Difference> fewest;
  for (const Difference& next : found)
    if (std::ranges::none_of(fewest, [&](const Difference& known) { return known.explains(next.from, next.to); }))
      fewest.push_back(next);
  return fewest;
}

bool tells_all_apart(std::span<const MemberDetail* const> members, const Difference& difference) {
  std::set<std::string_view> names{""};
  return std::ranges::all_of(members, [&](const MemberDetail* member) {
    return !member->images.empty() && names.insert(member->images[difference.symbol].name).second;
  });
}

/// What tells the members' names for one symbol apart: `east`, `west`; or the whole names, if that would say too
/// little.
std::vector<std::string> spellings(std::span<const MemberDetail* const> members, const Difference& difference) {
  std::vector<std::string> names;
  for (const MemberDetail* member : members) names.push_back(member->images[difference.symbol].name);
  Words common(names[0]);
  for (const std::string& name : names) common = common - (common - Words(name));
  std::vector<std::string> words;
  for (const std::string& name : names) words.push_back(words_besides(name, common));
  const bool is_telling =
      std::ranges::count(words, "") == 0 && (difference.names > 1 || !Words(words[0]).significant().empty());
  return is_telling && !common.empty() ? words : names;
}

/// "ML↔IL, a↔c"
std::string substitutions(const ClassDetail& detail, bool with_events) {
  constexpr std::size_t room = 50;
  const std::vector<Difference> all = differences(detail, with_events);
  std::vector<std::string> texts;
  std::size_t length = 0;
  for (auto next = all.begin(); next != all.end() && length < room; length += texts.back().size(), ++next)
    texts.push_back(
        fmt::format("{}", fmt::join(spellings(std::array{detail.members.data(), &detail.members[1]}, *next), "↔")));
  return listed(texts, all.size());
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
    for (const MemberDetail& member :
         std::span(detail.members).first(std::min(detail.members.size(), members_in_title)))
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
  std::vector<std::string> component_names() const {
    std::vector<std::string> names;
    for (const MemberDetail* member : home_)
      if (std::ranges::count(names, member->component) == 0) names.push_back(member->component);
    return names;
  }

  /// Besides the first member's, unless there is no other.
  std::string other_components() const {
    std::vector<std::string> names = component_names();
    if (components_.size() == 1) return names[0];
    names.erase(names.begin());
    return names.empty() ? counted(components_.size() - 1, "other component") : listed(names, components_.size() - 1);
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
    return fmt::format("{} {} {} of {}{}", other_components(), below > 1 ? "restate" : "restates",
                       counted(clauses, "clause"), first_.component,
                       goes_further_up
                           ? " and its chain"
                           : (below == 1 && at_home_ > 2 && detail_.echoes.empty() ? " " + times(at_home_ - 1) : ""));
  }

  std::string twin() const {
    const std::string subject = subject_of(first_, clone_.unit);
    const std::string head = components_.size() == 1
                                 ? fmt::format("{}{} {}", subject, at_home_ > 2 ? "," : "", times(at_home_))
                                 : fmt::format("{} again in {}", subject, other_components());
    if (home_.size() > 2)
      for (const Difference& difference : differences(detail_, true))
        if (tells_all_apart(home_, difference))
          return with_detail(head, listed(spellings(home_, difference), at_home_, 4));
    return with_detail(head, substitutions(detail_, true));
  }

  std::string family() const {
    std::vector<std::string> events;
    for (const MemberDetail* member : home_) events.push_back(member->title);
    const std::string shared = clone_.type == CloneType::near   ? "a core"
                               : clone_.unit == UnitKind::event ? fmt::format("all {} clauses", clone_.size)
                                                                : counted(clone_.size, "clause");
    return fmt::format("{} events of {} share {}: {}", at_home_, listed(component_names(), components_.size()), shared,
                       listed(events, at_home_));
  }

  std::string copied() const {
    std::string where = other_components();
    if (projects_.size() > 1)
      where = projects_.size() == 2 && second_.project != first_.project
                  ? "project " + std::string(name_of(second_.project_path))
                  : counted(projects_.size() - 1, "other project");
    return with_detail(fmt::format("{} again in {}{}", subject_of(first_, clone_.unit), where,
                                   clone_.type == CloneType::near ? ", edited" : ""),
                       substitutions(detail_, false));
  }

  std::string idiom() const {
    const std::size_t projects = projects_of(clone_).size();
    return fmt::format("{} in {}{}, such as {}", clone_.fold == Fold::typing ? "Declarations" : "A small pattern",
                       counted(clone_.members.size(), "place"),
                       projects > 1 ? fmt::format(" of {} projects", projects) : "", subject_of(first_, clone_.unit));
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

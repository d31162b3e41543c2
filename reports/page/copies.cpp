#include "reports/page/copies.h"

#include "base/parallel.h"

#include <algorithm>

namespace evtclone {
namespace {

std::vector<Site> components_of_member(Workspace& workspace, const StoredMember& member) {
  if (member.component != none<ComponentId>) return {{member.project, member.component}};
  std::vector<Site> sites;
  for (std::size_t i = 0; i < workspace.database().projects()[member.project].figures.duplicated.size(); ++i)
    sites.push_back({member.project, id_at<ComponentId>(i)});
  return sites;
}

/// An estimate of what `copies_json` writes for each component.
std::map<Site, std::size_t> bytes_of_marks(Workspace& workspace, std::span<const StoredClass> classes) {
  constexpr std::size_t per_copy = 60;
  constexpr std::size_t per_clause = 7;
  std::map<Site, std::size_t> bytes;
  for (const StoredClass& clone : classes) {
    for (const StoredMember& member : clone.members) {
      const std::vector<Site> sites = components_of_member(workspace, member);
      for (const Site site : sites) bytes[site] += per_copy + per_clause * clone.size / sites.size();
    }
    for (const auto& [original, copy] : clone.echoes)
      for (const StoredMember* side : {&original, &copy})
        bytes[{side->project, side->component}] += per_clause * side->clauses.size();
  }
  return bytes;
}

struct MarkedCopy {
  ProjectId project = none<ProjectId>;
  bool is_listed = true;
  bool is_member = true;
  /// Lines with their positions. A component whose text is left out has none.
  std::map<ComponentId, std::set<std::pair<TextLineId, u32>>> parts;

  void mark(const TextLibrary& library, ComponentId component, ClauseId clause, u32 position) {
    auto& marks = parts[component];
    if (const ComponentText* text = library.text_of({project, component}))
      marks.emplace(text->line_of(clause), position);
  }

  void write(JsonWriter& out) const {
    out.begin_object().key("project").number(index_of(project)).key("parts").begin_list();
    for (const auto& [component, marks] : parts) {
      out.begin_list().number(index_of(component)).begin_list();
      for (const auto& [line, position] : marks)
        out.number(index_of(line)).number(position == no_position ? -1 : i64{position});
      out.end_list().end_list();
    }
    out.end_list();
    if (!is_listed) out.key("unlisted").truth(true);
    if (!is_member) out.key("echo").truth(true);
    out.end_object();
  }
};

class CopyMarker {
public:
  CopyMarker(Workspace& workspace, const StoredClass& clone, const TextLibrary& library)
      : workspace_(workspace), clone_(clone), library_(library),
        reference_(workspace.of_member(clone, clone.members[0]).clauses) {}

  std::string build(u32 leading, Matcher& matcher) {
    for (const StoredMember* member : listed_members_first(clone_)) {
      const bool has_text = std::ranges::any_of(components_of_member(workspace_, *member),
                                                [&](Site at) { return library_.text_of(at) != nullptr; });
      if (has_text || copies_.size() < leading) add_member(*member, has_text ? match_of(*member, matcher) : Match());
    }
    add_echoes();
    JsonWriter out;
    out.begin_list();
    for (const MarkedCopy& copy : copies_) copy.write(out);
    return out.end_list().take();
  }

private:
  Match match_of(const StoredMember& member, Matcher& matcher) const {
    return &member == clone_.members.data() ? Match{{reference_, reference_}}
                                            : align_member(workspace_, clone_, member, matcher);
  }

  void add_member(const StoredMember& member, const Match& match) {
    const tsl::robin_map<UnitClause, u32> positions = counterpart_positions(match, reference_);
    MarkedCopy& copy = copies_.emplace_back(MarkedCopy{member.project, is_listed(clone_, member)});
    const Selection selection = workspace_.of_member(clone_, member);
    for (const UnitClause clause : selection.clauses) {
      const auto [component, id] = selection.project->source_of(clause);
      copy.mark(library_, component, id, positions.contains(clause) ? positions.at(clause) : no_position);
    }
  }

  MarkedCopy& copy_that_holds(const StoredMember& echo) {
    const auto found = std::ranges::find_if(copies_, [&](const MarkedCopy& copy) {
      return copy.project == echo.project && copy.parts.contains(echo.component);
    });
    return found != copies_.end() ? *found
                                  : copies_.emplace_back(MarkedCopy{.project = echo.project, .is_member = false});
  }

  /// Both sides of an echo join the copy in their machine, at positions after the first member's.
  void add_echoes() {
    u32 position = size32(reference_);
    for (const auto& [original, copy] : clone_.echoes)
      for (std::size_t i = 0; i < copy.clauses.size(); ++i, ++position)
        for (const StoredMember* side : {&original, &copy})
          copy_that_holds(*side).mark(library_, side->component, side->clauses[i], position);
  }

  Workspace& workspace_;
  const StoredClass& clone_;
  const TextLibrary& library_;
  std::vector<UnitClause> reference_;
  std::vector<MarkedCopy> copies_;
};

} // namespace

void offer_texts(Workspace& workspace, std::span<const StoredClass> classes, TextLibrary& library) {
  std::map<Site, std::size_t> mark_bytes = bytes_of_marks(workspace, classes);
  const auto offer = [&](const StoredMember& member) {
    for (const Site site : components_of_member(workspace, member)) library.offer(site, mark_bytes[site]);
  };
  for (const StoredClass& clone : classes) {
    const std::vector<const StoredMember*> members = listed_members_first(clone);
    for (const StoredMember* member : members | std::views::take(2)) offer(*member);
    for (const auto& [original, copy] : clone.echoes) offer(original);
  }
  for (const StoredClass& clone : classes)
    for (const StoredMember& member : clone.members) offer(member);
  for (const ProjectId project : workspace.database().projects().ids()) offer({project});
}

std::vector<std::string> copies_json(Workspace& workspace, std::span<const StoredClass> classes,
                                     const TextLibrary& library, u32 leading) {
  std::vector<std::string> lists(classes.size());
  std::vector<Matcher> matchers(thread_count());
  run_parallel(size32(classes), [&](u32 i, u32 thread) {
    lists[i] = CopyMarker(workspace, classes[i], library).build(leading, matchers[thread]);
  });
  return lists;
}

} // namespace evtclone

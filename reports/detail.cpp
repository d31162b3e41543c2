#include "reports/detail.h"

#include "base/files.h"
#include "base/parallel.h"
#include "base/text.h"
#include "formula/printer.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

using SymbolPositions = tsl::robin_map<UnitSymbol, u32>;

SourcePlace place_of(const Subject& subject, UnitClause clause) {
  const Project& project = subject.selection.project->project();
  const auto [component, id] = subject.selection.project->source_of(clause);
  const EventId event = project.components[component].clauses[id].event;
  return {join_path(subject.project_path, project.source(component).file),
          event == none<EventId> ? ""
                                 : std::string(project.store.names[project.components[component].events[event].name]),
          project.element(component, id).line};
}

const std::string& label_of(const NormalProject& project, UnitClause clause) {
  const auto [component, id] = project.source_of(clause);
  return project.project().element(component, id).label;
}

std::vector<Span> spans_of(const NormalProject& normal, UnitClause clause, const SymbolPositions& positions) {
  // The printer returns plain text, so each symbol is fenced with a control character, which `printable` keeps out of
  // names.
  constexpr char fence = '\x01';
  const Project& project = normal.project();
  std::map<NameId, u32> by_name;
  for (const UnitSymbol slot : normal.unit().slots_of(clause))
    if (slot != normal.unit().event_of(clause) && positions.contains(slot))
      by_name[project.symbols[NormalProject::symbol_of(slot)].name] = positions.at(slot);
  const auto write_name = [&](NameId name, bool bound) {
    const std::string text = printable(project.store.names[name]);
    return bound || !by_name.contains(name) ? text : fmt::format("{0}{1}{0}{2}{0}", fence, by_name.at(name), text);
  };
  const std::string printed = print_formula(
      project.store, normal.stated(clause).formula,
      {Spelling::readable, write_name, [&](NameId text) { return printable(project.store.names[text]); }});
  std::vector<Span> spans;
  std::size_t at = 0;
  const auto next = [&] {
    const std::size_t start = std::exchange(at, std::min(printed.find(fence, at), printed.size()) + 1);
    return printed.substr(start, at - 1 - start);
  };
  while (at < printed.size()) {
    if (std::string plain = next(); !plain.empty()) spans.push_back({std::move(plain)});
    if (at > printed.size()) break;
    const auto symbol = static_cast<u32>(std::stoul(next()));
    spans.push_back({next(), symbol});
  }
  return spans;
}

std::string title_of(const MemberDetail& member, UnitKind unit, bool has_properties, ComponentKind kind) {
  constexpr std::size_t listed = 3;
  if (unit == UnitKind::project) return std::string(name_of(member.project_path));
  if (unit != UnitKind::event && unit != UnitKind::fragment) return member.component;
  std::string title;
  for (std::size_t i = 0; i < std::min(listed, member.events.size()); ++i)
    title += (i > 0 ? ", " : "") + member.events[i];
  if (member.events.size() > listed) title += fmt::format(" and {} more", member.events.size() - listed);
  if (has_properties)
    title += fmt::format("{}{}", title.empty() ? "" : " + ", kind == ComponentKind::machine ? "invariants" : "axioms");
  return title;
}

class Describer {
public:
  Describer(StoredClass stored, Subject first, const DetailOptions& options)
      : first_(std::move(first)), options_(options), detail_{std::move(stored)} {
    if (!options.with_morphisms) return;
    const Unit& unit = first_.selection.project->unit();
    std::vector<UnitSymbol> symbols = canonical_form(unit, first_.selection.clauses).symbols;
    std::ranges::stable_sort(symbols, {}, [&](UnitSymbol symbol) { return unit.kinds[symbol]; });
    constexpr std::array<std::string_view, 7> prefixes{"S", "c", "v", "p", "e", "Init", "op"};
    std::array<u32, 7> counts{};
    for (const UnitSymbol symbol : symbols) {
      const auto kind = static_cast<u8>(unit.kinds[symbol]);
      const bool is_first_init = ++counts[kind] == 1 && unit.kinds[symbol] == SymbolKind::init;
      positions_[symbol] = size32(detail_.signature);
      detail_.signature.push_back(
          {is_first_init ? "Init" : fmt::format("{}{}", prefixes[kind], counts[kind]), unit.kinds[symbol]});
    }
  }

  const Subject& first() const { return first_; }
  ClassDetail take() { return std::move(detail_); }

  MemberDetail& add_first() {
    Match identity{first_.selection.clauses, first_.selection.clauses};
    for (const auto& entry : positions_) identity.morphism.emplace_back(entry.first, entry.first);
    return add(first_, identity);
  }

  MemberDetail& add(const Subject& subject, const Match& match) {
    MemberDetail& member = detail_.members.emplace_back(locate(subject));
    member.matched = match.size();
    member.similarity = member.matched / std::max({1.0, static_cast<double>(member.size),
                                                   static_cast<double>(first_.selection.clauses.size())});
    if (!options_.with_morphisms) return member;
    const Project& project = subject.selection.project->project();
    SymbolPositions positions;
    member.images.resize(detail_.signature.size());
    for (const auto& [symbol, image] : match.morphism) {
      const u32 position = positions[image] = positions_.at(symbol);
      const Symbol& known = project.symbols[NormalProject::symbol_of(image)];
      member.images[position] = {std::string(project.store.names[known.name]),
                                 project.store.types[known.type].complete ? project.store.print_type(known.type) : ""};
      if (member.images[position].name != detail_.members[0].images[position].name)
        detail_.signature[position].varies = true;
    }
    add_lines(member, subject, match, positions);
    if (member.similarity >= 0.5) add_slips(member, subject, match);
    return member;
  }

private:
  MemberDetail locate(const Subject& subject) const {
    const Project& project = subject.selection.project->project();
    MemberDetail member{.project_path = subject.project_path,
                        .start = {subject.project_path},
                        .size = size32(subject.selection.clauses)};
    bool has_properties = false;
    if (subject.component != none<ComponentId>) {
      const SourceComponent& source = project.source(subject.component);
      member.component = source.name;
      member.start = {join_path(subject.project_path, source.file), "", 1};
    }
    if (detail_.stored.unit == UnitKind::event || detail_.stored.unit == UnitKind::fragment) {
      for (const UnitClause clause : subject.selection.clauses) {
        SourcePlace place = place_of(subject, clause);
        has_properties = has_properties || place.event.empty();
        if (!place.event.empty() && (member.events.empty() || member.events.back() != place.event))
          member.events.push_back(place.event);
        if (clause == subject.selection.clauses[0] || place.line < member.start.line) member.start = std::move(place);
      }
    }
    if (detail_.stored.unit == UnitKind::event) {
      const Event& event = project.components[subject.component].events[subject.event];
      member.events = {member.start.event = project.store.names[event.name]};
      member.start.line = project.source(subject.component).elements[event.element].line;
    }
    member.title = title_of(member, detail_.stored.unit, has_properties,
                            has_properties ? project.components[subject.component].kind : ComponentKind::machine);
    return member;
  }

  void add_lines(MemberDetail& member, const Subject& subject, const Match& match,
                 const SymbolPositions& positions) const {
    const std::vector<UnitClause>& reference = first_.selection.clauses;
    tsl::robin_map<UnitClause, u32> counterpart;
    for (u32 i = 0; i < match.size(); ++i)
      counterpart[match.to[i]] =
          static_cast<u32>(std::ranges::lower_bound(reference, match.from[i]) - reference.begin());
    const NormalProject& project = *subject.selection.project;
    for (const UnitClause clause : subject.selection.clauses) {
      const u32 position = counterpart.contains(clause) ? counterpart.at(clause) : no_position;
      // A long member is cut where the first member is, so that the two still line up.
      if (position == no_position ? member.lines.size() < options_.max_lines : position < options_.max_lines)
        member.lines.push_back({project.stated(clause).role, place_of(subject, clause), label_of(project, clause),
                                spans_of(project, clause, positions), position});
    }
  }

  void add_slips(MemberDetail& member, const Subject& subject, const Match& match) {
    for (const Slip& slip : find_slips(first_.selection, subject.selection, match)) {
      const Subject& suspect = slip.in_from ? first_ : subject;
      const NormalProject& project = *suspect.selection.project;
      const SourcePlace other = place_of(slip.in_from ? subject : first_, slip.counterpart);
      const SlipNote& note = member.slips.emplace_back(
          SlipNote{place_of(suspect, slip.clause), label_of(project, slip.clause),
                   print_formula(project.project().store, project.stated(slip.clause).formula, {Spelling::readable}),
                   std::string(project.project().name(slip.written)), std::string(project.project().name(slip.meant)),
                   other.event.empty() ? std::string(stem_of(other.file))
                                       : fmt::format("{}.{}", stem_of(other.file), other.event),
                   slip.left_behind});
      for (ClauseLine& line : (slip.in_from ? detail_.members[0] : member).lines)
        if (line.label == note.label && line.place.event == note.place.event && line.text() == printable(note.formula))
          line.has_slip = true;
    }
  }

  Subject first_;
  const DetailOptions& options_;
  ClassDetail detail_;
  SymbolPositions positions_;
};

ClassDetail describe_class(Workspace& workspace, const StoredClass& clone, const DetailOptions& options,
                           Matcher& matcher) {
  const auto subject_of = [&](const StoredMember& member) {
    return Subject{workspace.of_member(clone, member), workspace.database().projects()[member.project].path,
                   member.component, member.event};
  };
  std::vector<const StoredMember*> members;
  for (const StoredMember& member : clone.members) members.push_back(&member);
  if (members.size() > options.max_members) {
    std::stable_partition(members.begin() + 1, members.end(),
                          [](const StoredMember* member) { return member->counts; });
    members.resize(options.max_members);
  }
  Describer describer(clone, subject_of(*members[0]), options);
  for (const StoredMember* member : members) {
    Match match;
    if (member != members[0] && options.with_morphisms) match = align_member(workspace, clone, *member, matcher);
    if (!options.with_morphisms) match.from.resize(member->clauses.empty() ? clone.size : member->clauses.size());
    MemberDetail& added = member == members[0] ? describer.add_first() : describer.add(subject_of(*member), match);
    added.project = member->project;
    added.copies = member->copies;
    added.counts = member->counts;
  }
  return describer.take();
}

} // namespace

std::string ClauseLine::text() const {
  std::string whole;
  for (const Span& span : spans) whole += span.text;
  return whole;
}

std::string ClassDetail::renaming(const MemberDetail& member, std::size_t max_pairs) const {
  std::vector<std::string> pairs;
  for (std::size_t i = 0; i < signature.size(); ++i) {
    const std::string& from = members[0].images[i].name;
    const std::string& to = member.images[i].name;
    if (signature[i].kind != SymbolKind::event && !to.empty() && from != to)
      pairs.push_back(fmt::format("{} → {}", from, to));
  }
  std::ranges::sort(pairs);
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  std::string text;
  for (std::size_t i = 0; i < std::min(max_pairs, pairs.size()); ++i) text += (i > 0 ? ", " : "") + pairs[i];
  return pairs.size() > max_pairs ? fmt::format("{} and {} more", text, pairs.size() - max_pairs) : text;
}

Match align_member(Workspace& workspace, const StoredClass& clone, const StoredMember& member, Matcher& matcher) {
  const StoredMember& first = clone.members[0];
  if (clone.type != CloneType::near)
    return align_equal(workspace.of_member(clone, first), workspace.of_member(clone, member), matcher);
  // The scan saw no names. With them, an equally good match often has fewer renamings.
  Match match = align_best(workspace.of_member(clone, first), workspace.of_member(clone, member),
                           size32(member.clauses), matcher);
  if (match.size() > 0) return match;
  return align_equal(workspace.listed(first.project, first.component, member.reference),
                     workspace.listed(member.project, member.component, member.clauses), matcher);
}

std::vector<ClassDetail> describe_classes(Workspace& workspace, std::vector<StoredClass> classes,
                                          const DetailOptions& options) {
  std::vector<ClassDetail> details(classes.size());
  std::vector<Matcher> matchers(thread_count());
  run_parallel(size32(classes), [&](u32 i, u32 thread) {
    details[i] = describe_class(workspace, classes[i], options, matchers[thread]);
  });
  return details;
}

ClassDetail describe_pair(const Subject& first, const Subject& second, const DetailOptions& options) {
  StoredClass pair{.unit = UnitKind::project, .type = CloneType::near, .size = size32(first.selection.clauses)};
  if (first.component != none<ComponentId>)
    pair.unit = first.selection.project->project().components[first.component].kind == ComponentKind::machine
                    ? UnitKind::machine
                    : UnitKind::context;
  if (first.event != none<EventId>) pair.unit = UnitKind::event;
  const auto form_of = [](const Subject& subject) {
    return canonical_form(subject.selection.project->unit(), subject.selection.clauses).hash;
  };
  const bool is_equal = form_of(first) == form_of(second);
  Matcher matcher;
  Describer describer(pair, first, options);
  describer.add_first();
  describer.add(second, is_equal ? align_equal(first.selection, second.selection, matcher)
                                 : align_best(first.selection, second.selection, 1, matcher));
  ClassDetail detail = describer.take();
  const auto is_renamed = [&](const ClassSymbol& symbol) {
    return symbol.varies && (symbol.kind != SymbolKind::event || pair.unit != UnitKind::event);
  };
  if (is_equal)
    detail.stored.type = std::ranges::any_of(detail.signature, is_renamed) ? CloneType::renamed : CloneType::exact;
  return detail;
}

std::vector<SlipNote> slips_within_projects(Workspace& workspace) {
  std::vector<StoredClass> classes = workspace.database().classes({.slips_only = true});
  for (StoredClass& clone : classes) {
    const ProjectId home = clone.members[0].project;
    std::erase_if(clone.members, [&](const StoredMember& member) { return member.project != home; });
  }
  std::erase_if(classes, [](const StoredClass& clone) {
    return clone.members.size() < 2 || clone.relation == Relation::generated;
  });
  std::vector<SlipNote> slips;
  std::set<std::tuple<std::string, std::string, std::string>> seen;
  for (const ClassDetail& detail : describe_classes(workspace, std::move(classes), {.max_lines = 0}))
    for (const MemberDetail& member : detail.members)
      for (const SlipNote& slip : member.slips)
        if (!detail.renaming(member, 1).empty() && seen.emplace(slip.place.file, slip.place.event, slip.label).second)
          slips.push_back(slip);
  std::ranges::stable_sort(slips, std::greater(), &SlipNote::left_behind);
  return slips;
}

std::string describe_kind(const StoredClass& clone) {
  return fmt::format("{} {}", clone.type == CloneType::near ? "near-miss" : to_string(clone.type),
                     to_string(clone.unit));
}

std::string_view describe(Relation relation) {
  constexpr std::array<std::string_view, 6> phrases{"within a component",  "along a refinement chain",
                                                    "within a project",    "across projects",
                                                    "in a copied project", "generated"};
  return phrases.at(static_cast<u8>(relation));
}

std::string describe(const SourcePlace& place) {
  return place.line > 1 ? fmt::format("{}:{}", place.file, place.line) : place.file;
}

} // namespace evtclone

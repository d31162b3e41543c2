#include "clones/projects/evidence.h"

#include "base/text.h"
#include "clones/classify/slips.h"
#include "formula/printer.h"

#include <cmath>
#include <fmt/core.h>
#include <set>

namespace evtclone {
namespace {

// Below these, equal texts are no surprise.
constexpr std::size_t shortest_comment = 12;
constexpr std::size_t shortest_name = 4;
constexpr u32 smallest_clause = 6;

bool is_name(const Element& element) {
  using enum ElementKind;
  const ElementKind kind = element.kind;
  return (kind == carrier_set || kind == constant || kind == variable || kind == event) &&
         element.label.size() >= shortest_name && element.label != init_label;
}

/// Calls `visit(text, file, line)` for each comment or name that is long enough.
template <class Visit> void for_each_text(std::span<const SourceComponent> sources, EvidenceKind kind, Visit visit) {
  for (const SourceComponent& source : sources) {
    if (source.kind == ComponentKind::theory) continue;
    if (kind == EvidenceKind::comment) {
      for (const SourceComment& comment : source.comments)
        if (comment.text.size() >= shortest_comment && comment.text != ignore_marker)
          visit(comment.text, source.file, comment.line);
    } else {
      for (const Element& element : source.elements)
        if (is_name(element)) visit(element.label, source.file, element.line);
    }
  }
}

std::multimap<UnitClause, Mistake> mistakes_of(const NormalProject& normal) {
  const Project& project = normal.project();
  std::multimap<std::tuple<std::string_view, u32, std::string_view>, const Diagnostic*> faults;
  for (const Diagnostic& fault : project.diagnostics)
    if (fault.severity() != Severity::note) faults.insert({{fault.file, fault.line, fault.label}, &fault});
  std::multimap<UnitClause, Mistake> mistakes;
  for (const ComponentId component : project.components.ids())
    for (const ClauseId clause : project.components[component].clauses.ids()) {
      const Element& element = project.element(component, clause);
      for (auto [at, end] = faults.equal_range({project.source(component).file, element.line, element.label});
           at != end; ++at)
        mistakes.insert({normal.clause_at(component, clause), {at->second->code, at->second->gist()}});
    }
  const std::vector<Selection> events = events_of(
      normal, [&](ComponentId machine, ClauseId clause) { return !project.element(machine, clause).generated; });
  for (const Slip& slip : find_slips(events, size32(events)))
    mistakes.insert({slip.clause,
                     {std::nullopt, fmt::format("has '{}' where '{}' was probably meant", project.name(slip.written),
                                                project.name(slip.meant))}});
  return mistakes;
}

class EvidenceFinder {
public:
  EvidenceFinder(const DigestedProject& first, const DigestedProject& second, const Census& census)
      : first_(first), second_(second), census_(census) {}

  std::vector<Evidence> run(const Overlay& overlay) {
    for (const ComponentOverlay& part : overlay.parts)
      for (std::size_t i = 0; i < part.from.size(); ++i)
        add_clause(clause_in(first_, part.first, part.from[i]), clause_in(second_, part.second, part.to[i]),
                   part.is_idiom[i]);
    add_equal_texts(EvidenceKind::comment);
    if (census_.is_telling()) add_equal_texts(EvidenceKind::name);
    // A text that is too long to read at a glance persuades no better than one that fills a line.
    constexpr std::size_t line = 80;
    std::ranges::stable_sort(found_, {}, [](const Evidence& one) {
      const std::size_t width = display_width(one.first.text);
      return std::tuple(one.kind, one.frequency, width > line ? width : line - width);
    });
    return std::move(found_);
  }

private:
  static UnitClause clause_in(const DigestedProject& project, ComponentId component, UnitClause clause) {
    return project.normal->clause_at(component, project.digest.components[component].sources[clause]);
  }

  static Evidence::Place place_of(const NormalProject& normal, UnitClause clause, EvidenceKind kind) {
    const Element& element = normal.element(clause);
    // A mistake may lie in the spelling.
    return {normal.project().source(normal.source_of(clause).first).file, element.line,
            kind == EvidenceKind::mistake ? element.formula : normal.formula_text(clause)};
  }

  void add_clause(UnitClause ours, UnitClause theirs, bool is_idiom) {
    const auto add = [&](EvidenceKind kind, u32 frequency, const std::string& remark) {
      found_.push_back(
          {kind, place_of(*first_.normal, ours, kind), place_of(*second_.normal, theirs, kind), frequency, remark});
    };
    const Unit& unit = first_.normal->unit();
    for (auto [mistake, end] = first_.mistakes.equal_range(ours); mistake != end; ++mistake) {
      const auto [from, to] = second_.mistakes.equal_range(theirs);
      if (std::any_of(from, to,
                      [&, code = mistake->second.code](const auto& one) { return one.second.code == code; }) &&
          remarks_.insert(mistake->second.remark).second)
        add(EvidenceKind::mistake, 0, mistake->second.remark);
    }
    const Shape& shape = unit.shape(ours);
    if (is_idiom || !census_.is_telling() || !is_weighty(shape) || shape.size < smallest_clause) return;
    if (const std::optional<u32> frequency = census_.rarity_of(unit.clauses[ours]);
        frequency && shapes_.insert(&shape).second)
      add(EvidenceKind::clause, *frequency, "");
  }

  void add_equal_texts(EvidenceKind kind) {
    std::map<std::string_view, Evidence::Place> places;
    for_each_text(first_.normal->project().sources, kind,
                  [&](const std::string& text, const std::string& file, u32 line) {
                    places.try_emplace(text, Evidence::Place{file, line, text});
                  });
    for_each_text(second_.normal->project().sources, kind,
                  [&](const std::string& text, const std::string& file, u32 line) {
                    auto ours = places.extract(text);
                    if (const std::optional<u32> frequency = ours ? census_.rarity_of(text) : std::nullopt)
                      found_.push_back({kind, std::move(ours.mapped()), {file, line, text}, *frequency});
                  });
  }

  const DigestedProject& first_;
  const DigestedProject& second_;
  const Census& census_;
  std::set<std::string> remarks_;
  std::set<const Shape*> shapes_;
  std::vector<Evidence> found_;
};

} // namespace

DigestedProject::DigestedProject(const NormalProject& project, const LeftOut& left_out, std::string project_path)
    : normal(&project), digest(digest_without(project.project(), project.normal(), left_out)),
      path(std::move(project_path)), mistakes(mistakes_of(project)) {}

void Census::add(const ShapeSummary& summary, std::span<const SourceComponent> sources) {
  tsl::robin_set<u64> held;
  for (const u32 key : summary.keys) held.insert(key);
  for (const EvidenceKind kind : {EvidenceKind::comment, EvidenceKind::name})
    for_each_text(sources, kind, [&](std::string_view text, std::string_view, u32) { held.insert(hash_short(text)); });
  for (const u64 key : held) ++frequencies_[key];
  ++projects_;
}

std::optional<u32> Census::rarity_of(u64 key) const {
  const auto found = frequencies_.find(key);
  if ((found == frequencies_.end() && has_template_) || template_names_.contains(key)) return std::nullopt;
  if (found == frequencies_.end() || found->second < 2 || !is_telling()) return 0;
  return found->second <= std::max(2.0, std::ceil(std::sqrt(projects_))) ? std::optional(found->second) : std::nullopt;
}

std::string_view to_string(EvidenceKind kind) {
  constexpr std::array<std::string_view, 4> names{"mistake", "comment", "clause", "name"};
  return names.at(static_cast<u8>(kind));
}

std::vector<Evidence> find_evidence(const DigestedProject& first, const DigestedProject& second, const Overlay& overlay,
                                    const Census& census) {
  return EvidenceFinder(first, second, census).run(overlay);
}

} // namespace evtclone

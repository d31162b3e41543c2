#include "clones/classify/completion.h"

#include "clones/match/idioms.h"

namespace evtclone {
namespace {

/// Extends a renaming. Variables, sets and operators that it does not settle keep their names.
class NameKeeper final : public Guide {
public:
  enum class Constants : u8 { kept, renamed };

  NameKeeper(const ComponentDigest& from, const ComponentDigest& to, Constants constants)
      : from_(from), to_(to), constants_(constants) {}

  void settle(std::span<const SymbolPair> pairs) {
    for (const auto& [symbol, image] : pairs) images_.emplace(symbol, image), taken_.insert(image);
  }
  UnitSymbol image_of(UnitSymbol symbol) const override {
    const auto found = images_.find(symbol);
    return found == images_.end() ? none<UnitSymbol> : found->second;
  }
  bool allows(UnitSymbol symbol, UnitSymbol image) const override {
    const SymbolKind kind = from_.structure.unit.kinds[symbol];
    const bool is_free = kind == SymbolKind::parameter || kind == SymbolKind::event ||
                         (kind == SymbolKind::constant && constants_ == Constants::renamed);
    return !taken_.contains(image) && (is_free || from_.names[symbol].whole == to_.names[image].whole);
  }

private:
  const ComponentDigest& from_;
  const ComponentDigest& to_;
  Constants constants_;
  std::map<UnitSymbol, UnitSymbol> images_;
  std::set<UnitSymbol> taken_;
};

/// The member that all copies are copies of; `none` if there are several.
MemberId only_original(const CloneClass& clone) {
  std::set<MemberId> originals;
  for (const Member& member : clone.members)
    if (member.original != none<MemberId>) originals.insert(member.original);
  return originals.size() == 1 ? *originals.begin() : none<MemberId>;
}

/// The original's clauses that all its copies have.
std::vector<UnitClause> core_of(const Catalogue& catalogue, const CloneClass& family, const Member& original) {
  std::vector<UnitClause> core = clauses_of(catalogue.corpus(), original);
  for (const Member& member : family.members)
    if (member.original != none<MemberId> && !member.reference.empty())
      std::erase_if(core, [&](UnitClause clause) { return std::ranges::count(member.reference, clause) == 0; });
  return core;
}

/// The sibling's counterparts of the core's clauses, as far as it has them.
std::vector<UnitClause> held_of(std::span<const UnitClause> core, const Member& sibling) {
  std::vector<UnitClause> held;
  for (const UnitClause clause : core)
    if (const auto found = std::ranges::find(sibling.reference, clause); found != sibling.reference.end())
      held.push_back(sibling.clauses[static_cast<std::size_t>(found - sibling.reference.begin())]);
  return held;
}

/// It shares half of both events with the original. Or it has two thirds of the core, with an action if the core has
/// one, and what it shares is a third of its own clauses.
bool is_close_enough(const Structure& machine, Site original, std::span<const UnitClause> core, const Member& sibling) {
  const u32 shared = size32(sibling.clauses);
  const u32 size = machine.clauses_of(sibling.site.section).size();
  if (is_half_of_both(shared, machine.clauses_of(original.section).size(), size)) return true;
  const std::vector<UnitClause> held = held_of(core, sibling);
  return 3 * held.size() >= 2 * core.size() && has_action(machine.unit, held) == has_action(machine.unit, core) &&
         3 * shared >= size;
}

Site event_site(const Member& member, SectionId event) { return {member.site.project, member.site.component, event}; }

/// The section's clauses that are not among these, which are sorted.
std::vector<UnitClause> rest_of(const Structure& structure, SectionId section, std::span<const UnitClause> sorted) {
  std::vector<UnitClause> rest = to_vector(structure.clauses_of(section));
  std::erase_if(rest, [&](UnitClause clause) { return std::ranges::binary_search(sorted, clause); });
  return rest;
}

} // namespace

// Siblings

/// The events with so many clauses that have a shape of the core.
std::vector<SectionId> Completer::likely_siblings(Site original, std::span<const UnitClause> core, u32 needed) const {
  const Structure& structure = catalogue_.component(original).structure;
  std::vector<SectionId> votes;
  for (const UnitClause clause : core) {
    const auto uses = with_key(indexed(original).by_shape(), structure.unit.clauses[clause].key);
    const std::size_t first = votes.size();
    for (const IndexedUnit::Use use : uses.first(std::min(size32(uses), cap::postings)))
      if (const SectionId event = structure.section_of(use.clause); votes.size() == first || votes.back() != event)
        votes.push_back(event);
  }
  std::ranges::sort(votes);
  std::vector<SectionId> events;
  for (std::size_t i = 0; i + needed <= votes.size(); ++i)
    if (votes[i] == votes[i + needed - 1] && (events.empty() || events.back() != votes[i])) events.push_back(votes[i]);
  return events;
}

/// Each as a near miss of the original, with the same variables. It must be a copy by itself, and not yet a known one.
std::vector<Member> Completer::siblings_of(const CloneClass& family, MemberId original,
                                           std::span<const UnitClause> core) {
  const Site centre = family.members[original].site;
  const ComponentDigest& machine = catalogue_.component(centre);
  const NameKeeper guide(machine, machine, NameKeeper::Constants::renamed);
  std::set<Site> members;
  for (const Member& member : family.members) members.insert(member.site);
  std::vector<Member> siblings;
  constexpr u32 failures_allowed = 2 * cap::partners;
  u32 tried = 0;
  for (const SectionId event : likely_siblings(centre, core, std::max(min_clauses_, (size32(core) + 1) / 2))) {
    const Site site{centre.project, centre.component, event};
    const IdRange<UnitClause> clauses = catalogue_.clauses(site);
    if (members.contains(site) || machine.generated[clauses[0]]) continue;
    if (tried++ == siblings.size() + failures_allowed) break;
    const Match& match = matcher_.match({.from = indexed(site),
                                         .to = indexed(site),
                                         .from_region = Region::of(catalogue_.clauses(centre)),
                                         .to_region = Region::of(clauses),
                                         .guide = &guide,
                                         .at_least = min_clauses_,
                                         .budget = cap::match_steps(clauses.size())});
    if (match.size() == 0) continue;
    Member sibling{.site = site, .clauses = match.to, .reference = match.from, .original = original};
    const Named ours(machine, match.from, centre.section);
    const Named theirs(machine, match.to, event);
    if (is_close_enough(machine.structure, centre, core, sibling) && is_copy(ours, theirs, true) &&
        !share_only_an_idiom(ours, theirs) &&
        2 * ledger_.news(family, family.members[original], sibling) > match.size())
      siblings.push_back(std::move(sibling));
  }
  return siblings;
}

std::optional<CloneClass> Completer::with_siblings(const CloneClass& family) {
  const MemberId original = only_original(family);
  const auto is_in_event = [](const Member& member) { return member.site.section != none<SectionId>; };
  if (original == none<MemberId> || !std::ranges::all_of(family.members, is_in_event)) return std::nullopt;
  const std::vector<UnitClause> core = core_of(catalogue_, family, family.members[original]);
  const std::vector<Member> siblings = siblings_of(family, original, core);
  if (siblings.empty()) return std::nullopt;

  const auto has_core = [&](const Member& sibling) { return held_of(core, sibling).size() == core.size(); };
  CloneClass wider = family;
  if (family.type != CloneType::near && std::ranges::all_of(siblings, has_core)) {
    for (const Member& sibling : siblings)
      wider.members.push_back({.site = sibling.site, .clauses = held_of(core, sibling), .original = original});
    make_fragment(wider);
  } else {
    wider.members.insert(wider.members.end(), siblings.begin(), siblings.end());
    make_near(wider, original);
  }
  return wider;
}

// Further clauses

/// For more clauses of the first member's events, the other member's that they match. An event that several members use
/// is on no one's side, and is left as it is.
std::map<UnitClause, UnitClause> Completer::further_pairs(const Member& first, const Member& other,
                                                          const std::map<Site, u32>& users) {
  const ComponentDigest& from = catalogue_.component(first.site);
  const ComponentDigest& to = catalogue_.component(other.site);
  const auto match = [&](std::span<const UnitClause> ours, std::span<const UnitClause> theirs, const Guide* guide) {
    return matcher_.match({.from = indexed(first.site),
                           .to = indexed(other.site),
                           .from_region = Region::of(ours),
                           .to_region = Region::of(theirs),
                           .by_position = guide == nullptr,
                           .guide = guide,
                           .at_least = guide == nullptr ? size32(ours) : 1,
                           .budget = cap::match_steps(size32(ours))});
  };
  const Match known = match(first.clauses, other.clauses, nullptr);
  NameKeeper guide(from, to, NameKeeper::Constants::kept);
  guide.settle(known.morphism);
  std::map<SectionId, SectionId> events;
  for (u32 i = 0; i < known.size(); ++i)
    if (from.structure.unit.shape(known.from[i]).in_event())
      events.emplace(from.structure.section_of(known.from[i]), to.structure.section_of(known.to[i]));
  Pairing taken = known;
  std::ranges::sort(taken.from);
  std::ranges::sort(taken.to);

  std::map<UnitClause, UnitClause> pairs;
  for (const auto& [event, image] : events) {
    if (users.at(event_site(first, event)) > 1 || users.at(event_site(other, image)) > 1) continue;
    const std::vector<UnitClause> ours = rest_of(from.structure, event, taken.from);
    const std::vector<UnitClause> theirs = rest_of(to.structure, image, taken.to);
    if (ours.empty() || theirs.empty()) continue;
    const Match more = match(ours, theirs, &guide);
    guide.settle(more.morphism);
    for (u32 i = 0; i < more.size(); ++i) pairs.emplace(more.from[i], more.to[i]);
  }
  return pairs;
}

void Completer::add_clauses(CloneClass& fragment) {
  std::map<Site, u32> users;
  for (const Member& member : fragment.members) {
    std::set<SectionId> sections;
    for (const UnitClause clause : member.clauses)
      sections.insert(catalogue_.component(member.site).structure.section_of(clause));
    for (const SectionId section : sections) ++users[event_site(member, section)];
  }
  Member& first = fragment.members.front();
  const std::span<Member> others = std::span(fragment.members).subspan(1);
  std::vector<std::map<UnitClause, UnitClause>> pairs;
  for (const Member& other : others) pairs.push_back(further_pairs(first, other, users));
  for (const auto& entry : pairs.front()) {
    const UnitClause clause = entry.first;
    if (!std::ranges::all_of(pairs, [&](const auto& matched) { return matched.contains(clause); })) continue;
    first.clauses.push_back(clause);
    for (std::size_t i = 0; i < others.size(); ++i) others[i].clauses.push_back(pairs[i].at(clause));
  }
  if (first.clauses.size() > fragment.size) make_fragment(fragment);
}

// The two forms of a completed class

/// Classes with one id become one, so the clauses go in the order of the canonical form.
void Completer::make_fragment(CloneClass& clone) const {
  const std::vector<UnitClause> before = clauses_of(catalogue_.corpus(), clone.members.front());
  const CanonicalForm form = canonical_form(catalogue_.component(clone.members.front().site).structure.unit, before);
  for (Member& member : clone.members)
    member.clauses = reordered(clauses_of(catalogue_.corpus(), member), before, form.clauses);
  clone.id = class_id(UnitKind::fragment, form.hash);
  clone.unit = UnitKind::fragment;
  clone.size = size32(before);
}

void Completer::make_near(CloneClass& clone, MemberId centre) const {
  const auto form_of = [&](Site site) { return catalogue_.component(site).structure.sections[site.section].form; };
  const Site site = clone.members[centre].site;
  const std::vector<UnitClause> shared = clauses_of(catalogue_.corpus(), clone.members[centre]);
  IdVector<MemberId, Member> members{{.site = site}};
  u64 others = 1;
  for (const Member& member : clone.members) {
    if (member.site == site) continue;
    members.push_back({.site = member.site,
                       .clauses = clauses_of(catalogue_.corpus(), member),
                       .reference = member.reference.empty() ? shared : member.reference,
                       .original = member.original == none<MemberId> ? none<MemberId> : MemberId{0}});
    others += form_of(member.site).low;
  }
  clone.members = std::move(members);
  clone.id = class_id(UnitKind::event, form_of(site), others);
  clone.unit = UnitKind::event;
  clone.type = CloneType::near;
  clone.size = catalogue_.clauses(site).size();
}

} // namespace evtclone

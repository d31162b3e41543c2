// Each component is explained by pieces of the others, largest first, as a text is by its sources.
//
// It is joined with the component that has most of its rare features, and the fragments that this gives are taken out.
// What is left falls into connected parts. A part that occurs whole elsewhere is a piece, and any other is joined in
// turn. So a machine that was copied and then given a counter from elsewhere has two pieces, and no stray clause of the
// one is in the other. At the end each piece can be looked up in all components.
#include "clones/between.h"

#include "base/parallel.h"
#include "base/union_find.h"
#include "clones/feature_index.h"
#include "clones/kinship.h"

namespace evtclone {
namespace {

using Clauses = std::vector<UnitClause>;

/// The items with a feature, and those with its fallback.
using Holders = std::pair<std::span<const u32>, std::span<const u32>>;

/// Beyond the rarest so many, features rule out less than the matcher does in the same time.
constexpr std::ptrdiff_t features_checked = 12;

struct Piece {
  Hash form;
  Occurrence ours; ///< in canonical order
  Occurrence theirs;
};

std::vector<Clauses> connected_parts(const IndexedComponent& component, const Clauses& clauses) {
  const Unit& unit = component.unit();
  UnionFind connected(clauses.size());
  IdVector<UnitSymbol, u32> first_user(unit.kinds.size(), size32(clauses));
  for (u32 i = 0; i < clauses.size(); ++i)
    for (const UnitSymbol symbol : unit.slots_of(clauses[i]))
      if (unit.kinds[symbol] == SymbolKind::event || can_tie(component, unit.kinds[symbol]))
        connected.join(i, first_user[symbol] = std::min(first_user[symbol], i));
  std::vector<Clauses> parts(clauses.size());
  for (u32 i = 0; i < clauses.size(); ++i) parts[connected.leader(i)].push_back(clauses[i]);
  std::erase_if(parts, [](const Clauses& part) { return part.empty(); });
  return parts;
}

/// What a copy of the clauses has, and their names, which a copy need not have but often does.
std::vector<Feature> features_of(const IndexedComponent& component, std::span<const UnitClause> clauses,
                                 Search search) {
  std::vector<Link> links;
  if (search == Search::with_look_up) append_links(component.unit(), clauses, links);
  std::vector<Feature> features;
  features.reserve(links.size() + 2 * clauses.size());
  append_shape_features(component.unit(), clauses, features);
  for (const Link& link : links) features.push_back(link.feature);
  for (const UnitClause clause : clauses) {
    u64 named = component.unit().shape(clause).hash.low;
    for (const UnitSymbol symbol : component.unit().slots_of(clause)) named += component.name(symbol).whole;
    features.push_back(named);
  }
  return features;
}

class PieceFinder {
public:
  PieceFinder(const Hosts& hosts, const FeatureIndex& index, const TiesBetween& ties_between, Search search,
              u32 min_clauses, CapsReached& caps)
      : hosts_(hosts), index_(index), ties_between_(ties_between), search_(search), min_clauses_(min_clauses),
        caps_(caps), joiner_(caps) {}

  /// `features` are those of the whole component.
  std::vector<Piece> explain(HostId host, std::vector<Feature> features) {
    std::vector<Piece> pieces;
    std::vector<Clauses> parts{hosts_[host]->clauses()};
    for (bool is_whole = true; !parts.empty(); is_whole = false) {
      Clauses part = std::move(parts.back());
      parts.pop_back();
      if (part.size() < min_clauses_) continue;
      const std::size_t known = pieces.size();
      if (!is_whole && search_ == Search::with_look_up && find_whole(host, part, pieces)) continue;
      if (!is_whole && bulk_of(hosts_[host]->unit(), part) == Bulk::tiny) continue;
      if (!is_whole) features = features_of(*hosts_[host], part, search_);
      join_with_best(host, part, features, pieces);
      for (const Piece& piece : std::span(pieces).subspan(known)) {
        Clauses taken = piece.ours.clauses;
        std::ranges::sort(taken);
        std::erase_if(part, [&](UnitClause clause) { return std::ranges::binary_search(taken, clause); });
      }
      if (is_whole || pieces.size() > known)
        std::ranges::move(connected_parts(*hosts_[host], part), std::back_inserter(parts));
    }
    return pieces;
  }

  /// The pieces have one form.
  Fragment gather(std::span<const Piece> pieces) {
    Fragment fragment{pieces[0].form};
    tsl::robin_set<u64> used;
    tsl::robin_set<u64> event_sets;
    const auto admit = [&](Occurrence occurrence) {
      const Unit& unit = hosts_[occurrence.host]->unit();
      const auto key_of = [&](auto id) { return mix(index_of(occurrence.host), index_of(id)); };
      u64 events = 0;
      std::vector<UnitSymbol> held;
      for (const UnitClause clause : occurrence.clauses)
        if (const UnitSymbol event = unit.event_of(clause); std::ranges::find(held, event) == held.end())
          events += key_of(held.emplace_back(event));
      const bool has_new_events = event_sets.insert(events).second;
      if (std::ranges::none_of(occurrence.clauses, [&](UnitClause clause) { return used.contains(key_of(clause)); })) {
        for (const UnitClause clause : occurrence.clauses) used.insert(key_of(clause));
        fragment.occurrences.push_back(std::move(occurrence));
      } else if (has_new_events) {
        fragment.alternatives.push_back(std::move(occurrence));
      }
    };
    for (const Piece& piece : pieces) admit(piece.ours), admit(piece.theirs);
    const Occurrence& pattern = pieces[0].ours;
    if (search_ == Search::paired ||
        (pattern.clauses.size() < large_part && bulk_of(hosts_[pattern.host]->unit(), pattern.clauses) == Bulk::tiny))
      return fragment;
    for (const HostId host : hosts_with(hosts_[pattern.host]->unit(), pattern.clauses)) {
      // Within the pattern's own component the matcher would keep its events from being reused.
      const Occurrence& model = host == pattern.host ? pieces[0].theirs : pattern;
      const std::size_t limit = fragment.occurrences.size() + fragment.alternatives.size() + cap::occurrences;
      find_in(host, model, [&](Occurrence found) {
        admit(std::move(found));
        const bool is_full = fragment.occurrences.size() + fragment.alternatives.size() == limit;
        caps_.partners += is_full ? 1 : 0;
        return !is_full;
      });
    }
    return fragment;
  }

private:
  void add_piece(Occurrence ours, Occurrence theirs, std::vector<Piece>& pieces) const {
    CanonicalForm form = canonical_form(hosts_[ours.host]->unit(), ours.clauses);
    theirs.clauses = reordered(theirs.clauses, ours.clauses, form.clauses);
    pieces.push_back({form.hash, {ours.host, std::move(form.clauses)}, std::move(theirs)});
  }

  /// The components that have all the features of these clauses; none if only one has.
  std::vector<HostId> hosts_with(const Unit& unit, std::span<const UnitClause> clauses) {
    shapes_.clear();
    links_.clear();
    append_shape_features(unit, clauses, shapes_);
    lists_.clear();
    const auto add = [&](Feature feature, Feature fallback) {
      const Holders& list = lists_.emplace_back(
          index_.holders(feature), fallback == feature ? std::span<const u32>() : index_.holders(fallback));
      return list.first.size() + list.second.size() > 1;
    };
    if (!std::ranges::all_of(shapes_, [&](Feature shape) { return add(shape, shape); })) return {};
    append_links(unit, clauses, links_);
    if (!std::ranges::all_of(links_, [&](const Link& link) { return add(link.feature, link.fallback); })) return {};
    const auto rarest = lists_.begin() + std::min(std::ssize(lists_), features_checked);
    std::ranges::partial_sort(lists_, rarest, {},
                              [](const Holders& list) { return list.first.size() + list.second.size(); });
    std::vector<u32> items;
    std::ranges::set_union(lists_[0].first, lists_[0].second, std::back_inserter(items));
    std::vector<HostId> found;
    for (const u32 item : items) {
      const auto has = [&](const Holders& list) {
        return std::ranges::binary_search(list.first, item) || std::ranges::binary_search(list.second, item);
      };
      if (!std::all_of(lists_.begin() + 1, rarest, has)) continue;
      if (found.size() == cap::holders) return ++caps_.partners, found;
      found.push_back(id_at<HostId>(item));
    }
    return found;
  }

  /// Tells of the pattern's occurrences in the host until `visit` returns false.
  void find_in(HostId host, const Occurrence& pattern, const std::function<bool(Occurrence)>& visit) {
    const Host& target = hosts_[host]->host();
    const Query query{.from = hosts_[pattern.host]->host(),
                      .to = target,
                      .from_region = Region::of(pattern.clauses),
                      .to_region = Region::of(target.all()),
                      .at_least = size32(pattern.clauses),
                      .budget = cap::look_up_steps(target.size())};
    const auto pass_on = [&](const Match& match) {
      return visit({host, reordered(match.to, match.from, pattern.clauses)});
    };
    if (!matcher_.for_each_match(query, pass_on)) ++caps_.steps;
  }

  bool find_whole(HostId host, const Clauses& part, std::vector<Piece>& pieces) {
    const Occurrence ours{host, part};
    const std::size_t known = pieces.size();
    for (const HostId other : hosts_with(hosts_[host]->unit(), part)) {
      if (other == host || ties_between_(host, other) != Ties::all) continue;
      find_in(other, ours, [&](Occurrence found) { return add_piece(ours, std::move(found), pieces), false; });
      if (pieces.size() > known) return true;
    }
    return false;
  }

  void join_with_best(HostId host, const Clauses& part, std::span<const Feature> features, std::vector<Piece>& pieces) {
    const std::span<Candidate> candidates = index_.candidates(features, scratch_);
    caps_.partners += scratch_.is_capped ? 1 : 0;
    for (u32 tries = 0;; ++tries) {
      Candidate* best = nullptr;
      for (Candidate& candidate : candidates)
        if (candidate.score > 0 &&
            (best == nullptr || std::pair(best->score, candidate.item) < std::pair(candidate.score, best->item)) &&
            id_at<HostId>(candidate.item) != host && ties_between_(host, id_at<HostId>(candidate.item)))
          best = &candidate;
      if (best == nullptr) return;
      if (tries == cap::joins) return void(++caps_.partners);
      best->score = 0;
      const auto other = id_at<HostId>(best->item);
      if (join(host, part, other, *ties_between_(host, other), pieces)) return;
    }
  }

  bool join(HostId host, const Clauses& part, HostId other, Ties ties, std::vector<Piece>& pieces) {
    const std::size_t known = pieces.size();
    joiner_.begin(*hosts_[host], part, *hosts_[other], ties);
    for (const Start& start : joiner_.starts()) {
      if (!joiner_.has_steps_left()) break;
      if (!joiner_.start(start)) continue;
      joiner_.grow();
      if (ties == Ties::renamed && !joiner_.is_one_pair() && !joiner_.is_convincing()) joiner_.start(start);
      if (joiner_.pairing().size() < min_clauses_) continue;
      // What else the two have in common may well have a better source.
      if (pieces.size() == known || joiner_.keeps_names() ||
          joiner_.pairing().size() > pieces[known].ours.clauses.size())
        add_piece({host, joiner_.pairing().from}, {other, joiner_.pairing().to}, pieces);
      joiner_.keep();
    }
    return pieces.size() > known;
  }

  const Hosts& hosts_;
  const FeatureIndex& index_;
  const TiesBetween& ties_between_;
  Search search_;
  u32 min_clauses_;
  CapsReached& caps_;
  Joiner joiner_;
  Matcher matcher_;
  FeatureIndex::Scratch scratch_;
  std::vector<Feature> shapes_;
  std::vector<Link> links_;
  std::vector<Holders> lists_;
};

} // namespace

std::vector<Fragment> find_between(const Hosts& hosts, const TiesBetween& ties_between, Search search, u32 min_clauses,
                                   CapsReached& caps) {
  if (hosts.size() < 2) return {};
  std::vector<std::vector<Feature>> features(hosts.size());
  for_each_parallel(hosts.ids(), [&](HostId host) {
    features[index_of(host)] = features_of(*hosts[host], hosts[host]->clauses(), search);
  });
  const FeatureIndex index(features);
  std::vector<std::optional<PieceFinder>> finders(thread_count());
  const auto finder = [&](u32 thread) -> PieceFinder& {
    return finders[thread] ? *finders[thread]
                           : finders[thread].emplace(hosts, index, ties_between, search, min_clauses, caps);
  };

  std::vector<std::vector<Piece>> of_hosts(hosts.size());
  run_parallel(size32(hosts), [&](u32 host, u32 thread) {
    of_hosts[host] = finder(thread).explain(id_at<HostId>(host), std::move(features[host]));
  });
  std::vector<Piece> pieces;
  for (std::vector<Piece>& more : of_hosts) std::ranges::move(more, std::back_inserter(pieces));
  std::ranges::stable_sort(pieces, {}, &Piece::form);

  std::vector<std::span<const Piece>> by_form;
  for (auto first = pieces.begin(); first != pieces.end(); first += std::ssize(by_form.back()))
    by_form.emplace_back(first, std::ranges::upper_bound(first, pieces.end(), first->form, {}, &Piece::form));
  std::vector<Fragment> fragments(by_form.size());
  run_parallel(size32(by_form), [&](u32 i, u32 thread) { fragments[i] = finder(thread).gather(by_form[i]); });
  return fragments;
}

} // namespace evtclone

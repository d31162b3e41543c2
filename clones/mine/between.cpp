// A greedy cover of each component by pieces: fragments that another component has too.
//
// The component is joined (joiner.h) with the one that has most of its rare features, and the pieces found are taken
// out. The rest falls into parts that share no variable or event. Across projects, a part that occurs whole elsewhere
// is a piece; any other part is joined in turn. So a machine that was copied and then given a counter from elsewhere
// has two separate pieces. At the end each piece can be looked up in all components.
#include "clones/mine/between.h"

#include "base/parallel.h"
#include "base/scratch.h"
#include "base/union_find.h"
#include "clones/match/kinship.h"
#include "clones/mine/look_up.h"

namespace evtclone {
namespace {

using Clauses = std::vector<UnitClause>;

struct Piece {
  Hash form;
  Occurrence ours; ///< in canonical order
  Occurrence theirs;
};
EVTCLONE_FIELDS(Piece, form, ours, theirs)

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
std::vector<Feature> features_of(const IndexedComponent& component, ByShape clauses, Search search) {
  const std::vector<Link> links =
      search == Search::with_look_up ? links_of(component.unit(), clauses) : std::vector<Link>();
  std::vector<Feature> features;
  features.reserve(links.size() + 2 * clauses.size());
  for (const IndexedUnit::Use use : clauses) {
    u64 named = component.unit().shape(use.clause).hash.low;
    for (const UnitSymbol symbol : component.unit().slots_of(use.clause)) named += component.name(symbol).whole;
    features.push_back(named);
  }
  drop_repeats(features);
  append_shape_features(clauses, features);
  for (const Link& link : links) features.push_back(link.feature);
  return features;
}

class PieceFinder {
public:
  PieceFinder(const SearchSpace& all, const TiesBetween& ties_between, Search search, u32 min_clauses)
      : all_(all), components_(all.components), ties_between_(ties_between), search_(search),
        min_clauses_(min_clauses) {}

  const CapsReached& caps() const { return caps_; }

  /// `features` are those of the whole component.
  std::vector<Piece> explain(MinedId mined, std::vector<Feature> features) {
    std::vector<Piece> pieces;
    std::vector<Clauses> parts{components_[mined]->clauses()};
    for (bool is_whole = true; !parts.empty(); is_whole = false) {
      Clauses part = std::move(parts.back());
      parts.pop_back();
      if (part.size() < min_clauses_) continue;
      const std::size_t known = pieces.size();
      if (!is_whole && search_ == Search::with_look_up && find_whole(mined, part, pieces)) continue;
      if (!is_whole && bulk_of(components_[mined]->unit(), part) == Bulk::tiny) continue;
      if (!is_whole)
        features = features_of(*components_[mined], sorted_by_shape(components_[mined]->unit(), part), search_);
      join_with_best(mined, part, features, pieces);
      take_out(std::span(pieces).subspan(known), part);
      if (is_whole || pieces.size() > known)
        std::ranges::move(connected_parts(*components_[mined], part), std::back_inserter(parts));
    }
    return pieces;
  }

  /// The pieces have one form.
  Fragment gather(std::span<Piece> pieces) {
    std::vector<Occurrence> known;
    for (Piece& piece : pieces) known.push_back(std::move(piece.ours)), known.push_back(std::move(piece.theirs));
    const bool is_tiny = known[0].clauses.size() < large_part && search_ == Search::with_look_up &&
                         bulk_of(components_[known[0].mined]->unit(), known[0].clauses) == Bulk::tiny;
    const std::vector<MinedId> components =
        search_ == Search::paired || is_tiny ? std::vector<MinedId>() : look_up_.components_with(known[0]);
    return look_up_.gather(pieces[0].form, known, components);
  }

private:
  void take_out(std::span<const Piece> pieces, Clauses& part) const {
    if (pieces.empty()) return;
    Scratch<bool> is_taken(components_[pieces[0].ours.mined]->indexed().size(), false);
    for (const Piece& piece : pieces)
      for (const UnitClause clause : piece.ours.clauses) is_taken[index_of(clause)] = true;
    std::erase_if(part, [&](UnitClause clause) { return is_taken[index_of(clause)]; });
  }

  void add_piece(Occurrence ours, Occurrence theirs, std::vector<Piece>& pieces) const {
    CanonicalForm form = canonical_form(components_[ours.mined]->unit(), ours.clauses);
    theirs.clauses = reordered(theirs.clauses, ours.clauses, form.clauses);
    pieces.push_back({form.hash, {ours.mined, std::move(form.clauses)}, std::move(theirs)});
  }

  bool find_whole(MinedId mined, const Clauses& part, std::vector<Piece>& pieces) {
    const Occurrence ours{mined, part};
    for (const MinedId other : look_up_.components_with(ours)) {
      if (other == mined || ties_between_(mined, other) != Ties::all) continue;
      if (Clauses found = look_up_.first_in(other, ours); !found.empty())
        return add_piece(ours, {other, std::move(found)}, pieces), true;
    }
    return false;
  }

  void join_with_best(MinedId mined, const Clauses& part, std::span<const Feature> features,
                      std::vector<Piece>& pieces) {
    const std::span<Candidate> candidates = all_.index.candidates(features, tally_);
    caps_.partners += tally_.is_capped ? 1 : 0;
    for (u32 tries = 0;; ++tries) {
      Candidate* best = nullptr;
      for (Candidate& candidate : candidates)
        if (candidate.score > 0 &&
            (best == nullptr || std::pair(best->score, candidate.item) < std::pair(candidate.score, best->item)) &&
            id_at<MinedId>(candidate.item) != mined && ties_between_(mined, id_at<MinedId>(candidate.item)))
          best = &candidate;
      if (best == nullptr) return;
      if (tries == cap::joins) return void(++caps_.partners);
      best->score = 0;
      const auto other = id_at<MinedId>(best->item);
      const Ties ties = *ties_between_(mined, other);
      const auto describe = [&](Hasher& key) {
        begin_key(key, SearchKind::join)
            .add(components_[mined]->fingerprint())
            .add(components_[other]->fingerprint())
            .add(static_cast<u8>(ties))
            .add(part);
      };
      std::vector<Piece> found = recall(all_.memo, caps_, describe, [&] { return join(mined, part, other, ties); });
      for (Piece& piece : found) {
        piece.ours.mined = mined; // another scan may have numbered them otherwise
        piece.theirs.mined = other;
        pieces.push_back(std::move(piece));
      }
      if (!found.empty()) return;
    }
  }

  std::vector<Piece> join(MinedId mined, const Clauses& part, MinedId other, Ties ties) {
    std::vector<Piece> pieces;
    joiner_.begin(*components_[mined], part, *components_[other], ties);
    std::size_t open = part.size();
    for (const Start& start : joiner_.starts()) {
      if (open < min_clauses_ || !joiner_.has_steps_left()) break;
      // Once too little is left for a larger piece, only one that keeps its names could count.
      if (!pieces.empty() && open <= pieces[0].ours.clauses.size() && !joiner_.may_keep_names(start)) continue;
      if (!joiner_.start(start)) continue;
      joiner_.grow();
      if (ties == Ties::renamed && !joiner_.is_one_pair() && !joiner_.is_convincing()) joiner_.start(start);
      if (joiner_.pairing().size() < min_clauses_) continue;
      // What else the two have in common may well have a better source.
      if (pieces.empty() || joiner_.keeps_names() || joiner_.pairing().size() > pieces[0].ours.clauses.size())
        add_piece({mined, joiner_.pairing().from}, {other, joiner_.pairing().to}, pieces);
      open -= joiner_.pairing().size();
      joiner_.keep();
    }
    return pieces;
  }

  const SearchSpace& all_;
  const MinedComponents& components_;
  const TiesBetween& ties_between_;
  Search search_;
  u32 min_clauses_;
  CapsReached caps_;
  Joiner joiner_{caps_};
  LookUp look_up_{all_, caps_};
  FeatureIndex::Tally tally_;
};

} // namespace

std::vector<Fragment> find_between(const MinedComponents& components, const TiesBetween& ties_between, Search search,
                                   u32 min_clauses, CapsReached& caps, Memo* memo) {
  if (components.size() < 2) return {};
  std::vector<std::vector<Feature>> features(components.size());
  for_each_parallel(components.ids(), [&](MinedId mined) {
    features[index_of(mined)] = features_of(*components[mined], components[mined]->indexed().by_shape(), search);
  });
  const SearchSpace all{components, FeatureIndex(features), memo};
  std::vector<std::optional<PieceFinder>> finders(thread_count());
  const auto finder = [&](u32 thread) -> PieceFinder& {
    return finders[thread] ? *finders[thread] : finders[thread].emplace(all, ties_between, search, min_clauses);
  };

  std::vector<std::vector<Piece>> of_components(components.size());
  run_parallel(size32(components), [&](u32 mined, u32 thread) {
    of_components[mined] = finder(thread).explain(id_at<MinedId>(mined), std::move(features[mined]));
  });
  std::vector<Piece> pieces;
  for (std::vector<Piece>& more : of_components) std::ranges::move(more, std::back_inserter(pieces));
  std::ranges::stable_sort(pieces, {}, &Piece::form);

  std::vector<std::span<Piece>> by_form;
  for (auto first = pieces.begin(); first != pieces.end(); first += std::ssize(by_form.back()))
    by_form.emplace_back(first, std::ranges::upper_bound(first, pieces.end(), first->form, {}, &Piece::form));
  std::vector<Fragment> fragments(by_form.size());
  run_parallel(size32(by_form), [&](u32 i, u32 thread) { fragments[i] = finder(thread).gather(by_form[i]); });
  for (const std::optional<PieceFinder>& used : finders)
    if (used) caps += used->caps();
  return fragments;
}

} // namespace evtclone

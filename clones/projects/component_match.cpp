#include "clones/projects/component_match.h"

#include "clones/caps.h"
#include "clones/match/affinity.h"

namespace evtclone {
namespace {

/// The clauses whose shape the other side has too. Without the rest, a symbol looks the same in a padded copy.
struct Matchable {
  Matchable(const ComponentRest& ours, const ComponentRest& theirs)
      : component(ours.component), uses(ours.clauses.size()) {
    Scratch<bool> has_partner(component.weights.size(), false);
    std::size_t count = 0;
    for (std::size_t i = 0, k = 0; i < ours.clauses.size() && k < theirs.clauses.size();) {
      const IndexedUnit::Use use = ours.clauses[i];
      const u32 other = theirs.clauses[k].key;
      has_partner[index_of(use.clause)] = use.key == other;
      uses[count] = use;
      count += use.key == other ? 1U : 0U;
      i += use.key <= other ? 1 : 0;
      k += use.key <= other ? 0 : 1;
    }
    uses.resize(count);
    clauses.resize(count);
    for (u32 clause = 0, at = 0; at < count; ++clause) {
      clauses[at] = id_at<UnitClause>(clause);
      at += has_partner[clause] ? 1U : 0U;
    }
  }

  bool is_over_half() const {
    u32 weight = 0;
    for (const UnitClause clause : clauses) weight += component.weights[clause];
    return 2 * weight > component.weight;
  }

  IndexedUnit take_indexed(bool with_names) {
    const std::span<const HashedName> names = component.digest->names;
    return {component.unit(), names.first(with_names ? names.size() : 0), std::move(uses)};
  }

  const SortedComponent& component;
  std::vector<IndexedUnit::Use> uses;
  std::vector<UnitClause> clauses; ///< ascending
};

/// Whether a third of the names are the same. Otherwise they would only mislead the matcher.
bool keep_names(const ComponentDigest& left, const ComponentDigest& right) {
  HashSet names(left.names.size());
  for (const HashedName& name : left.names) names.insert(name.whole);
  std::size_t kept = 0;
  for (const HashedName& name : right.names) kept += names.contains(name.whole) ? 1U : 0U;
  return 3 * kept > std::min(left.names.size(), right.names.size());
}

class SettledImages : public Guide {
public:
  explicit SettledImages(IdVector<UnitSymbol, UnitSymbol> images) : images_(std::move(images)) {}
  UnitSymbol image_of(UnitSymbol symbol) const override { return images_.empty() ? none<UnitSymbol> : images_[symbol]; }
  bool allows(UnitSymbol, UnitSymbol) const override { return true; }

private:
  IdVector<UnitSymbol, UnitSymbol> images_;
};

/// Greedily; and if that falls short of the `ceiling` that the shapes promise, by canonical forms or by a vote.
Match best_match(Matchable& from, Matchable& to, u32 ceiling, Matcher& matcher) {
  const bool by_names = keep_names(*from.component.digest, *to.component.digest);
  const IndexedUnit left = from.take_indexed(by_names);
  const IndexedUnit right = to.take_indexed(by_names);
  Query query{left, right, Region::of(from.clauses), Region::of(to.clauses)};
  query.budget = cap::match_steps(ceiling);
  Match best = matcher.match(query);
  if (best.exhaustive && !best.has_guessed) return best;
  if (best.size() < ceiling && from.clauses.size() == ceiling && to.clauses.size() == ceiling) {
    CanonicalForm ours = canonical_form(left.unit(), from.clauses);
    CanonicalForm theirs = canonical_form(right.unit(), to.clauses);
    if (ours.hash == theirs.hash) return {{std::move(ours.clauses), std::move(theirs.clauses)}};
  }
  const bool is_short = 20 * best.size() < 19 * ceiling && 4 * best.size() > ceiling;
  if (!is_short || 3 * ceiling <= 2 * size32(from.clauses) || !(from.is_over_half() || to.is_over_half())) return best;
  const SettledImages guide(likely_images(left, right));
  query.guide = &guide;
  query.at_least = best.size() + 1;
  const Match& guided = matcher.match(query);
  return guided.size() > 0 ? guided : best;
}

} // namespace

Match match_components(const ComponentRest& first, const ComponentRest& second, u32 ceiling, Matcher& matcher) {
  Matchable left(first, second);
  Matchable right(second, first);
  // The matcher seeks a place for each clause of its first unit, and goes astray on those that have none.
  if (left.clauses.size() <= right.clauses.size()) return best_match(left, right, ceiling, matcher);
  Match best = best_match(right, left, ceiling, matcher);
  return {{std::move(best.to), std::move(best.from)}};
}

SharedMatches::SharedMatches(const Corpus& corpus) {
  tsl::robin_map<Hash, Hash> first_with;
  for (const ProjectDigest* project : corpus)
    for (const ComponentDigest& component : project->components)
      if (first_with.try_emplace(component.fingerprint, project->fingerprint).first->second != project->fingerprint)
        repeated_.insert(component.fingerprint);
}

Match SharedMatches::match(const ComponentRest& first, const ComponentRest& second, u32 ceiling, Matcher& matcher) {
  const Hash ours = first.component.digest->fingerprint;
  const Hash theirs = second.component.digest->fingerprint;
  if (!repeated_.contains(ours) && !repeated_.contains(theirs))
    return match_components(first, second, ceiling, matcher);
  const Hash key =
      Hasher().add(ours).add(hash_items(first.clauses)).add(theirs).add(hash_items(second.clauses)).finish();
  std::unique_lock lock(mutex_);
  if (const auto found = known_.find(key); found != known_.end()) return found->second;
  lock.unlock();
  Match match = match_components(first, second, ceiling, matcher);
  lock.lock();
  known_.try_emplace(key, match);
  return match;
}

} // namespace evtclone

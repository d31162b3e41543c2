// Units are paired in passes, the surest evidence first, and each pass sees only what the earlier ones left.
//
// Say `lend` gained a guard, and its old text was pasted as `borrow`. By its clauses, `borrow` would be the old `lend`.
// So a unit that kept its name and half of its clauses is paired before one that kept only its clauses. So is a unit
// that kept its name and only lost clauses, as an event does when `refactor` extends it; unless the old clauses are now
// in a new unit, as when m0 is renamed to m1 and a smaller abstraction takes the name m0.
#include "clones/changes/succession.h"

#include "base/hash.h"
#include "clones/caps.h"
#include "clones/match/indexed_unit.h"
#include "clones/match/pair_off.h"

#include <algorithm>
#include <map>
#include <set>

namespace evtclone {
namespace {

/// The share of the larger one's clauses that an edited unit keeps: where it stood, and after a move.
constexpr double kept_in_place = 0.5;
constexpr double kept_in_move = 0.7;

double common_share(const std::vector<u64>& left, const std::vector<u64>& right) {
  return count_common_keys(left, right, std::identity()) /
         static_cast<double>(std::max({size32(left), size32(right), 1U}));
}

bool keeps_half(const Likeness& old, const Likeness& unit) {
  return common_share(old.shapes, unit.shapes) >= kept_in_place;
}

u64 name_at_home(const Likeness& unit) { return mix(unit.home, unit.name); }

/// A unit that was renamed or moved keeps one of these.
std::array<u64, 3> traces_of(const Likeness& unit) {
  return {mix(0, unit.home), mix(1, unit.name), mix(2, unit.exact)};
}

class Succession {
public:
  Succession(const IdVector<Forebear, Likeness>& before, const IdVector<Heir, Likeness>& now)
      : before_(before), now_(now), forebears_(now.size(), none<Forebear>), is_taken_(before.size(), false) {}

  IdVector<Heir, Forebear> run() {
    const auto form_at_home = [](const Likeness& unit) { return mix(unit.home, unit.form); };
    pair_by([&](const Likeness& unit) { return mix(name_at_home(unit), unit.form); });
    // Two units that only traded names are no edits.
    std::set<u64> orphans;
    for (const Forebear old : before_.ids())
      if (!is_taken_[old]) orphans.insert(mix(before_[old].home, before_[old].exact));
    const auto is_edit = [&](const Likeness& old, const Likeness& unit) {
      return (keeps_half(old, unit) || std::ranges::includes(old.keys, unit.keys)) &&
             !orphans.contains(mix(unit.home, unit.exact));
    };
    const std::multimap<u64, Heir> newcomers = newcomers_by_trace(is_edit);
    const auto lives_on = [&](const Likeness& old) {
      return std::ranges::any_of(traces_of(old), [&](u64 trace) {
        const auto [first, last] = newcomers.equal_range(trace);
        return std::any_of(first, last, [&](const auto& newcomer) { return may_be(old, now_[newcomer.second]); });
      });
    };
    pair_by(name_at_home, [&](const Likeness& old, const Likeness& unit) {
      return is_edit(old, unit) && (keeps_half(old, unit) || !lives_on(old));
    });
    pair_by([&](const Likeness& unit) { return mix(form_at_home(unit), unit.exact); });
    pair_by([](const Likeness& unit) { return mix(unit.exact, unit.name); });
    pair_by_form(form_at_home);
    pair_alike([](const Likeness& unit) { return unit.home; }, kept_in_place);
    pair_by([](const Likeness& unit) { return mix(unit.form, unit.name); });
    pair_by([](const Likeness& unit) { return unit.exact; });
    pair_by_form([](const Likeness& unit) { return unit.form; });
    pair_by(name_at_home);
    pair_alike([](const Likeness& unit) { return unit.name; }, kept_in_place);
    pair_alike([](const Likeness&) { return u64{0}; }, kept_in_move);
    return std::move(forebears_);
  }

private:
  /// Whether `unit` may be `old` renamed or moved. After a move it must keep most clauses word for word, and have no
  /// likely forebear in its new home.
  bool may_be(const Likeness& old, const Likeness& unit) const {
    if (old.home == unit.home) return keeps_half(old, unit);
    return common_share(old.keys, unit.keys) >= kept_in_move &&
           std::ranges::none_of(before_.ids(), [&](Forebear other) {
             return before_[other].home == unit.home && !is_taken_[other] && keeps_half(before_[other], unit);
           });
  }

  /// The units that have no forebear yet, and are no edit of the one that had their name.
  template <class IsEdit> std::multimap<u64, Heir> newcomers_by_trace(IsEdit is_edit) const {
    std::map<u64, Forebear> namesakes;
    for (const Forebear old : before_.ids()) namesakes.emplace(name_at_home(before_[old]), old);
    std::multimap<u64, Heir> found;
    for (const Heir heir : now_.ids()) {
      const auto namesake = namesakes.find(name_at_home(now_[heir]));
      if (forebears_[heir] == none<Forebear> &&
          (namesake == namesakes.end() || !is_edit(before_[namesake->second], now_[heir])))
        for (const u64 trace : traces_of(now_[heir])) found.emplace(trace, heir);
    }
    return found;
  }

  void pair(Forebear old, Heir heir) {
    forebears_[heir] = old;
    is_taken_[old] = true;
  }

  template <class KeyOf> void pair_by(KeyOf key_of) {
    pair_by(key_of, [](const Likeness&, const Likeness&) { return true; });
  }
  template <class KeyOf, class Fits> void pair_by(KeyOf key_of, Fits fits) {
    std::vector<Heir> heirs;
    std::vector<Forebear> forebears;
    for (const Heir heir : now_.ids())
      if (forebears_[heir] == none<Forebear>) heirs.push_back(heir);
    for (const Forebear old : before_.ids())
      if (!is_taken_[old]) forebears.push_back(old);
    pair_off(
        heirs, forebears, [&](Heir heir) { return key_of(now_[heir]); },
        [&](Forebear old) { return key_of(before_[old]); },
        [&](Heir heir, Forebear old) { return fits(before_[old], now_[heir]) && (pair(old, heir), true); });
  }

  /// Pairs units that are equal up to renaming. One that has come to repeat an already paired unit word for word is
  /// left out: it is a copy of that unit, not a renaming.
  template <class KeyOf> void pair_by_form(KeyOf key_of) {
    std::map<u64, std::set<u64>> former_texts;
    for (const Heir heir : now_.ids())
      if (forebears_[heir] != none<Forebear>) former_texts[now_[heir].exact].insert(before_[forebears_[heir]].exact);
    pair_by(key_of, [&](const Likeness& old, const Likeness& unit) {
      const auto known = former_texts.find(unit.exact);
      return known == former_texts.end() || known->second.contains(old.exact);
    });
  }

  /// Pairs units of one scope that share `at_least` of their shapes, the most alike first. A unit that repeats an
  /// already paired one word for word is a copy, and is left out.
  template <class ScopeOf> void pair_alike(ScopeOf scope_of, double at_least) {
    std::map<u64, std::vector<Forebear>> postings;
    std::set<u64> known;
    for (const Forebear old : before_.ids()) {
      if (is_taken_[old]) known.insert(before_[old].exact);
      for (const u64 shape : before_[old].shapes)
        if (auto& list = postings[mix(scope_of(before_[old]), shape)];
            !is_taken_[old] && list.size() < cap::postings && (list.empty() || list.back() != old))
          list.push_back(old);
    }
    std::vector<std::tuple<double, Heir, Forebear>> candidates;
    for (const Heir heir : now_.ids()) {
      const Likeness& unit = now_[heir];
      if (forebears_[heir] != none<Forebear> || known.contains(unit.exact)) continue;
      std::set<Forebear> met;
      for (const u64 shape : std::set(unit.shapes.begin(), unit.shapes.end()))
        if (const auto list = postings.find(mix(scope_of(unit), shape)); list != postings.end())
          met.insert(list->second.begin(), list->second.end());
      for (const Forebear old : met)
        if (const double share = common_share(before_[old].shapes, unit.shapes); share >= at_least)
          candidates.emplace_back(-share - common_share(before_[old].keys, unit.keys), heir, old);
    }
    std::ranges::sort(candidates);
    for (const auto& [score, heir, old] : candidates)
      if (forebears_[heir] == none<Forebear> && !is_taken_[old]) pair(old, heir);
  }

  const IdVector<Forebear, Likeness>& before_;
  const IdVector<Heir, Likeness>& now_;
  IdVector<Heir, Forebear> forebears_;
  IdVector<Forebear, bool> is_taken_;
};

} // namespace

IdVector<Heir, Forebear> find_forebears(const IdVector<Forebear, Likeness>& before,
                                        const IdVector<Heir, Likeness>& now) {
  return Succession(before, now).run();
}

} // namespace evtclone

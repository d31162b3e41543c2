#include "clones/match/features.h"

#include "base/hashed.h"
#include "normalise/numbering.h"

namespace evtclone {
namespace {

constexpr u32 max_usages_to_pair = 10;

/// For each symbol, a chain of the different ways in which it is used.
class UsageChains {
public:
  explicit UsageChains(std::size_t slots) : numbering_(slots), last_(slots, 0), usages_(slots + 1) { usages_[0] = {}; }

  /// Clauses of one shape must come together.
  void add(UnitSymbol symbol, u32 key, u64 hash) {
    u32& last = last_[numbering_.number(symbol)];
    for (u32 at = last; at != 0 && usages_[at].key == key; at = usages_[at].before)
      if (usages_[at].hash == hash) return void(usages_[at].is_repeated = true);
    usages_[++count_] = {hash, key, last, usages_[last].depth + 1, false};
    last = count_;
    most_links_ += 1 + std::min(usages_[last].depth, max_usages_to_pair);
  }

  std::vector<Link> links() {
    std::vector<Link> links(most_links_);
    std::size_t count = 0;
    HashSet seen(most_links_);
    const auto link = [&](Feature feature, Feature fallback) {
      links[count] = {feature, fallback};
      count += seen.insert(feature) ? 1U : 0U;
    };
    for (const u32 last : last_.first(numbering_.symbols().size())) {
      const bool is_wide = usages_[last].depth > max_usages_to_pair;
      for (u32 at = last; at != 0; at = usages_[at].before) {
        const Usage& usage = usages_[at];
        if (is_wide) link(usage.hash, usage.hash);
        if (usage.is_repeated) link(mix(0, 2 * usage.hash), usage.hash);
        for (u32 other = usage.before; other != 0; other = is_wide ? 0 : usages_[other].before)
          link(mix(0, usage.hash + usages_[other].hash), usage.hash);
      }
    }
    links.resize(count);
    return links;
  }

private:
  struct Usage {
    u64 hash;
    u32 key;
    u32 before; ///< 0 ends the chain
    u32 depth;
    bool is_repeated;
  };

  SymbolNumbering numbering_;
  Scratch<u32> last_;
  Scratch<Usage> usages_;
  u32 count_ = 0;
  std::size_t most_links_ = 0;
};

} // namespace

void append_shape_features(ByShape clauses, std::vector<Feature>& features) {
  u64 repeat = 0;
  for (std::size_t i = 0; i < clauses.size(); ++i) {
    repeat = i > 0 && clauses[i - 1].key == clauses[i].key ? repeat + 1 : 0;
    features.push_back(mix(clauses[i].key, repeat));
  }
}

std::vector<Link> links_of(const Unit& unit, ByShape clauses) {
  UsageChains chains(unit.slot_count(clauses, &IndexedUnit::Use::clause));
  for (const IndexedUnit::Use use : clauses) {
    const Shape& shape = unit.shape(use.clause);
    const std::span<const UnitSymbol> slots = unit.slots_of(use.clause);
    for (u32 slot = 0; slot < slots.size(); ++slot) {
      const SymbolKind kind = shape.kinds[slot];
      if (shape.role == Role::axiom || (kind >= SymbolKind::variable && kind <= SymbolKind::event))
        chains.add(slots[slot], use.key, usage_of(shape, slot));
    }
  }
  return chains.links();
}

void drop_repeats(std::vector<Feature>& features) {
  HashSet seen(features.size());
  std::size_t kept = 0;
  for (const Feature feature : features) {
    features[kept] = feature;
    kept += seen.insert(feature) ? 1U : 0U;
  }
  features.resize(kept);
}

} // namespace evtclone

#include "modularise/propose/generalise.h"

#include "modularise/apply/rewording.h"

namespace evtclone {
namespace {

/// Whether a refinement adds a second copy of something abstract, rather than restating it or changing its data: the
/// copy has events, and the abstract machine has none that they refine.
bool stands_beside(const Instance& concrete, const Host& abstract) {
  const Host& host = concrete.host();
  if (host.is_module || abstract.is_module) return false;
  bool has_event = false;
  for (u32 column = 0; column < concrete.symbols.size(); ++column) {
    if (concrete.symbols[column] == none<UnitSymbol> || concrete.symbol(column).kind != SymbolKind::event) continue;
    for (const EventId event : abstract.events.ids())
      if (host.draft->refines({host.component, concrete.symbol(column).event}, {abstract.component, event}))
        return false;
    has_event = true;
  }
  return has_event;
}

/// Some instances, with the rows that all of them have.
class Group {
public:
  explicit Group(const Pattern& pattern)
      : pattern_(pattern), has_row_(pattern.rows(), true), histories_(pattern.columns().size(), 0),
        varies_(histories_.size(), false) {
    for (const Instance& instance : pattern.instances()) add(instance);
  }

  const std::vector<Instance>& members() const { return members_; }

  bool may_take(const Instance& instance) const {
    return !claims_.overlaps(instance) && std::ranges::none_of(members_, [&](const Instance& member) {
      return are_in_one_chain(pattern_.idea(), member, instance);
    });
  }

  void add(const Instance& instance) {
    members_.push_back(instance);
    claims_.add(instance);
    longest_event_ = std::max(longest_event_, event_length(instance));
    for (u32 row = 0; row < has_row_.size(); ++row) has_row_[row] = has_row_[row] && instance.has(row);
    for (u32 column = 0; column < histories_.size(); ++column) {
      if (instance.symbols[column] == none<UnitSymbol>) continue;
      histories_[column] = mix(histories_[column], instance.symbol(column).identity);
      varies_[column] = varies_[column] || differs(instance, column);
    }
  }

  /// With this instance as well, if one is given.
  i64 promise(const Instance* further = nullptr) const {
    constexpr i64 for_header = 6;
    constexpr i64 for_use = 2;
    constexpr i64 for_event = 2; // keywords and parameters that an instance spares
    const i64 count = std::ssize(members_) + (further == nullptr ? 0 : 1);
    i64 covered = 0;
    i64 plain = 0;
    std::map<u64, i64> by_argument; // in sixths of a token
    std::vector<u64> arguments;
    std::optional<u32> last_event;
    for (u32 row = 0; row < has_row_.size(); ++row) {
      if (!has_row_[row] || (further != nullptr && !further->has(row))) continue;
      i64 length = pattern_.first().line(row).length;
      covered += length;
      if (pattern_.event_of(row) != std::exchange(last_event, pattern_.event_of(row))) plain += for_event;
      arguments.clear();
      for (const u32 column : pattern_.columns_of(row))
        if (is_optional(pattern_, column) && (varies_[column] || (further != nullptr && differs(*further, column)))) {
          arguments.push_back(mix(histories_[column], further == nullptr ? 0 : further->symbol(column).identity));
          length -= pattern_.first().symbol(column).length - 1;
        }
      if (arguments.empty()) plain += length;
      for (const u64 argument : arguments) by_argument[argument] += 6 * length / std::ssize(arguments);
    }
    if (covered == 0 || 2 * covered < std::max(longest_event_, further == nullptr ? 0 : event_length(*further)))
      return std::numeric_limits<i64>::min();
    i64 promise = (count - 1) * plain - count * for_use - for_header;
    for (const auto& entry : by_argument) promise += std::max<i64>(0, promise_of_argument(entry.second / 6, count));
    return promise;
  }

private:
  bool differs(const Instance& instance, u32 column) const {
    return instance.symbol(column).identity != pattern_.first().symbol(column).identity ||
           instance.symbol(column).is_formal;
  }
  u32 event_length(const Instance& instance) const {
    return pattern_.idea() == Idea::family ? instance.index->event_length(instance.symbol(0).event) : 0;
  }

  const Pattern& pattern_;
  std::vector<Instance> members_;
  Claims claims_;
  std::vector<bool> has_row_;
  std::vector<u64> histories_; ///< equal for columns that one argument serves
  std::vector<bool> varies_;
  u32 longest_event_ = 0;
};

/// The event, or else the variable or constant, that each instance has for itself and that most rows use.
std::optional<u32> anchor_of(const Pattern& pattern) {
  if (pattern.idea() != Idea::twin) return pattern.idea() == Idea::family ? std::optional(0U) : std::nullopt;
  for (const SymbolKind kind : {SymbolKind::event, SymbolKind::variable, SymbolKind::constant}) {
    std::vector<u32> columns = pattern.columns_of_kind(kind);
    std::erase_if(columns, [&](u32 column) {
      return !pattern.columns()[column].varies || pattern.first().symbol(column).is_hole;
    });
    if (!columns.empty())
      return std::ranges::max(columns, {}, [&](u32 column) { return pattern.columns()[column].rows.size(); });
  }
  return std::nullopt;
}

} // namespace

bool are_in_one_chain(Idea idea, const Instance& one, const Instance& other) {
  const Host& ours = one.host();
  const Host& theirs = other.host();
  if (ours.draft != theirs.draft) return false;
  const Draft& draft = *ours.draft;
  if (idea == Idea::family) {
    const EventRef left{ours.component, one.symbol(0).event};
    const EventRef right{theirs.component, other.symbol(0).event};
    return !ours.is_module && !theirs.is_module && (draft.refines(left, right) || draft.refines(right, left));
  }
  if (draft.imports(ours.component, theirs.component)) return idea == Idea::shared || !stands_beside(one, theirs);
  if (draft.imports(theirs.component, ours.component)) return idea == Idea::shared || !stands_beside(other, ours);
  return idea == Idea::shared && ours.component == theirs.component;
}

i64 promise_of_argument(i64 length, i64 instances) {
  constexpr i64 for_declaration = 3;
  return (instances - 1) * length - 3 * instances / 2 - for_declaration;
}

bool is_optional(const Pattern& pattern, u32 column) {
  const IndexedSymbol& symbol = pattern.first().symbol(column);
  if (pattern.idea() != Idea::twin) return symbol.event == none<EventId>;
  const auto is_guard = [&](u32 row) { return pattern.first().line(row).clause.role == Role::guard; };
  return symbol.is_hole ||
         (symbol.kind == SymbolKind::event && std::ranges::all_of(pattern.columns()[column].rows, is_guard));
}

bool covers_half(const Pattern& pattern, const Instance& instance, u32 event) {
  return 2 * pattern.length_of(pattern.columns()[event].rows) >=
         instance.index->event_length(instance.symbol(event).event);
}

i64 promise_of(const Pattern& pattern) { return Group(pattern).promise(); }

std::optional<Pattern> generalise(const Pattern& pattern, std::span<const Instance> near) {
  Group group(pattern);
  std::vector<std::pair<i64, const Instance*>> ranked;
  for (const Instance& instance : near) ranked.emplace_back(group.promise(&instance), &instance);
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.first; });
  i64 promise = group.members().size() == 1 ? std::numeric_limits<i64>::min() : group.promise();
  // An argument may pay only once there are more instances, so each has a second chance.
  for (const int chance : {1, 2})
    for (const auto& [first_promise, instance] : ranked) {
      if (first_promise == std::numeric_limits<i64>::min() || (chance == 2 && group.members().size() < 3)) break;
      const i64 with_it = group.promise(instance);
      if (with_it <= promise || !group.may_take(*instance)) continue;
      group.add(*instance);
      promise = with_it;
    }
  if (group.members().size() < 2) return std::nullopt;
  return Pattern(pattern.idea(), group.members());
}

std::vector<Instance> siblings_of(const Pattern& pattern, PatternSearch& search, u32 most) {
  const Instance& first = pattern.first();
  const Index& ours = *first.index;
  const std::optional<u32> anchor = anchor_of(pattern);
  // For a symbol that may have another name, the words that the instances agree on.
  tsl::robin_map<UnitSymbol, Words> evidence;
  for (u32 column = 0; column < pattern.columns().size(); ++column) {
    Words common = telling_words(first.symbol(column).words);
    if (pattern.idea() == Idea::family) common = first.symbol(column).words.without_numbers();
    for (const Instance& instance : pattern.instances()) common = common - (common - instance.symbol(column).words);
    if (pattern.columns()[column].varies || (pattern.idea() == Idea::family && !common.empty()))
      evidence[first.symbols[column]] = common;
  }
  return search.instances_of(pattern, anchor, most, Claims(pattern.instances()), [&](SearchPlace place) {
    const Index& theirs = *place.index;
    Constraints constraints([&](UnitSymbol symbol, UnitSymbol image) {
      const IndexedSymbol& from = ours.symbols[symbol];
      const IndexedSymbol& to = theirs.symbols[image];
      if (from.identity == to.identity || from.is_hole || from.kind == SymbolKind::parameter) return true;
      const auto words = evidence.find(symbol);
      if (words == evidence.end()) return false;
      const u32 lacking = (words->second - to.words).size();
      return pattern.idea() == Idea::twin ? 2 * lacking <= words->second.size()
                                          : words->second.empty() || lacking < words->second.size();
    });
    if (anchor) constraints.pin(first.symbols[*anchor], place.anchor);
    if (pattern.idea() == Idea::family) return constraints;
    const std::vector<WordChange> changes =
        anchor ? difference_of(first.name(*anchor), theirs.name(place.anchor)) : std::vector<WordChange>();
    for (u32 column = 0; column < pattern.columns().size(); ++column) {
      const IndexedSymbol& symbol = first.symbol(column);
      if (symbol.is_hole || symbol.kind == SymbolKind::parameter) continue;
      const bool varies = pattern.columns()[column].varies;
      const std::string name =
          varies ? with_words_changed(first.name(column), changes) : std::string(first.name(column));
      const UnitSymbol image = theirs.find(symbol.kind, name);
      if (image != none<UnitSymbol> &&
          (varies ? name != first.name(column) : theirs.symbols[image].identity == symbol.identity))
        constraints.pin(first.symbols[column], image);
    }
    return constraints;
  });
}

} // namespace evtclone

#include "modularise/apply/rewording.h"

#include <algorithm>

namespace evtclone {
namespace {

constexpr std::size_t most_changes = 3;
constexpr std::size_t most_differences = 32; ///< that are tried: the commonest

bool is_way_back(const WordChange& there, const WordChange& back) {
  return there.to && back.to && is_same_word(there.from, *back.to) && is_same_word(*there.to, back.from);
}

/// The changes, and those of the others that are about further words. The way back of a swap is spelt like the way
/// there.
std::vector<WordChange> with_further(std::vector<WordChange> changes, std::span<const WordChange> more) {
  for (const WordChange& change : more) {
    if (std::ranges::any_of(changes, [&](const WordChange& known) { return is_same_word(known.from, change.from); }))
      continue;
    const auto there =
        std::ranges::find_if(changes, [&](const WordChange& known) { return is_way_back(known, change); });
    changes.push_back(there == changes.end() ? change : WordChange{there->to.value_or(""), there->from});
  }
  return changes;
}

} // namespace

Words telling_words(const Words& words) {
  static const Words empty_words("evt event ev ref the of to and for with");
  return words.significant() - empty_words;
}

std::vector<WordChange> difference_of(std::string_view from, std::string_view to) {
  const std::vector<std::string_view> all_ours = split_words(from);
  const std::vector<std::string_view> all_theirs = split_words(to);
  std::span<const std::string_view> ours = all_ours;
  std::span<const std::string_view> theirs = all_theirs;
  std::vector<WordChange> changes;
  if (ours.size() == theirs.size()) {
    for (std::size_t i = 0; i < ours.size(); ++i)
      if (ours[i] != theirs[i]) changes.push_back({std::string(ours[i]), std::string(theirs[i])});
    if (changes.size() == ours.size()) changes.clear();
    return changes;
  }
  while (!ours.empty() && !theirs.empty() && is_same_word(ours.front(), theirs.front()))
    ours = ours.subspan(1), theirs = theirs.subspan(1);
  while (!ours.empty() && !theirs.empty() && is_same_word(ours.back(), theirs.back()))
    ours = ours.first(ours.size() - 1), theirs = theirs.first(theirs.size() - 1);
  if (ours.empty() || ours.size() == all_ours.size()) return changes;
  changes.push_back({{ours.front().begin(), ours.back().end()}});
  if (!theirs.empty()) changes[0].to.emplace(theirs.front().begin(), theirs.back().end());
  return changes;
}

std::vector<WordChange> changes_between(std::span<const NamePair> pairs, std::span<const std::string_view> fixed) {
  std::map<std::vector<WordChange>, u32> counts;
  for (const auto& [from, to] : pairs)
    if (std::vector<WordChange> difference = difference_of(from, to); !difference.empty())
      ++counts[std::move(difference)];
  std::vector<std::pair<std::vector<WordChange>, u32>> candidates(counts.begin(), counts.end());
  std::ranges::stable_sort(candidates, std::greater(), [](const auto& entry) { return entry.second; });
  candidates.resize(std::min(candidates.size(), most_differences));
  std::erase_if(candidates, [&](const auto& entry) {
    return std::ranges::any_of(fixed,
                               [&](std::string_view name) { return with_words_changed(name, entry.first) != name; });
  });
  const auto explained = [&](std::span<const WordChange> changes) {
    return std::ranges::count_if(pairs,
                                 [&](NamePair pair) { return with_words_changed(pair.first, changes) == pair.second; });
  };
  std::vector<WordChange> changes;
  for (i64 so_far = explained(changes);;) {
    std::vector<WordChange> best;
    i64 most = so_far;
    for (const auto& entry : candidates) {
      std::vector<WordChange> tried = with_further(changes, entry.first);
      if (tried.size() == changes.size() || tried.size() > most_changes) continue;
      const bool is_swap =
          std::ranges::any_of(changes, [&](const WordChange& known) { return is_way_back(known, tried.back()); });
      if (const i64 count = explained(tried); count > most && (is_swap || count > so_far + 1))
        most = count, best = std::move(tried);
    }
    if (best.empty()) return changes;
    changes = std::move(best);
    so_far = most;
  }
}

std::optional<WordChange> change_of(const std::string& word, NamePair pair) {
  const auto& [from, to] = pair;
  const std::string marked = with_words_changed(from, std::array{WordChange{word, "\n"}});
  const std::size_t before = marked.find('\n');
  if (before == std::string::npos) return std::nullopt;
  const std::size_t after = std::min(marked.size(), marked.find('\n', before + 1)) - before - 1;
  std::vector<WordChange> tried{{word}};
  for (WordChange& change : difference_of(from, to))
    if (is_same_word(change.from, word)) tried.push_back(std::move(change));
  if (to.size() > before + after)
    tried.push_back(
        {std::string(from.substr(before, word.size())), std::string(to.substr(before, to.size() - before - after))});
  const auto found = std::ranges::find_if(tried, [&](const WordChange& change) {
    return with_words_changed(from, {&change, 1}) == to;
  });
  if (found != tried.end()) return *found;
  // Another word of the name changes too.
  return tried.size() > 2 ? std::optional(tried[1]) : std::nullopt;
}

} // namespace evtclone

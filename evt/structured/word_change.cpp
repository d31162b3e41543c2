#include "evt/structured/word_change.h"

#include "base/text.h"
#include "base/words.h"

#include <algorithm>

namespace evtclone {
namespace {

char upper_case(char c) { return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c; }

std::string in_case_of(std::string_view found, const WordChange& change) {
  std::string word = change.to.value_or("");
  if (found == change.from || word.empty()) return word;
  word = to_lower_ascii(word);
  if (found == to_lower_ascii(found)) return word;
  const bool is_upper = std::ranges::all_of(found, [](char c) { return c == upper_case(c); });
  std::transform(word.begin(), is_upper ? word.end() : word.begin() + 1, word.begin(), upper_case);
  return word;
}

} // namespace

bool is_same_word(std::string_view left, std::string_view right) {
  return std::ranges::equal(left, right, {}, upper_case, upper_case);
}

std::string with_words_changed(std::string_view name, std::span<const WordChange> changes) {
  // Most names have none of the words, which is far quicker to see than where their own words end.
  const auto may_occur = [&](const WordChange& change) {
    const auto are_alike = [](u8 left, u8 right) { return (left | 0x20U) == (right | 0x20U); };
    return std::ranges::any_of(change.from, [](u8 byte) { return byte >= 0x80; }) ||
           !std::ranges::search(name, change.from, are_alike).empty();
  };
  if (std::ranges::none_of(changes, may_occur)) return std::string(name);
  const std::vector<std::string_view> words = split_words(name);
  const auto end_of = [&](std::string_view word) { return static_cast<std::size_t>(word.end() - name.begin()); };
  std::string result;
  std::size_t copied = 0;
  bool starts_anew = false;
  for (const std::string_view word : words) {
    const std::size_t start = end_of(word) - word.size();
    if (start < copied) continue;
    const auto change = std::ranges::find_if(changes, [&](const WordChange& candidate) {
      return is_same_word(name.substr(start, candidate.from.size()), candidate.from) && !candidate.from.empty() &&
             std::ranges::count(words, start + candidate.from.size(), end_of) > 0;
    });
    if (change == changes.end()) continue;
    result += name.substr(copied, start - copied);
    result += in_case_of(name.substr(start, change->from.size()), *change);
    copied = start + change->from.size();
    if (change->to) continue;
    const std::size_t last_letter = result.find_last_not_of('_');
    if (last_letter != std::string::npos) result.resize(last_letter + 1);
    if (last_letter != std::string::npos || copied == name.size()) continue;
    starts_anew = result.empty() && word[0] != upper_case(word[0]) && name[copied] != '_';
    copied = std::min(name.find_first_not_of('_', copied), name.size());
  }
  result.append(name.substr(copied));
  if (starts_anew) result.replace(0, 1, to_lower_ascii(result.substr(0, 1)));
  return result.empty() ? std::string(name) : result;
}

} // namespace evtclone

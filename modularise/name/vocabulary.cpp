#include "modularise/name/vocabulary.h"

#include "base/text.h"
#include "formula/lexer.h"

#include <algorithm>
#include <fmt/core.h>
#include <ranges>

namespace evtclone {
namespace {

bool is_number(std::string_view word) { return word[0] >= '0' && word[0] <= '9'; }

/// A name does not start or end with one of these.
bool is_filler(std::string_view word) {
  constexpr auto fillers =
      std::to_array<std::string_view>({"and", "avec", "by", "de", "et",  "ev",  "event", "evt", "for",  "from",
                                       "if",  "is",   "of", "or", "ref", "the", "then",  "to",  "when", "with"});
  return word.size() == 1 || is_number(word) || std::ranges::binary_search(fillers, to_lower_ascii(word));
}

/// But for case, and a plural's s.
bool is_like(std::string_view word, std::string_view other) {
  if (word.size() > other.size()) std::swap(word, other);
  constexpr std::size_t short_word = 3;
  const bool is_plural = word.size() >= short_word && is_same_word(other.substr(word.size()), "s");
  return is_same_word(word, is_plural ? other.substr(0, word.size()) : other);
}

/// These words of a name, with what stood between neighbours.
std::string name_of(std::string_view whole, std::span<const std::string_view> words, const std::vector<bool>& is_kept) {
  std::string name;
  std::size_t settled = 0;
  std::optional<std::size_t> last;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (!is_kept[i] || (name.empty() && is_filler(words[i]))) continue;
    if (last && *last + 1 == i)
      name.append(words[*last].end(), words[i].begin());
    else if (last && (whole.find('_') != std::string_view::npos || words[i] == to_lower_ascii(words[i])))
      name += '_';
    name += words[i];
    last = i;
    if (!is_filler(words[i])) settled = name.size();
  }
  return settled == 0 ? "" : as_identifier(name.substr(0, settled));
}

} // namespace

bool is_vague(std::string_view name) {
  constexpr auto vague = std::to_array<std::string_view>(
      {"act", "action", "case", "env", "new", "not", "operation", "rule", "step", "trans", "transition"});
  return name.size() < least_letters || std::ranges::binary_search(vague, to_lower_ascii(name));
}

std::string shared_name(std::span<const std::string_view> names, u32 exceptions) {
  const std::vector<std::string_view> words = split_words(names[0]);
  std::vector<bool> is_shared(words.size(), true);
  std::vector<u32> lacking(words.size(), 0);
  for (const std::string_view name : names.subspan(1)) {
    std::vector<std::string_view> theirs = split_words(name);
    for (std::size_t i = 0; i < words.size(); ++i) {
      const auto same = std::ranges::find_if(theirs, [&](std::string_view word) { return is_like(word, words[i]); });
      if (same != theirs.end())
        theirs.erase(same);
      else
        is_shared[i] = ++lacking[i] <= exceptions;
    }
  }
  return name_of(names[0], words, is_shared);
}

std::string shared_start(std::span<const std::string_view> names) {
  std::vector<std::string_view> words = split_words(names[0]);
  for (const std::string_view name : names.subspan(1)) {
    const std::vector<std::string_view> theirs = split_words(name);
    words.erase(std::ranges::mismatch(words, theirs, is_like).in1, words.end());
  }
  return name_of(names[0], words, std::vector(words.size(), true));
}

std::string shared_label(std::span<const std::string_view> names) {
  const auto labels_of = [](std::string_view name) {
    std::vector<std::string_view> labels;
    const std::vector<std::string_view> words = split_words(name);
    for (std::size_t i = 1; i < words.size(); ++i)
      if (is_number(words[i]) && words[i - 1].end() == words[i].begin())
        labels.emplace_back(words[i - 1].begin(), words[i].end());
    return labels;
  };
  for (const std::string_view label : labels_of(names[0]))
    if (std::ranges::all_of(names,
                            [&](std::string_view name) { return std::ranges::count(labels_of(name), label) > 0; }))
      return as_identifier(label);
  return "";
}

std::string shared_ending(std::span<const std::string_view> names) {
  std::string_view ending = split_words(names[0]).size() == 1 ? names[0] : "";
  for (const std::string_view name : names)
    ending = {std::ranges::mismatch(ending | std::views::reverse, name | std::views::reverse).in1.base(), ending.end()};
  // It must be most of some name, or it is only a suffix such as -tion.
  const bool is_word =
      std::ranges::any_of(names, [&](std::string_view name) { return name.size() <= ending.size() + 2; });
  return ending.size() > least_letters && is_word && is_identifier(ending) ? std::string(ending) : "";
}

std::string singular(std::string name) {
  constexpr auto unsafe = std::to_array<std::string_view>({"ss", "us", "is", "ies", "ses", "xes", "hes"});
  const std::string lower = to_lower_ascii(name);
  if (name.size() > least_letters && lower.ends_with('s') &&
      std::ranges::none_of(unsafe, [&](std::string_view ending) { return lower.ends_with(ending); }))
    name.pop_back();
  return name;
}

std::string_view number_in(std::string_view name) {
  std::string_view number;
  for (const std::string_view word : split_words(name))
    if (is_number(word)) number = word;
  return number;
}

std::string phrase(std::initializer_list<std::string_view> parts) {
  std::string text;
  for (const std::string_view part : parts) {
    if (split_words(part).empty()) return "";
    for (const std::string_view word : split_words(part)) text += (text.empty() ? "" : "_") + to_lower_ascii(word);
  }
  return as_identifier(text);
}

std::string either_of(std::string_view one, std::string_view other) {
  const std::vector<WordChange> changes = difference_of(one, other);
  const auto is_telling = [](std::string_view word) { return split_words(word).size() == 1 && !is_filler(word); };
  if (changes.size() != 1 || !is_telling(changes[0].from) || !is_telling(changes[0].to.value_or(""))) return "";
  const std::string both = fmt::format("_{}_or_{}_", changes[0].from, changes[0].to.value_or(""));
  return phrase({with_words_changed(one, std::array{WordChange{changes[0].from, both}})});
}

std::string as_identifier(std::string_view text) {
  std::string name;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view letter = text.substr(at, decode_at(text, at).length);
    at += letter.size();
    if (is_ascii_word_character(static_cast<u8>(letter[0])) ||
        (is_identifier(fmt::format("x_{}", letter)) && printable(letter) == letter))
      name += letter;
    else if (!name.ends_with('_'))
      name += '_';
  }
  return name.empty() || is_number(name) ? "_" + name : name;
}

} // namespace evtclone

#include "formula/names.h"

#include "base/hash.h"

#include <algorithm>

namespace evtclone {

Names::Names(const Names& other) : buckets_(other.buckets_) {
  texts_.reserve(other.texts_.size());
  for (const std::string_view text : other.texts_) texts_.add(keep(text));
}

std::size_t Names::bucket_of(std::string_view text) const {
  const std::size_t mask = buckets_.size() - 1;
  std::size_t bucket = hash_short(text) & mask;
  while (buckets_[bucket] != none<NameId> && texts_[buckets_[bucket]] != text) bucket = (bucket + 1) & mask;
  return bucket;
}

std::string_view Names::keep(std::string_view text) {
  constexpr std::size_t block_size = 2048;
  if (blocks_.empty() || blocks_.back()->capacity() - blocks_.back()->size() < text.size()) {
    blocks_.push_back(std::make_unique<std::vector<char>>());
    blocks_.back()->reserve(std::max(block_size, text.size()));
  }
  std::vector<char>& block = *blocks_.back();
  block.insert(block.end(), text.begin(), text.end());
  return {block.data() + block.size() - text.size(), text.size()};
}

NameId Names::find(std::string_view text) const { return buckets_[bucket_of(text)]; }

NameId Names::intern(std::string_view text) {
  const std::size_t bucket = bucket_of(text);
  if (buckets_[bucket] != none<NameId>) return buckets_[bucket];
  const NameId name = buckets_[bucket] = texts_.add(keep(text));
  if (texts_.size() * 2 > buckets_.size()) {
    buckets_.assign(buckets_.size() * 4, none<NameId>);
    for (const NameId known : texts_.ids()) buckets_[bucket_of(texts_[known])] = known;
  }
  return name;
}

} // namespace evtclone

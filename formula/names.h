// Interned strings: identifiers, labels and the digits of literals.
#pragma once

#include "base/handle.h"

#include <memory>
#include <string_view>

namespace evtclone {

enum class NameId : u32 {};

/// Equal texts get equal handles. A text's view stays valid for as long as the table lives, across moves too.
class Names {
public:
  Names() = default;
  Names(const Names& other);
  Names(Names&&) noexcept = default;
  Names& operator=(Names&&) noexcept = default;

  NameId intern(std::string_view text);
  /// The text's handle, or `none` if it was never interned.
  NameId find(std::string_view text) const;
  std::string_view operator[](NameId name) const { return texts_[name]; }
  u32 size() const { return size32(texts_); }

private:
  std::size_t bucket_of(std::string_view text) const;
  std::string_view keep(std::string_view text);

  IdVector<NameId, std::string_view> texts_;
  std::vector<NameId> buckets_ = std::vector<NameId>(128, none<NameId>);
  std::vector<std::unique_ptr<std::vector<char>>> blocks_;
};

} // namespace evtclone

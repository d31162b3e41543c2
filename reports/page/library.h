// The components' texts that the page holds, within a budget. Equal texts, and equal lines, are stored once.
#pragma once

#include "query/workspace.h"
#include "reports/json.h"
#include "reports/page/component_text.h"

namespace evtclone {

enum class PageTextId : u32 {};

class TextLibrary {
public:
  /// Neither all texts together nor any one of them may take more than so many bytes of the page.
  TextLibrary(Workspace& workspace, std::size_t budget, std::size_t budget_for_one);

  /// Takes the text if it fits, together with the bytes that will refer to its lines. So offer the most important
  /// first. Only a component's first offer counts.
  void offer(Site site, std::size_t reference_bytes);
  /// `none` unless it was taken.
  PageTextId id_of(Site site) const;
  /// Null unless it was taken.
  const ComponentText* text_of(Site site) const;
  std::size_t components_taken() const { return components_taken_; }

  /// Adds `textLines` and `texts`.
  void write(JsonWriter& out) const;

private:
  struct Entry {
    std::optional<ComponentText> text;
    PageTextId id = none<PageTextId>;
  };
  /// Stores the text if what is new in it fits `room`, and takes that from the budget.
  PageTextId store(const ComponentText& text, std::size_t room);

  Workspace& workspace_;
  std::size_t budget_;
  std::size_t budget_for_one_;
  std::size_t components_taken_ = 0;
  std::map<std::pair<ContentId, ComponentId>, Entry> entries_;
  std::map<Site, const Entry*> offers_; ///< null for one that was refused
  tsl::robin_map<Hash, u32> line_numbers_;
  std::vector<TextLine> lines_;
  std::map<std::vector<u32>, PageTextId> texts_; ///< for each line, its index in `lines_` and its line in the file
};

} // namespace evtclone

#include "reports/page/library.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

std::size_t bytes_as_json(std::span<const u32> numbers) {
  std::size_t bytes = 0;
  for (const u32 number : numbers) bytes += fmt::format_int(number).size() + 1;
  return bytes;
}

} // namespace

TextLibrary::TextLibrary(Workspace& workspace, std::size_t budget, std::size_t budget_for_one)
    : workspace_(workspace), budget_(budget), budget_for_one_(budget_for_one) {}

void TextLibrary::offer(Site site, std::size_t reference_bytes) {
  const auto [offered, is_first] = offers_.emplace(site, nullptr);
  const std::size_t room = std::min(budget_, budget_for_one_);
  constexpr std::size_t scrap = 1000; // so little room is not worth loading a project for
  if (!is_first || room < scrap || reference_bytes > room) return;
  Entry& entry = entries_[{workspace_.database().projects()[site.project].content, site.component}];
  if (!entry.text) {
    ComponentText text(workspace_.project(site.project).project(), site.component);
    entry.id = store(text, room - reference_bytes);
    if (entry.id == none<PageTextId>) return;
    entry.text.emplace(std::move(text));
  }
  budget_ -= reference_bytes;
  offered->second = &entry;
  ++components_taken_;
}

PageTextId TextLibrary::store(const ComponentText& text, std::size_t room) {
  constexpr std::size_t punctuation_bytes = 10;
  tsl::robin_map<Hash, u32> new_numbers;
  std::vector<const TextLine*> new_lines;
  std::vector<u32> numbers;
  std::string whole;
  std::size_t bytes = 0;
  for (const TextLine& line : text.lines()) {
    whole.assign(1, static_cast<char>(line.depth));
    for (const std::string* part : {&line.keyword, &line.label, &line.body}) whole.append(1, '\n').append(*part);
    const Hash key = hash_bytes(whole);
    auto known = line_numbers_.find(key);
    if (known == line_numbers_.end()) {
      bool is_new = false;
      std::tie(known, is_new) = new_numbers.emplace(key, size32(lines_) + size32(new_lines));
      if (is_new) new_lines.push_back(&line);
      if (is_new) bytes += whole.size() + punctuation_bytes;
    }
    if (bytes > room) return none<PageTextId>;
    numbers.insert(numbers.end(), {known->second, line.file_line});
  }
  if (const auto equal = texts_.find(numbers); equal != texts_.end()) return equal->second;
  bytes += bytes_as_json(numbers);
  if (bytes > room) return none<PageTextId>;
  budget_ -= bytes;
  line_numbers_.insert(new_numbers.begin(), new_numbers.end());
  for (const TextLine* line : new_lines) lines_.push_back(*line);
  return texts_.emplace(std::move(numbers), id_at<PageTextId>(texts_.size())).first->second;
}

PageTextId TextLibrary::id_of(Site site) const {
  const auto offered = offers_.find(site);
  return offered != offers_.end() && offered->second ? offered->second->id : none<PageTextId>;
}

const ComponentText* TextLibrary::text_of(Site site) const {
  const auto offered = offers_.find(site);
  return offered != offers_.end() && offered->second ? &*offered->second->text : nullptr;
}

void TextLibrary::write(JsonWriter& out) const {
  out.key("textLines").begin_list();
  for (const TextLine& line : lines_)
    out.begin_list().number(line.depth).text(line.keyword).text(line.label).text(line.body).end_list();
  out.end_list().key("texts").begin_list();
  IdVector<PageTextId, const std::vector<u32>*> in_order(texts_.size());
  for (const auto& [numbers, id] : texts_) in_order[id] = &numbers;
  for (const std::vector<u32>* numbers : in_order) {
    out.begin_list();
    for (const u32 number : *numbers) out.number(number);
    out.end_list();
  }
  out.end_list();
}

} // namespace evtclone

#include "ingest/git/checkout.h"

#include "base/error.h"
#include "base/files.h"
#include "ingest/git/git.h"

#include <sstream>

namespace evtclone {
namespace {

bool is_on_disk(const std::string& path) {
  std::error_code ignored;
  return exists(std::filesystem::symlink_status(path, ignored));
}

} // namespace

std::optional<std::string> Checkout::top_of(const std::string& path) {
  if (const auto known = top_by_path_.find(path); known != top_by_path_.end()) return known->second;
  if (is_on_disk(join_path(path, ".git"))) return top_by_path_[path] = *tops_.insert(path).first;
  return top_by_path_[path] = folder_of(path) == path ? std::nullopt : top_of(std::string(folder_of(path)));
}

bool Checkout::ignores(const std::string& path) {
  const std::optional<std::string> top = top_of(std::string(folder_of(path)));
  if (!top) return false;
  const auto [ignored, is_new] = ignored_.try_emplace(*top);
  try {
    if (is_new)
      for (const std::string& name :
           ask_git(*top, {"ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"}, '\0'))
        ignored->second.insert(tidy_path(join_path(*top, name)));
  } catch (const Failure&) { // limits and a baseline's file work without git
  }
  for (std::string_view outer = path; outer.size() > top->size(); outer = folder_of(outer))
    if (ignored->second.contains(outer)) return true;
  return false;
}

const Checkout::Index& Checkout::index_at(const std::string& top) {
  const auto [index, is_new] = indexes_.try_emplace(top);
  if (!is_new) return index->second;
  try {
    for (const std::string& record : ask_git(top, {"ls-files", "-z", "-t", "--stage"}, '\0')) {
      std::string tag;
      std::string mode;
      std::string object;
      std::istringstream(record) >> tag >> mode >> object;
      const std::string name = record.substr(record.find('\t') + 1);
      const std::string path = join_path(top, name);
      index->second[path] = {{name, path, kind_of_mode(mode), object}, tag == "S" && !is_on_disk(path)};
    }
  } catch (const Failure& failure) {
    if (is_on_disk(join_path(top, ".gitmodules")) || is_on_disk(join_path(top, ".git/info/sparse-checkout")))
      throw Failure(std::string("cannot tell whether all models are checked out: ") + failure.what());
  }
  return index->second;
}

const Checkout::Tracked* Checkout::tracked(const std::string& path) {
  const std::optional<std::string> top = top_of(std::string(folder_of(path)));
  if (!top) return nullptr;
  const Index& index = index_at(*top);
  const auto entry = index.find(path);
  return entry == index.end() ? nullptr : &entry->second;
}

bool Checkout::holds(const std::string& file) {
  const Tracked* entry = tracked(file);
  return entry != nullptr ? entry->is_left_out || is_on_disk(file) : is_on_disk(file) && !ignores(file);
}

bool Checkout::is_submodule(const std::string& folder) {
  const Tracked* entry = tracked(folder);
  return entry != nullptr && entry->kind == GitKind::submodule;
}

} // namespace evtclone

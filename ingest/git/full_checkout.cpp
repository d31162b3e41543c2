#include "ingest/git/full_checkout.h"

#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "ingest/find/listing.h"
#include "ingest/git/checkout.h"
#include "ingest/read/file_kind.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

/// Looks in git's indexes for what a scan of some paths would have read, had it been checked out.
class GapFinder {
public:
  GapFinder(Checkout& checkout, std::span<const std::string> paths, const DiscoveryOptions& options)
      : checkout_(checkout), exclusions_(options.excludes) {
    for (const std::string& path : paths) add_root(tidy_path(disk_part(path)), real_path_of(path));
    for (const std::string& top : std::set(checkout.tops())) add_work_tree(top);
  }

  /// `way_out` is said beside the remedy, if there is one.
  void require_none(std::string_view way_out) {
    for (const auto& [top, entry] : entries_)
      if (entry->kind == GitKind::link && is_scanned(entry->path)) add_link(*entry);
    const bool uses_theories = std::ranges::any_of(entries_, [&](const auto& item) {
      return classify(item.second->name) == FileKind::theory_path && is_scanned(item.second->path);
    });
    std::vector<std::string> left_out;
    std::vector<std::string> submodules;
    for (const auto& [top, entry] : entries_) {
      if (entry->kind == GitKind::submodule) {
        if (overlaps_scan(entry->path) && checkout_.top_of(entry->path) != entry->path)
          (entry->is_left_out ? left_out : submodules).push_back(from_here(entry->path));
      } else if (entry->is_left_out) {
        // A theory path may name a theory beside the scanned paths.
        const bool is_theory = uses_theories && classify(entry->name) == FileKind::theory;
        if ((is_theory ? !exclusions_.match(from_here(entry->path)) : is_scanned(entry->path)) &&
            may_hold_model(top, *entry))
          left_out.push_back(from_here(entry->path));
      }
    }
    refuse(left_out, "the sparse checkout leaves out", "git sparse-checkout disable", way_out);
    refuse(submodules, "a submodule is not checked out:", "git submodule update --init --recursive", way_out);
  }

private:
  /// Asking for its work tree makes that one of the checkout's tops.
  void add_root(std::string reached, std::string real) {
    checkout_.top_of(real);
    roots_.push_back({std::move(reached), std::move(real)});
  }

  void add_work_tree(const std::string& top) {
    if (!tops_.insert(top).second) return;
    for (const auto& [path, entry] : checkout_.index_at(top)) {
      entries_.emplace_back(top, &entry);
      if (entry.kind == GitKind::submodule && overlaps_scan(path) && checkout_.top_of(path) == path)
        add_work_tree(path);
    }
  }

  /// Its target may be what is missing.
  void add_link(const TreeEntry& link) {
    std::error_code absent;
    const std::string target = real_path_of(folder_of(link.path) / std::filesystem::read_symlink(link.path, absent));
    if (!absent && !is_within(link.path, target)) add_root(from_here(link.path), target);
  }

  bool is_scanned(const std::string& path) const {
    return std::ranges::any_of(roots_, [&](const Place& root) {
      return is_within(path, root.real) && !exclusions_.match(tidy_path(root.reached + path.substr(root.real.size())));
    });
  }

  bool overlaps_scan(const std::string& folder) const {
    return is_scanned(folder) ||
           std::ranges::any_of(roots_, [&](const Place& root) { return is_within(root.real, folder); });
  }

  /// Only its start tells whether a `.txt` file is a model, and a link may lead to a folder.
  static bool may_hold_model(const std::string& top, const TreeEntry& entry) {
    if (entry.kind == GitKind::link && !std::filesystem::path(entry.name).has_extension()) return true;
    if (!is_scanned_name(entry.name)) return false;
    if (classify(entry.name) != FileKind::plain_text) return true;
    const GitFile file = std::move(read_entries({top, top, "HEAD"}, {&entry, 1})[0]);
    return file.fault || is_as_named(FileKind::plain_text, file.bytes);
  }

  static void refuse(std::span<const std::string> missing, std::string_view cause, std::string_view remedy,
                     std::string_view way_out) {
    if (missing.empty()) return;
    throw Failure(fmt::format("not all models can be checked, since {} {}; run '{}'{}", cause,
                              listed(missing, missing.size()), remedy, way_out));
  }

  Checkout& checkout_;
  Exclusions exclusions_;
  std::vector<Place> roots_;
  std::set<std::string> tops_;
  std::vector<std::pair<std::string, const Checkout::Tracked*>> entries_; ///< each with the top of its work tree
};

/// The real paths of the named folders in which no project was found.
std::vector<std::string> barren_folders(std::span<const std::string> paths, const Discovery& found) {
  const auto absolute = [](const std::string& path) { return tidy_path(std::filesystem::absolute(path)); };
  std::vector<std::string> barren;
  for (const std::string& path : paths) {
    const std::string real = real_path_of(path);
    const auto is_inside = [&](const ProjectFolder& project) {
      return is_within(project.disk_path, real) || is_within(absolute(project.path), absolute(path));
    };
    if (std::error_code ignored;
        std::filesystem::is_directory(real, ignored) && std::ranges::none_of(found.projects, is_inside))
      barren.push_back(real);
  }
  return barren;
}

} // namespace

void require_checked_out(const std::string& path) {
  Checkout checkout;
  GapFinder(checkout, {&path, 1}, {}).require_none("");
}

Discovery discover_in_checkout(std::vector<std::string> paths, const DiscoveryOptions& options) {
  Checkout checkout;
  std::vector<std::string> taken_whole;
  DiscoveryOptions ignoring = options;
  ignoring.is_ignored = [&](const std::string& real) {
    return checkout.ignores(real) &&
           std::ranges::none_of(taken_whole, [&](const std::string& folder) { return is_within(real, folder); });
  };
  constexpr std::string_view way_out = ", or use --exclude";
  // Before the walk, since a named path may be what is missing; and after it, for the work trees that it met.
  GapFinder(checkout, paths, options).require_none(way_out);
  const std::size_t tops = checkout.tops().size();
  Discovery found = discover(paths, ignoring);
  if (checkout.tops().size() > tops) GapFinder(checkout, paths, options).require_none(way_out);
  taken_whole = barren_folders(paths, found);
  return taken_whole.empty() ? found : discover(std::move(paths), ignoring);
}

} // namespace evtclone

// Zip and tar archives, nested ones too, read in memory. Nothing is ever extracted to disk.
#pragma once

#include "formula/diagnostic.h"
#include "ingest/limits.h"

#include <filesystem>
#include <functional>
#include <map>

namespace evtclone {

struct Archive {
  /// Contents by shown path, such as `a.zip!/proj/m0.bum` or `a.zip!/b.zip!/m0.bum`.
  std::map<std::string, std::string, std::less<>> members;
  std::vector<Diagnostic> diagnostics;
  /// Of each member; and of each folder that was wanted whole, whose path ends with `/`.
  std::map<std::string, std::filesystem::perms> modes;
};

/// `if_as_named` passes over a `.txt` file that is no model.
enum class Wish : u8 { none, if_as_named, whole };
using WishFor = std::function<Wish(const std::string& shown_path)>;

/// A wanted member that is an archive is opened in turn, and one that is a link is a copy of its target.
Archive read_archive(const std::string& disk_path, const std::string& shown_path, const Limits& limits,
                     const WishFor& wanted);
/// The same for an archive in memory.
Archive read_archive_bytes(std::string_view bytes, const std::string& shown_path, const Limits& limits,
                           const WishFor& wanted);

} // namespace evtclone

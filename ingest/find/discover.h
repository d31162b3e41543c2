// Finds the projects below some paths. A project is a folder, on disk or in an archive, that directly holds components.
#pragma once

#include "ingest/find/archive.h"

#include <memory>

namespace evtclone {

struct ProjectFolder {
  std::string path;      ///< as shown: reached from the working directory, or `a.zip!/proj`
  std::string disk_path; ///< empty in an archive
  std::shared_ptr<const Archive> archive;
  std::vector<std::string> files; ///< sorted names of its models and theory files, as the file system has them
};

struct DiscoveryOptions {
  std::vector<std::string> excludes; ///< see `Exclusions`
  Limits limits;
  bool keep_proof_status = false; ///< unpack .bps files too
  bool keep_all_members = false;  ///< unpack every member of an archive, not only the models
  /// If set, it is asked about the real path of each file, folder and link that is found below the named paths.
  std::function<bool(const std::string&)> is_ignored;
};

struct Discovery {
  std::vector<ProjectFolder> projects; ///< sorted by path
  std::vector<Diagnostic> diagnostics;
  std::vector<std::string> unused_excludes;
  /// Of the folders and archives that were named, or that the one named folder holds, those with neither a model nor a
  /// diagnostic. None unless most have one, as a class's submissions do.
  std::vector<std::string> without_model;
};

/// Each file is found once, however the paths overlap or links lead to it. Throws `Failure` if a path does not exist.
Discovery discover(std::vector<std::string> paths, const DiscoveryOptions& options);

/// The same among files in memory, by their shown paths.
Discovery discover_in_memory(const std::shared_ptr<const Archive>& files, const DiscoveryOptions& options);

/// Of `a.zip!/proj`, the file on disk. Any other path is returned as it is.
std::string disk_part(const std::string& path);
/// Of that file, the absolute path with links resolved. It need not exist.
std::string real_path_of(const std::string& path);
/// Whether the path is `outer`, or is in that folder or archive.
bool is_within(std::string_view path, std::string_view outer);

/// The diagnostics with their files' full paths.
std::vector<Diagnostic> located_diagnostics(const ProjectFolder& folder, std::vector<Diagnostic> diagnostics);

struct LocatedProject {
  ProjectFolder folder;
  std::string file; ///< the model file that the path named, if it did
  std::vector<Diagnostic> diagnostics;
};

/// The one project that a path names: its folder, one of its files, or a folder or archive that holds no other.
/// Throws `UsageError` when there are several, and `Failure` when there is none.
LocatedProject locate_project(const std::string& path, const DiscoveryOptions& options);

} // namespace evtclone

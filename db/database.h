// Reads the results of a scan. It sees one consistent state, whatever a scan does meanwhile.
#pragma once

#include "clones/projects/pairs.h"
#include "clones/projects/shape_summary.h"
#include "db/records.h"
#include "db/sqlite.h"

#include <mutex>

namespace evtclone {

struct ClassTally : ClassKind {
  u64 classes = 0;
};

struct ClassFilter {
  bool folded_too = false;
  Fold fold = Fold::shown; ///< unless `folded_too`
  std::optional<Cause> cause;
  u32 limit = std::numeric_limits<u32>::max();
  bool by_size = false; ///< by duplicated clauses rather than by rank, which puts copied projects last
};

/// Threads may share it.
class Database {
public:
  /// Works on a private copy, so that it holds up no scan. Throws `Failure` if the file is missing, is something else,
  /// is too new, or is damaged.
  explicit Database(const std::string& path);
  /// For a database that is known to be whole, as it is after a scan.
  explicit Database(Connection connection);

  /// The nesting limit of the scan in this file; the default if it cannot be read.
  static u32 stored_max_nesting(const std::string& path);

  const ScanFacts& facts() const { return facts_; }
  const IdVector<ProjectId, StoredProject>& projects() const { return projects_; }
  /// The first of the projects that are byte for byte like this one.
  ProjectId first_like(ProjectId id) const { return first_with_.at(projects_[id].content); }
  /// Those that are the first of their like.
  std::vector<ProjectId> distinct_projects() const;
  std::vector<Diagnostic> diagnostics() const;
  std::vector<Diagnostic> lost_files() const { return evtclone::lost_files(diagnostics()); }
  /// How many classes there are with each combination of properties.
  std::vector<ClassTally> tally() const;
  /// By rank.
  std::vector<StoredClass> classes(const ClassFilter& filter) const;
  std::vector<StoredClass> classes_with_id_prefix(std::string_view prefix) const;
  /// A database of format 1 or 2 has none stored, so they are found now.
  ProjectPairs pairs() const;

  /// Relative to its project.
  std::string file_of(ProjectId project, ComponentId component) const;
  std::vector<SourceComponent> sources(ContentId content) const;
  /// The project as it was scanned.
  Project load(ContentId content) const;
  LeftOut left_out(ContentId content) const;
  std::map<ContentId, ShapeSummary> summaries() const;

private:
  ProjectDigest digest_anew(ContentId content, Normaliser& normaliser) const;
  ProjectPairs pairs_found_anew() const;
  std::string blob(const std::string& query, ContentId content) const;
  std::string select_classes(std::string_view columns) const;
  std::vector<StoredClass> read_classes(Statement& query) const;

  Connection connection_;
  mutable std::mutex mutex_;
  mutable std::vector<ClassTally> tally_; ///< once it has been asked for
  i64 format_ = 0;
  bool is_of_this_analysis_ = false;
  ScanFacts facts_;
  IdVector<ProjectId, StoredProject> projects_;
  std::map<ContentId, ProjectId> first_with_;
};

} // namespace evtclone

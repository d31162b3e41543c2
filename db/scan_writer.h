// Makes the database describe a new scan: all of it or nothing. A database that exists is changed in one SQLite
// transaction, so other clients may keep it open; a new one appears like any other file. What an earlier scan found in
// unchanged projects is reused.
#pragma once

#include "base/output.h"
#include "clones/projects/pairs.h"
#include "db/records.h"
#include "db/sqlite.h"

#include <mutex>

namespace evtclone {

class ScanWriter {
public:
  /// Throws `Failure` if the file is something else, is too new, or is being written by another program. A damaged one
  /// is copied to `FILE.damaged` and made anew. `tell` gets a line for the user about that, or about waiting.
  ScanWriter(const std::string& path, std::function<void(const std::string&)> tell);

  /// Whether the database already describes the scan with this key.
  bool is_current(Hash key) const { return key == previous_key_; }

  /// The content with this key, and whether the caller is the first to ask for a new one and so must `add_content` it.
  /// This and the next two may be called from any thread.
  std::pair<ContentId, bool> claim(Hash key);
  void add_content(ContentId content, Hash key, const Project& project, const ProjectDigest& digest);
  std::string cached_digest(ContentId content);
  /// The parts of the earlier scan's `Memo`.
  std::vector<std::string> cached_searches();

  /// Replaces all that is not a content, and drops the contents that no project has.
  void write_clones(const ScanFacts& facts, std::span<const StoredProject> projects,
                    std::span<const Diagnostic> diagnostics, const Corpus& corpus,
                    const std::vector<CloneClass>& classes);
  /// Adds the pairs and the parts of the `Memo` to that, and commits.
  void commit(const ProjectPairs& pairs, std::span<const std::string> searches);

private:
  enum class Start : u8 { reuse, drop_tables, reset };
  void begin(Start start);
  void keep_damaged();
  void add_findings(i64 content, std::span<const Diagnostic> diagnostics);
  template <class... Values> void insert(std::string_view table, const Values&... values);
  void write_classes(const Corpus& corpus, const std::vector<CloneClass>& classes);

  std::string shown_;
  std::function<void(const std::string&)> tell_;
  OutputDraft draft_; ///< its lock makes a second scan wait
  bool is_new_ = false;
  bool must_purge_ = false;
  bool is_broken_off_ = false; ///< an error may have ended the transaction
  std::optional<Connection> database_;
  std::map<std::string_view, Statement> insertions_; ///< by table
  Hash previous_key_;
  std::mutex claims_mutex_;
  std::mutex database_mutex_;
  tsl::robin_map<Hash, ContentId> contents_;
  IdVector<ContentId, bool> in_use_;
};

} // namespace evtclone

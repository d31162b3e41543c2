#include "db/schema.h"

#include "base/error.h"
#include "base/files.h"
#include "base/hash.h"

#include <fmt/core.h>
#include <sqlite3.h>

namespace evtclone {
namespace {

constexpr i64 application_id = 0x45565443; // "EVTC"

constexpr std::string_view tables = R"sql(
CREATE TABLE facts (name TEXT PRIMARY KEY, value) WITHOUT ROWID;

CREATE TABLE contents (id INTEGER PRIMARY KEY, key BLOB NOT NULL);
CREATE TABLE content_sources (content INTEGER PRIMARY KEY, left_out BLOB NOT NULL, sources BLOB NOT NULL);
CREATE TABLE content_digests (content INTEGER PRIMARY KEY, digest BLOB NOT NULL);
CREATE TABLE content_outlines (content INTEGER PRIMARY KEY, outline BLOB NOT NULL);
CREATE TABLE content_components (
  content INTEGER, component INTEGER, file TEXT NOT NULL, kind TEXT NOT NULL, name TEXT NOT NULL,
  PRIMARY KEY (content, component)) WITHOUT ROWID;
CREATE TABLE content_symbols (id INTEGER PRIMARY KEY, symbols TEXT NOT NULL); -- id is content << 22 | component
CREATE TABLE content_places (id INTEGER PRIMARY KEY, component INTEGER NOT NULL, event TEXT NOT NULL);
CREATE TABLE content_findings ( -- content 0 is for what belongs to no project
  content INTEGER, position INTEGER, file TEXT NOT NULL, line INTEGER NOT NULL, event TEXT NOT NULL,
  label TEXT NOT NULL, code_number INTEGER NOT NULL, severity TEXT NOT NULL, code TEXT NOT NULL, message TEXT NOT NULL,
  PRIMARY KEY (content, position)) WITHOUT ROWID;

CREATE TABLE projects (
  id INTEGER PRIMARY KEY, path TEXT NOT NULL, prefix TEXT NOT NULL, content INTEGER NOT NULL, family INTEGER NOT NULL,
  clauses INTEGER NOT NULL, shared INTEGER NOT NULL, duplicated BLOB NOT NULL, proofs BLOB NOT NULL,
  causes BLOB NOT NULL);
CREATE TABLE classes (
  rank INTEGER PRIMARY KEY, id TEXT NOT NULL, unit INTEGER NOT NULL, type INTEGER NOT NULL, relation INTEGER NOT NULL,
  fold INTEGER NOT NULL, size INTEGER NOT NULL, saving INTEGER NOT NULL, cause INTEGER NOT NULL,
  duplicated INTEGER NOT NULL, members BLOB NOT NULL, places TEXT NOT NULL);
CREATE TABLE project_pairs (
  rank INTEGER PRIMARY KEY, first INTEGER NOT NULL, second INTEGER NOT NULL, shared INTEGER NOT NULL,
  smaller INTEGER NOT NULL, matched INTEGER NOT NULL, larger INTEGER NOT NULL, next INTEGER NOT NULL,
  next_shared INTEGER NOT NULL, next_smaller INTEGER NOT NULL);
CREATE TABLE cached_searches (id INTEGER PRIMARY KEY, part BLOB NOT NULL);

CREATE VIEW components AS
  SELECT p.prefix || c.file AS file, p.path AS project, c.kind AS kind, c.name AS name
  FROM projects p CROSS JOIN content_components c ON c.content = p.content;

CREATE VIEW symbols AS
  SELECT p.prefix || c.file AS file, json_extract(s.value, '$[0]') AS event, json_extract(s.value, '$[1]') AS kind,
         json_extract(s.value, '$[2]') AS name, json_extract(s.value, '$[3]') AS type
  FROM projects p CROSS JOIN content_components c ON c.content = p.content
  CROSS JOIN content_symbols l ON l.id = (c.content << 22 | c.component) CROSS JOIN json_each(l.symbols) s;

CREATE VIEW findings AS
  SELECT f.file, f.event, f.label, f.severity, f.code, f.message, f.line, f.code_number
  FROM content_findings f WHERE f.content = 0
  UNION ALL
  SELECT p.prefix || f.file, f.event, f.label, f.severity, f.code, f.message, f.line, f.code_number
  FROM projects p CROSS JOIN content_findings f ON f.content = p.content;

CREATE VIEW diagnostics AS SELECT file, event, label, severity, code, message, line FROM findings;

CREATE VIEW clone_members AS
  SELECT k.id AS class,
         CASE k.unit WHEN 0 THEN 'event' WHEN 1 THEN 'machine' WHEN 2 THEN 'context' WHEN 3 THEN 'project'
                     ELSE 'fragment' END AS unit,
         CASE k.type WHEN 0 THEN 'exact' WHEN 1 THEN 'renamed' ELSE 'near' END AS type,
         (e.value >> 42) + 1 AS member, p.prefix || c.file AS file, l.event AS event, p.path AS project,
         k.rank AS rank, k.size AS clauses, k.saving AS saving, k.fold <> 0 AS folded,
         CASE k.relation WHEN 0 THEN 'within-component' WHEN 1 THEN 'refinement-chain' WHEN 2 THEN 'within-project'
                         WHEN 3 THEN 'across-projects' WHEN 4 THEN 'copied-project' ELSE 'generated' END AS relation,
         CASE k.cause WHEN 0 THEN 'restated' WHEN 1 THEN 'twin' WHEN 2 THEN 'family' WHEN 3 THEN 'variant'
                      ELSE 'idiom' END AS cause,
         k.duplicated AS duplicated
  FROM classes k CROSS JOIN json_each(k.places) e CROSS JOIN projects p ON p.id = (e.value >> 22 & 1048575)
  CROSS JOIN content_places l ON l.id = (p.content << 22 | (e.value & 4194303))
  CROSS JOIN content_components c ON c.content = p.content AND c.component = l.component;
)sql";

/// In a database of format 1 or 2, anything of this name is the user's, and stays.
constexpr std::string_view pairs_view = R"sql(
CREATE VIEW IF NOT EXISTS pairs AS
  SELECT a.path AS first, b.path AS second, 1.0 * k.shared / max(k.smaller, 1) AS copied,
         1.0 * k.matched / max(k.larger, 1) AS similarity, k.shared AS shared_clauses, k.smaller AS smaller_clauses,
         n.path AS next, 1.0 * k.next_shared / max(k.next_smaller, 1) AS next_copied, k.rank AS rank
  FROM project_pairs k CROSS JOIN projects a ON a.id = k.first CROSS JOIN projects b ON b.id = k.second
  LEFT JOIN projects n ON n.id = k.next;
)sql";

std::vector<std::string_view> own_names(std::string_view kind) {
  std::vector<std::string_view> names;
  const std::string lead = fmt::format("\nCREATE {} ", kind);
  for (std::size_t at = 0; (at = tables.find(lead, at)) != std::string_view::npos;) {
    at += lead.size();
    names.push_back(tables.substr(at, tables.find(' ', at) - at));
  }
  return names;
}

/// A sum over the rows, so that an index which a user adds may change their order.
i64 checksum(const Connection& database) {
  auto sum = static_cast<u64>(database.number("PRAGMA user_version"));
  const auto add = [&](std::string_view name, const std::string& query) {
    const u64 seed = hash_short(name);
    for (Statement row(database, query); row.step();) sum += mix(seed, row.hash_of_row());
  };
  for (const std::string_view name : own_names("TABLE"))
    add(name, fmt::format("SELECT * FROM {} {}", name, name == "facts" ? "WHERE name <> 'checksum'" : ""));
  for (const auto& names : {own_names("TABLE"), own_names("VIEW")})
    for (const std::string_view name : names)
      add(name, fmt::format("SELECT sql FROM sqlite_master WHERE name = '{}'", name));
  add("pairs", "SELECT sql FROM sqlite_master WHERE name = 'pairs' AND type = 'view'");
  return static_cast<i64>(sum);
}

[[noreturn]] void refuse_foreign(const std::string& shown) {
  throw Failure(
      fmt::format("{} is not an evtclone database; it is left as it is. Delete it, or name another with --db", shown));
}

} // namespace

Connection open_database(const std::string& path, const std::string& shown) {
  // SQLite itself would apply a foreign file's journal, and cannot read the id from a damaged one.
  constexpr std::size_t application_id_at = 68;
  constexpr std::size_t schema_page_at = 100;
  constexpr std::string_view page_without_rows("\x0D\0\0\0\0", 5);
  const std::string header = read_named(path, schema_page_at + page_without_rows.size());
  const bool is_blank =
      header.empty() || (header.starts_with("SQLite format 3") && header.ends_with(page_without_rows));
  if (!is_blank && header.find("EVTC", application_id_at) != application_id_at) refuse_foreign(shown);
  return {path, shown};
}

FactRows read_facts(const Connection& database) {
  FactRows rows;
  for (Statement row(database, "SELECT name, value FROM facts"); row.step();) rows[row.text(0)] = row.text(1);
  return rows;
}

void store_checksum(const Connection& database) {
  Statement(database, "INSERT INTO facts VALUES ('checksum', ?)").run(checksum(database));
}

void check_pages(const Connection& database) {
  std::string first_complaint;
  try {
    if (Statement check(database, "PRAGMA quick_check"); check.step()) first_complaint = check.text(0);
  } catch (const DamagedDatabase&) { // a user's table may need a collation or a function of their client
    if (sqlite3_errcode(database.handle()) != SQLITE_ERROR) throw;
  }
  // Complaints about pages come first, under this heading. The others are about a user's constraints.
  if (first_complaint.starts_with("*** in database")) database.fail_as_damaged();
}

bool verify_checksum(const Connection& database) {
  FactRows facts = read_facts(database);
  // These two rows come together, so damage to the name of one does not pass for an older database.
  if (!facts.contains("checksum") && !facts.contains("nauty")) return false;
  if (facts["checksum"] != std::to_string(checksum(database))) database.fail_as_damaged();
  return true;
}

void create_schema(const Connection& database) {
  for (const std::string_view table : own_names("TABLE"))
    database.execute(fmt::format("DROP TABLE IF EXISTS {}", table));
  for (const std::string_view view : own_names("VIEW")) database.execute(fmt::format("DROP VIEW IF EXISTS {}", view));
  database.execute(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}; {}{}", application_id,
                               format_version, tables, pairs_view));
}

i64 check_format(const Connection& database) {
  const i64 version = database.number("PRAGMA user_version");
  const i64 id = database.number("PRAGMA application_id");
  if (id == 0 && version == 0 && database.number("SELECT count(*) FROM sqlite_master") == 0) return 0;
  if (id != application_id) refuse_foreign(database.shown());
  if (version < 1) database.fail_as_damaged();
  if (version > format_version)
    throw Failure(fmt::format(
        "{} was written by a newer version of evtclone (format {}, while this one knows {}); it is left as it is",
        database.shown(), version, format_version));
  return version;
}

} // namespace evtclone

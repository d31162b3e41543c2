#include "db/schema.h"

#include "base/error.h"
#include "base/files.h"
#include "base/output.h"

#include <algorithm>
#include <fmt/core.h>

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

} // namespace

bool recover_if_ours(const std::string& path, const std::string& shown) {
  constexpr std::size_t version_at = 60;
  constexpr std::size_t application_at = 68;
  std::string header;
  try {
    header = read_start(path, application_at + 4);
  } catch (const Failure&) { // opening it will say why
  }
  if (!header.starts_with("SQLite format 3") || !header.ends_with("EVTC") ||
      header.compare(version_at, 4, std::string{0, 0, 0, char{format_version}}) > 0)
    return false;
  if (std::error_code ignored; std::filesystem::exists(follow_links(path).string() + "-journal", ignored))
    Connection(path, shown, Connection::Access::write).number("PRAGMA user_version");
  return true;
}

bool are_tables_whole(const Connection& database) {
  return std::ranges::all_of(own_names("TABLE"), [&](std::string_view table) {
    if (database.number(fmt::format("SELECT count(*) FROM sqlite_master WHERE name = '{}'", table)) == 0) return true;
    Statement check(database, fmt::format("PRAGMA quick_check({})", table));
    return check.step() && check.bytes(0) == "ok";
  });
}

void create_schema(const Connection& database) {
  for (const std::string_view table : own_names("TABLE"))
    database.execute(fmt::format("DROP TABLE IF EXISTS {}", table));
  for (const std::string_view view : own_names("VIEW")) database.execute(fmt::format("DROP VIEW IF EXISTS {}", view));
  database.execute(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}; {}{}", application_id,
                               format_version, tables, pairs_view));
}

i64 check_format(const Connection& database, const std::string& shown) {
  const i64 version = database.number("PRAGMA user_version");
  if (database.number("PRAGMA application_id") != application_id || version < 1)
    throw Failure(fmt::format("{} is not an evtclone database; it is left as it is", shown));
  if (version > format_version)
    throw Failure(fmt::format(
        "{} was written by a newer version of evtclone (format {}, while this one knows {}); it is left as it is",
        shown, version, format_version));
  return version;
}

} // namespace evtclone

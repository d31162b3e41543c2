#include "db/database.h"

#include "base/bytes.h"
#include "db/schema.h"
#include "formula/parser.h"

#include <filesystem>
#include <fmt/core.h>

namespace evtclone {
namespace {

constexpr std::string_view class_columns =
    "SELECT rank, id, unit, type, relation, fold, size, saving, may_hold_slip, members FROM classes";

const std::string& existing(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored))
    throw Failure(fmt::format("there is no database {}; run 'evtclone scan PATH' first, or name it with --db", path));
  return path;
}

ScanFacts read_facts(const Connection& connection) {
  Statement facts(connection, "SELECT value FROM facts WHERE name = 'scan'");
  return decode_facts(facts.step() ? facts.bytes(0) : "");
}

} // namespace

u32 Database::stored_max_nesting(const std::string& path) {
  try {
    return read_facts(Connection(path, path, Connection::Access::read)).max_nesting;
  } catch (const Failure&) {
    return default_max_nesting; // opening the database proper will say what is wrong
  }
}

Database::Database(const std::string& path) : connection_(existing(path), path, Connection::Access::read) {
  connection_.execute("BEGIN");
  check_format(connection_, path);
  facts_ = read_facts(connection_);
  for (Statement row(connection_,
                     "SELECT path, content, family, clauses, shared, duplicated, proofs FROM projects ORDER BY id");
       row.step();) {
    StoredProject project{row.text(0),
                          id_at<ContentId>(row.count(1)),
                          {id_at<ProjectId>(row.count(2)), row.count(4)},
                          row.count(3),
                          decode_proofs(row.bytes(6))};
    ByteReader(row.bytes(5)).numbers(project.figures.duplicated);
    projects_.push_back(std::move(project));
  }
}

std::vector<Diagnostic> Database::diagnostics() const {
  const std::scoped_lock lock(mutex_);
  std::vector<Diagnostic> found;
  for (Statement row(connection_, "SELECT file, line, event, label, code_number, message FROM findings"); row.step();)
    found.push_back(
        {row.text(0), row.count(1), row.text(2), row.text(3), static_cast<Code>(row.count(4)), row.text(5)});
  return found;
}

std::vector<ClassTally> Database::tally() const {
  const std::scoped_lock lock(mutex_);
  std::map<std::array<u32, 5>, std::pair<u64, u64>> sums;
  for (Statement row(connection_, "SELECT unit, type, relation, fold, size, saving FROM classes"); row.step();) {
    auto& [classes, saving] = sums[{row.count(0), row.count(1), row.count(2), row.count(3), row.count(4)}];
    ++classes;
    saving += row.count(5);
  }
  std::vector<ClassTally> tally;
  tally.reserve(sums.size());
  for (const auto& [key, sum] : sums)
    tally.push_back({static_cast<UnitKind>(key[0]), static_cast<CloneType>(key[1]), static_cast<Relation>(key[2]),
                     static_cast<Fold>(key[3]), key[4], sum.first, sum.second});
  return tally;
}

std::vector<StoredClass> Database::read_classes(Statement& query) const {
  std::vector<StoredClass> classes;
  while (query.step()) {
    classes.push_back({query.count(0), query.text(1), static_cast<UnitKind>(query.count(2)),
                       static_cast<CloneType>(query.count(3)), static_cast<Relation>(query.count(4)),
                       static_cast<Fold>(query.count(5)), query.count(6), query.count(7), query.count(8) != 0,
                       decode_members(query.bytes(9))});
    for (const StoredMember& member : classes.back().members)
      if (!projects_.ids().contains(member.project)) throw Failure("the database is damaged; delete it and scan again");
  }
  return classes;
}

std::vector<StoredClass> Database::classes(const ClassFilter& filter) const {
  const std::scoped_lock lock(mutex_);
  const std::string_view condition = filter.slips_only ? "may_hold_slip" : (filter.folded_too ? "1" : "fold = 0");
  Statement query(connection_, fmt::format("{} WHERE {} ORDER BY rank LIMIT ?", class_columns, condition));
  return read_classes(query.with(filter.limit));
}

std::vector<StoredClass> Database::classes_with_id_prefix(std::string_view prefix) const {
  const std::scoped_lock lock(mutex_);
  Statement query(connection_,
                  fmt::format("{} WHERE substr(id, 1, length(?1)) = ?1 ORDER BY rank LIMIT 10", class_columns));
  return read_classes(query.with(prefix));
}

std::string Database::blob(const std::string& query, ContentId content) const {
  const std::scoped_lock lock(mutex_);
  Statement row(connection_, query);
  return row.with(content).step() ? row.text(0) : "";
}

Project Database::load(ContentId content) const {
  return resolve_project({decode_components(blob("SELECT sources FROM content_sources WHERE content = ?", content))},
                         facts_.max_nesting);
}

LeftOut Database::left_out(ContentId content) const {
  return decode_left_out(blob("SELECT left_out FROM content_sources WHERE content = ?", content));
}

std::map<ContentId, Outline> Database::outlines() const {
  std::map<ContentId, Outline> outlines;
  {
    const std::scoped_lock lock(mutex_);
    if (connection_.number("SELECT value FROM facts WHERE name = 'analysis_version'") == analysis_version)
      for (Statement row(connection_, "SELECT content, outline FROM content_outlines"); row.step();)
        outlines.emplace_hint(outlines.end(), id_at<ContentId>(row.count(0)), decode_outline(row.bytes(1)));
  }
  // Those of another version of the analysis would not compare with this one's.
  ShapeTable shapes;
  Normaliser normaliser(shapes);
  for (const StoredProject& stored : projects_) {
    if (outlines.contains(stored.content)) continue;
    Project project = load(stored.content);
    outlines[stored.content] = outline_of(digest_project(project, normalise_project(project, normaliser)));
  }
  return outlines;
}

} // namespace evtclone

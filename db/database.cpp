#include "db/database.h"

#include "base/bytes.h"
#include "base/parallel.h"
#include "db/schema.h"
#include "formula/parser.h"
#include "normalise/graph.h"

#include <filesystem>
#include <fmt/core.h>

namespace evtclone {
namespace {

constexpr std::string_view kind_columns = "unit, type, relation, cause, fold, size";
constexpr std::string_view class_columns = "rank, id, saving, duplicated, members";

/// Format 1 had no causes. The nearest that its columns tell: an idiom if folded as typing or incidental; restated if
/// exact or near along a refinement chain; within a component a family if exact or of events, and else a twin;
/// otherwise a variant.
constexpr std::string_view classes_of_format_1 = R"sql((
  SELECT *, saving AS duplicated,
         CASE WHEN fold IN (3, 4) THEN 4 WHEN relation = 1 AND type <> 1 THEN 0
              WHEN relation = 0 THEN CASE WHEN unit = 0 OR type = 0 THEN 2 ELSE 1 END ELSE 3 END AS cause
  FROM classes))sql";

ClassKind read_kind(Statement& row) {
  return {static_cast<UnitKind>(row.count(0)), static_cast<CloneType>(row.count(1)),
          static_cast<Relation>(row.count(2)), static_cast<Cause>(row.count(3)),
          static_cast<Fold>(row.count(4)),     row.count(5)};
}

Connection verified_copy(const std::string& path) {
  if (std::error_code ignored; std::filesystem::exists(path, ignored))
    if (Connection copy = open_database(path, path).snapshot(); check_format(copy) > 0) {
      check_pages(copy);
      verify_checksum(copy);
      return copy;
    }
  throw Failure(fmt::format("there is no database {}; run 'evtclone scan PATH' first, or name it with --db", path));
}

} // namespace

u32 Database::stored_max_nesting(const std::string& path) {
  try {
    return std::min(decode_facts(read_facts(open_database(path, path))).limits.max_nesting, highest_max_nesting);
  } catch (const Failure&) {
    return default_max_nesting; // opening the database proper will say what is wrong
  }
}

Database::Database(const std::string& path) : Database(verified_copy(path)) {}

Database::Database(Connection connection) : connection_(std::move(connection)) {
  connection_.execute("BEGIN");
  format_ = check_format(connection_);
  FactRows rows = read_facts(connection_);
  if (!rows.contains("scan")) connection_.fail_as_damaged();
  facts_ = decode_facts(rows);
  is_of_this_analysis_ =
      rows["analysis_version"] == std::to_string(analysis_version) && rows["nauty"] == nauty_version();
  for (Statement row(
           connection_,
           fmt::format("SELECT path, content, family, clauses, shared, duplicated, proofs{} FROM projects ORDER BY id",
                       format_ > 1 ? ", causes" : ""));
       row.step();) {
    StoredProject project{row.text(0),
                          id_at<ContentId>(row.count(1)),
                          {id_at<ProjectId>(row.count(2)), row.count(4)},
                          row.count(3),
                          decode_proofs(row.bytes(6))};
    ByteReader(row.bytes(5)).numbers(project.figures.duplicated);
    if (format_ > 1) project.figures.causes = decode_causes(row.bytes(7));
    first_with_.try_emplace(project.content, id_at<ProjectId>(projects_.size()));
    projects_.push_back(std::move(project));
  }
}

std::vector<ProjectId> Database::distinct_projects() const {
  std::vector<ProjectId> distinct = to_vector(projects_.ids());
  std::erase_if(distinct, [&](ProjectId id) { return first_like(id) != id; });
  return distinct;
}

std::vector<Diagnostic> Database::diagnostics() const {
  const std::scoped_lock lock(mutex_);
  std::vector<Diagnostic> found;
  for (Statement row(connection_, "SELECT file, line, event, label, code_number, message FROM findings"); row.step();)
    found.push_back(
        {row.text(0), row.count(1), row.text(2), row.text(3), static_cast<Code>(row.count(4)), row.text(5)});
  return found;
}

std::string Database::select_classes(std::string_view columns) const {
  return fmt::format("SELECT {}, {} FROM {}", kind_columns, columns, format_ > 1 ? "classes" : classes_of_format_1);
}

std::vector<ClassTally> Database::tally() const {
  const std::scoped_lock lock(mutex_);
  if (!tally_.empty()) return tally_;
  std::map<ClassKind, u64> counts;
  for (Statement row(connection_, select_classes("NULL")); row.step();) ++counts[read_kind(row)];
  for (const auto& [kind, count] : counts) tally_.push_back({kind, count});
  return tally_;
}

std::vector<StoredClass> Database::read_classes(Statement& query) const {
  std::vector<StoredClass> classes;
  while (query.step()) {
    classes.push_back({read_kind(query), query.count(6), query.text(7), query.count(8), query.count(9)});
    decode_members(query.bytes(10), classes.back());
    for (const StoredMember& member : classes.back().members)
      if (!projects_.ids().contains(member.project)) connection_.fail_as_damaged();
  }
  return classes;
}

std::vector<StoredClass> Database::classes(const ClassFilter& filter) const {
  const std::scoped_lock lock(mutex_);
  std::string condition = filter.folded_too ? "1" : fmt::format("fold = {}", static_cast<u8>(filter.fold));
  if (filter.cause) condition += fmt::format(" AND cause = {}", static_cast<u8>(*filter.cause));
  Statement query(connection_, fmt::format("{} WHERE {} ORDER BY {}rank LIMIT ?", select_classes(class_columns),
                                           condition, filter.by_size ? "duplicated DESC, " : ""));
  return read_classes(query.with(filter.limit));
}

std::vector<StoredClass> Database::classes_with_id_prefix(std::string_view prefix) const {
  const std::scoped_lock lock(mutex_);
  Statement query(connection_, fmt::format("{} WHERE substr(id, 1, length(?1)) = ?1 ORDER BY rank LIMIT 10",
                                           select_classes(class_columns)));
  return read_classes(query.with(prefix));
}

ProjectDigest Database::digest_anew(ContentId content, Normaliser& normaliser) const {
  Project project = load(content);
  return digest_without(project, normalise_project(project, normaliser), left_out(content));
}

ProjectPairs Database::pairs_found_anew() const {
  std::map<ContentId, ProjectDigest> digests;
  std::vector<ContentId> contents;
  Corpus corpus;
  for (const StoredProject& project : projects_) {
    if (!digests.contains(project.content)) contents.push_back(project.content);
    corpus.push_back(&digests[project.content]);
  }
  ShapeTable shapes;
  std::vector<Normaliser> normalisers(thread_count(), Normaliser(shapes));
  run_parallel(size32(contents),
               [&](u32 i, u32 thread) { digests.at(contents[i]) = digest_anew(contents[i], normalisers[thread]); });
  return find_pairs(corpus);
}

ProjectPairs Database::pairs() const {
  if (format_ < 3) return pairs_found_anew();
  const std::scoped_lock lock(mutex_);
  const auto fact = [&](std::string_view name) {
    return static_cast<u32>(connection_.number(fmt::format("SELECT value FROM facts WHERE name = '{}'", name)));
  };
  ProjectPairs found{{}, {fact("usual_shared"), fact("usual_smaller")}, fact("all_pairs_compared") != 0};
  for (Statement row(connection_, "SELECT * FROM project_pairs ORDER BY rank"); row.step();) {
    const ProjectPair pair{id_at<ProjectId>(row.count(1)),
                           id_at<ProjectId>(row.count(2)),
                           {row.count(3), row.count(4), row.count(5), row.count(6)},
                           id_at<ProjectId>(row.count(7)),
                           {row.count(8), row.count(9)}};
    for (const ProjectId project : {pair.first, pair.second, pair.next == none<ProjectId> ? pair.first : pair.next})
      if (!projects_.ids().contains(project)) connection_.fail_as_damaged();
    found.pairs.push_back(pair);
  }
  return found;
}

std::string Database::blob(const std::string& query, ContentId content) const {
  const std::scoped_lock lock(mutex_);
  Statement row(connection_, query);
  return row.with(content).step() ? row.text(0) : "";
}

std::string Database::file_of(ProjectId project, ComponentId component) const {
  return blob(
      fmt::format("SELECT file FROM content_components WHERE content = ? AND component = {}", index_of(component)),
      projects_[project].content);
}

std::vector<SourceComponent> Database::sources(ContentId content) const {
  return decode_components(blob("SELECT sources FROM content_sources WHERE content = ?", content));
}

Project Database::load(ContentId content) const {
  return resolve_project({sources(content)}, facts_.limits.max_nesting);
}

LeftOut Database::left_out(ContentId content) const {
  return decode_left_out(blob("SELECT left_out FROM content_sources WHERE content = ?", content));
}

std::map<ContentId, ShapeSummary> Database::summaries() const {
  std::map<ContentId, ShapeSummary> summaries;
  if (const std::scoped_lock lock(mutex_); is_of_this_analysis_)
    for (Statement row(connection_, "SELECT content, outline FROM content_outlines"); row.step();)
      summaries.emplace_hint(summaries.end(), id_at<ContentId>(row.count(0)), decode_summary(row.bytes(1)));
  // Those of another version of the analysis would not compare with this one's.
  ShapeTable shapes;
  Normaliser normaliser(shapes);
  for (const StoredProject& stored : projects_)
    if (!summaries.contains(stored.content))
      summaries[stored.content] = summary_of(digest_anew(stored.content, normaliser));
  return summaries;
}

} // namespace evtclone

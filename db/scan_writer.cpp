#include "db/scan_writer.h"

#include "base/bytes.h"
#include "base/files.h"
#include "base/json_writer.h"
#include "base/output.h"
#include "base/parallel.h"
#include "clones/projects/shape_summary.h"
#include "db/schema.h"

#include <algorithm>
#include <fmt/core.h>
#include <set>

namespace evtclone {
namespace {

/// The rows of the `symbols` view for each component.
std::vector<std::string> symbols_as_json(const Project& project) {
  tsl::robin_map<TypeId, std::string> spelled;
  std::vector<std::string> lists;
  for (const Component& component : project.components) {
    JsonWriter json;
    const auto add = [&](std::string_view event, SymbolId id) {
      const Symbol& symbol = project.symbols[id];
      const auto [type, is_new] = spelled.try_emplace(symbol.type);
      if (is_new && project.store.types[symbol.type].complete) type.value() = project.store.print_type(symbol.type);
      json.begin_list().text(event).text(to_string(symbol.kind)).text(project.name(id)).text(type->second).end_list();
    };
    json.begin_list();
    for (const SymbolId symbol : component.declared) add("", symbol);
    for (const Event& event : component.events)
      for (const auto* parameters : {&event.inherited, &event.parameters})
        for (const SymbolId parameter : *parameters) add(project.store.names[event.name], parameter);
    lists.push_back(json.end_list().take());
  }
  return lists;
}

/// A content's places are each component itself, followed by its sections. This is the first place of each component.
std::vector<u32> first_places(const ProjectDigest& digest) {
  std::vector<u32> firsts{0};
  for (const ComponentDigest& component : digest.components)
    firsts.push_back(firsts.back() + 1 + size32(component.origins));
  return firsts;
}

std::string places_as_json(const Corpus& corpus, const IdVector<ProjectId, std::vector<u32>>& firsts,
                           const CloneClass& clone) {
  JsonWriter json;
  json.begin_list();
  std::vector<u32> places;
  for (u64 number = 0; number < clone.members.size(); ++number) {
    const Member& member = clone.members[id_at<MemberId>(number)];
    const ProjectDigest& project = *corpus[member.site.project];
    places.clear();
    const auto add = [&](ComponentId id, SectionId section) {
      const bool is_event =
          section != none<SectionId> && project.components[id].origins[section].event != none<EventId>;
      places.push_back(firsts[member.site.project][index_of(id)] + (is_event ? 1 + index_of(section) : 0));
    };
    const ComponentId component = member.site.component;
    if (member.site.section != none<SectionId>)
      add(component, member.site.section);
    else if (clone.unit == UnitKind::fragment)
      for (const UnitClause clause : member.clauses)
        add(component, project.components[component].structure.section_of(clause));
    else
      for (const ComponentId id : component == none<ComponentId>
                                      ? project.components.ids()
                                      : IdRange<ComponentId>{index_of(component), index_of(component) + 1}) {
        add(id, none<SectionId>);
        for (const SectionId section : project.components[id].origins.ids()) add(id, section);
      }
    std::ranges::sort(places);
    places.erase(std::unique(places.begin(), places.end()), places.end());
    for (const u32 place : places)
      json.number(static_cast<i64>(pack_place(number, index_of(member.site.project), place)));
  }
  return json.end_list().take();
}

i64 row_of(ContentId content, u32 position) { return static_cast<i64>(u64{index_of(content)} * max_places + position); }

} // namespace

struct ScanWriter::Inserts {
  Statement content, sources, digest, outline, component, symbols, place, finding;
};

ScanWriter::ScanWriter(const std::string& path, const std::function<void()>& waiting)
    : shown_(path), file_(path, waiting), keys_(1) {
  std::error_code absent;
  if (std::filesystem::is_directory(path, absent)) throw Failure(fmt::format("{} is a folder, not a database", path));
  if (is_stream(path)) throw Failure(fmt::format("{} is a device or a pipe, not a database", path));
  if (std::filesystem::exists(path, absent) && std::filesystem::file_size(path, absent) != 0) open_previous();
  if (reuses_previous_) {
    for (Statement facts(*previous_, "SELECT value FROM facts WHERE name = 'scan'"); facts.step();)
      previous_key_ = decode_facts(facts.bytes(0)).key;
    for (Statement contents(*previous_, "SELECT id, key FROM contents ORDER BY id"); contents.step();) {
      stored_.push_back(id_at<ContentId>(contents.count(0)));
      contents_[ByteReader(contents.bytes(1)).hash()] = stored_.back();
      keys_.resize(contents.count(0) + 1);
    }
  }
  in_use_.resize(keys_.size(), false);
}

ScanWriter::~ScanWriter() = default;

void ScanWriter::open_previous() {
  bool is_ours = false;
  try {
    is_ours = recover_if_ours(file_.target(), shown_);
    reuses_previous_ =
        check_format(Connection(file_.target(), shown_, Connection::Access::read), shown_) == format_version;
    const Connection& previous = previous_.emplace(file_.target(), shown_, Connection::Access::write);
    // Only a file with no write-ahead log can be copied as it is. The transaction keeps other writers out meanwhile.
    previous.execute("PRAGMA journal_mode = DELETE; BEGIN IMMEDIATE");
    const auto size = static_cast<u64>(previous.number("PRAGMA page_count") * previous.number("PRAGMA page_size"));
    is_damaged_ = std::filesystem::file_size(file_.target()) < size || !are_tables_whole(previous);
  } catch (const DamagedDatabase&) {
    if (!is_ours) throw Failure(fmt::format("{} is not an evtclone database; it is left as it is", shown_));
    is_damaged_ = true;
  }
  reuses_previous_ = reuses_previous_ && !is_damaged_;
}

std::string ScanWriter::place_for_damaged() const {
  std::string path = file_.target() + ".damaged";
  for (u32 number = 2; std::filesystem::exists(std::filesystem::symlink_status(path)); ++number)
    path = fmt::format("{}.damaged.{}", file_.target(), number);
  return path;
}

void ScanWriter::open_draft() {
  if (draft_) return;
  if (previous_ || is_damaged_) file_.succeed(is_damaged_ ? DraftFile::Start::empty : DraftFile::Start::as_copy);
  const Connection& draft = draft_.emplace(file_.path(), shown_, Connection::Access::write);
  draft.execute(
      "PRAGMA page_size = 16384; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA secure_delete = ON;"
      "PRAGMA locking_mode = EXCLUSIVE; BEGIN");
  if (!reuses_previous_) create_schema(draft);
  inserts_ =
      std::make_unique<Inserts>(Inserts{{draft, "INSERT INTO contents VALUES (?, ?)"},
                                        {draft, "INSERT INTO content_sources VALUES (?, ?, ?)"},
                                        {draft, "INSERT INTO content_digests VALUES (?, ?)"},
                                        {draft, "INSERT INTO content_outlines VALUES (?, ?)"},
                                        {draft, "INSERT INTO content_components VALUES (?, ?, ?, ?, ?)"},
                                        {draft, "INSERT INTO content_symbols VALUES (?, ?)"},
                                        {draft, "INSERT INTO content_places VALUES (?, ?, ?)"},
                                        {draft, "INSERT INTO content_findings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"}});
}

std::pair<ContentId, bool> ScanWriter::claim(Hash key) {
  const std::scoped_lock lock(claims_mutex_);
  const auto [entry, is_new] = contents_.try_emplace(key, id_at<ContentId>(keys_.size()));
  if (is_new) keys_.push_back(key), in_use_.push_back(true);
  in_use_[entry->second] = true;
  return {entry->second, is_new};
}

void ScanWriter::add_findings(i64 content, std::span<const Diagnostic> diagnostics) {
  i64 position = 0;
  for (const Diagnostic& found : diagnostics)
    inserts_->finding.run(content, position++, found.file, found.line, found.event, found.label, found.code,
                          to_string(found.severity()), info(found.code).name, found.message);
}

void ScanWriter::add_content(ContentId content, const Project& project, const ProjectDigest& digest) {
  const std::vector<u32> firsts = first_places(digest);
  if (firsts.back() >= max_places) throw Failure(fmt::format("a project has more than {} events", max_places));
  ByteWriter key;
  {
    const std::scoped_lock lock(claims_mutex_);
    key.hash(keys_[content]);
  }
  const std::string sources = encode_components(project.sources);
  const std::string left_out = encode_left_out(project, digest);
  const std::string encoded_digest = encode_digest(digest);
  const std::string outline = encode_summary(summary_of(digest));
  const std::vector<std::string> symbols = symbols_as_json(project);

  const std::scoped_lock lock(database_mutex_);
  open_draft();
  inserts_->content.run(content, Blob{key.bytes()});
  inserts_->sources.run(content, Blob{left_out}, Blob{sources});
  inserts_->digest.run(content, Blob{encoded_digest});
  inserts_->outline.run(content, Blob{outline});
  for (const ComponentId id : project.components.ids()) {
    inserts_->component.run(content, id, project.source(id).file, to_string(project.components[id].kind),
                            project.source(id).name);
    inserts_->symbols.run(row_of(content, index_of(id)), symbols[index_of(id)]);
    u32 place = firsts[index_of(id)];
    inserts_->place.run(row_of(content, place), id, std::string_view());
    for (const SectionOrigin& origin : digest.components[id].origins)
      if (++place; origin.event != none<EventId>)
        inserts_->place.run(row_of(content, place), id,
                            project.store.names[project.components[id].events[origin.event].name]);
  }
  add_findings(index_of(content), project.diagnostics);
}

std::string ScanWriter::cached_digest(ContentId content) {
  const std::scoped_lock lock(database_mutex_);
  Statement query(previous_.value(), "SELECT digest FROM content_digests WHERE content = ?");
  return query.with(content).step() ? query.text(0) : "";
}

std::vector<std::string> ScanWriter::cached_searches() {
  std::vector<std::string> parts;
  const std::scoped_lock lock(database_mutex_);
  if (reuses_previous_)
    for (Statement query(*previous_, "SELECT part FROM cached_searches"); query.step();) parts.push_back(query.text(0));
  return parts;
}

void ScanWriter::drop_unused_contents() {
  std::vector<Statement> deletions;
  deletions.emplace_back(*draft_, "DELETE FROM contents WHERE id = ?1");
  for (const std::string_view table : {"sources", "digests", "outlines", "components", "findings"})
    deletions.emplace_back(*draft_, fmt::format("DELETE FROM content_{} WHERE content = ?1", table));
  for (const std::string_view table : {"symbols", "places"})
    deletions.emplace_back(*draft_,
                           fmt::format("DELETE FROM content_{} WHERE id >= ?1 << 22 AND id < (?1 + 1) << 22", table));
  for (const ContentId content : stored_)
    if (!in_use_[content])
      for (Statement& deletion : deletions) deletion.run(content);
}

void ScanWriter::write_classes(const Corpus& corpus, const std::vector<CloneClass>& classes) {
  constexpr u32 batch_size = 2048;
  IdVector<ProjectId, std::vector<u32>> firsts;
  for (const ProjectDigest* project : corpus) firsts.push_back(first_places(*project));
  struct Row {
    std::string id, members, places;
  };
  // While one thread inserts a batch, the others encode the next.
  std::vector<Row> encoded;
  std::vector<Row> next;
  Statement insert(*draft_, "INSERT INTO classes VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)");
  for (u32 first = 0, rank = 0; rank < classes.size(); first += size32(next), encoded.swap(next)) {
    next.resize(std::min(batch_size, size32(classes) - first));
    run_parallel(size32(next) + 1, [&](u32 task, u32) {
      if (task > 0) {
        const CloneClass& clone = classes[first + task - 1];
        if (clone.members.size() > max_members)
          throw Failure(fmt::format("a class has more than {} members", max_members));
        next[task - 1] = {to_hex(clone.id, id_digits), encode_members(corpus, clone),
                          places_as_json(corpus, firsts, clone)};
        return;
      }
      for (const Row& row : encoded) {
        const CloneClass& clone = classes[rank++];
        insert.run(rank, row.id, clone.unit, clone.type, clone.relation, clone.fold, clone.size, clone.saving,
                   clone.cause, clone.duplicated, Blob{row.members}, row.places);
      }
    });
  }
}

void ScanWriter::write_pairs(const ProjectPairs& found) {
  Statement fact(*draft_, "INSERT INTO facts VALUES (?, ?)");
  fact.run("usual_shared", found.usual.shared);
  fact.run("usual_smaller", found.usual.smaller);
  fact.run("all_pairs_compared", found.is_complete ? 1 : 0);
  Statement insert(*draft_, "INSERT INTO project_pairs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)");
  i64 rank = 0;
  for (const auto& [first, second, figures, next, with_next] : found.pairs)
    insert.run(++rank, first, second, figures.shared, figures.smaller, figures.matched, figures.larger, next,
               with_next.shared, with_next.smaller);
}

void ScanWriter::write_clones(const ScanFacts& facts, std::span<const StoredProject> projects,
                              std::span<const Diagnostic> diagnostics, const Corpus& corpus,
                              const std::vector<CloneClass>& classes) {
  if (projects.size() > max_projects)
    throw Failure(fmt::format("one database holds at most {} projects", max_projects));
  open_draft();
  // Deleting overwrites a row, but not the copies that SQLite left when it moved the row. People share these files.
  std::set<std::string_view> paths;
  for (const StoredProject& project : projects) paths.insert(project.path);
  must_purge_ = previous_ && !reuses_previous_;
  for (Statement old(*draft_, "SELECT path FROM projects"); old.step();)
    must_purge_ = must_purge_ || !paths.contains(old.bytes(0));
  draft_->execute("DELETE FROM facts; DELETE FROM projects; DELETE FROM classes; DELETE FROM project_pairs;"
                  "DELETE FROM cached_searches; DELETE FROM content_findings WHERE content = 0");
  drop_unused_contents();
  add_findings(0, diagnostics);
  {
    Statement fact(*draft_, "INSERT INTO facts VALUES (?, ?)");
    fact.run("scan", Blob{encode_facts(facts)});
    fact.run("causes", Blob{encode_causes(facts.causes.value())});
    fact.run("size_limits", Blob{encode_size_limits(facts.limits)});
    fact.run("origin", Blob{encode_origin(facts)});
    fact.run("course", Blob{encode_course(facts)});
    fact.run("analysis_version", analysis_version);
    Statement insert(*draft_, "INSERT INTO projects VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)");
    i64 id = 0;
    for (const StoredProject& project : projects) {
      ByteWriter duplicated;
      duplicated.numbers(project.figures.duplicated);
      insert.run(id++, project.path, join_path(project.path, ""), project.content, project.figures.family,
                 project.clauses, project.figures.shared, Blob{duplicated.bytes()}, Blob{encode_proofs(project.proofs)},
                 Blob{encode_causes(project.figures.causes)});
    }
  }
  write_classes(corpus, classes);
  draft_->execute("COMMIT; BEGIN");
  file_.sync();
}

void ScanWriter::commit(const ProjectPairs& pairs, std::span<const std::string> searches) {
  write_pairs(pairs);
  for (const std::string& part : searches)
    Statement(*draft_, "INSERT INTO cached_searches (part) VALUES (?)").run(Blob{part});
  draft_->execute("COMMIT");
  inserts_.reset();
  try {
    if (must_purge_) draft_->execute("VACUUM");
  } catch (const Failure& failure) { // a user's table may need a collation or a function of their client
    if (std::string_view(failure.what()).find("no such ") == std::string_view::npos) throw;
  }
  draft_.reset();
  if (is_damaged_) std::filesystem::copy_file(file_.target(), place_for_damaged());
  file_.publish();
}

} // namespace evtclone

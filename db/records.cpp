#include "db/records.h"

#include "base/bytes.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace evtclone {
namespace {

template <class Facts> auto text_lists(Facts& facts) {
  return std::array{&facts.paths, &facts.excludes, &facts.templates};
}

template <class Facts> auto figures(Facts& facts) {
  return std::array{&facts.machines,         &facts.contexts,          &facts.distinct_projects,
                    &facts.corpus.clauses,   &facts.corpus.duplicated, &facts.duplicated_within_projects,
                    &facts.sampled_searches, &facts.shortened_searches};
}

/// `none` is stored as 0.
template <Handle Id> u32 shifted(Id id) { return index_of(id) + 1; }
template <Handle Id> Id unshifted(ByteReader& in) { return id_at<Id>(in.number() - 1); }

} // namespace

Duplication StoredProject::duplication() const {
  return {clauses, std::accumulate(figures.duplicated.begin(), figures.duplicated.end(), u64{0})};
}

std::string encode_facts(const ScanFacts& facts) {
  ByteWriter out;
  for (const auto* list : text_lists(facts)) {
    out.number(list->size());
    for (const std::string& text : *list) out.text(text);
  }
  out.number(facts.detection.min_clauses);
  out.word(std::bit_cast<u64>(facts.detection.similarity));
  out.number(facts.limits.max_nesting);
  out.hash(facts.key);
  for (const u64* figure : figures(facts)) out.number(*figure);
  return out.take();
}

ScanFacts decode_facts(std::string_view bytes) {
  ByteReader in(bytes);
  ScanFacts facts;
  for (auto* list : text_lists(facts))
    for (u32 count = in.count(); count > 0; --count) list->emplace_back(in.text());
  facts.detection = {in.number(), std::bit_cast<double>(in.word())};
  facts.limits.max_nesting = in.number();
  facts.key = in.hash();
  for (u64* figure : figures(facts)) *figure = in.number<u64>();
  return facts;
}

std::string encode_origin(const ScanFacts& facts) {
  ByteWriter out;
  out.hash(facts.models);
  out.hash(facts.folder);
  return out.take();
}

void decode_origin(std::string_view bytes, ScanFacts& facts) {
  ByteReader in(bytes);
  facts.models = in.hash();
  facts.folder = in.hash();
}

std::string encode_course(const ScanFacts& facts) {
  ByteWriter out;
  out.numbers(facts.template_names);
  out.number(facts.without_model.size());
  for (const std::string& path : facts.without_model) out.text(path);
  return out.take();
}

void decode_course(std::string_view bytes, ScanFacts& facts) {
  ByteReader in(bytes);
  in.numbers(facts.template_names);
  facts.without_model.resize(in.count());
  for (std::string& path : facts.without_model) path = in.text();
}

std::string encode_size_limits(const Limits& limits) {
  ByteWriter out;
  out.number(limits.max_file_size);
  out.number(limits.max_unpacked);
  out.number(limits.max_archive_depth);
  return out.take();
}

void decode_size_limits(std::string_view bytes, Limits& limits) {
  ByteReader in(bytes);
  limits.max_file_size = in.number<u64>();
  limits.max_unpacked = in.number<u64>();
  limits.max_archive_depth = in.number();
}

std::string encode_causes(const CauseCounts& causes) {
  ByteWriter out;
  for (const Cause cause : all_causes) out.number(causes[cause]);
  return out.take();
}

CauseCounts decode_causes(std::string_view bytes) {
  ByteReader in(bytes);
  CauseCounts causes;
  for (const Cause cause : all_causes) causes[cause] = in.number<u64>();
  return causes;
}

std::string encode_members(const Corpus& corpus, const CloneClass& clone) {
  ByteWriter out;
  const auto write_clauses = [&](Site site, const std::vector<UnitClause>& clauses) {
    out.number(clauses.size());
    if (clauses.empty()) return;
    const IdVector<UnitClause, ClauseId>& sources = corpus[site.project]->components[site.component].sources;
    for (const UnitClause clause : clauses) out.number(sources[clause]);
  };
  const auto write_member = [&](const Member& member) {
    const Site site = member.site;
    out.number(site.project);
    out.number(shifted(site.component));
    out.number(shifted(site.section == none<SectionId>
                           ? none<EventId>
                           : corpus[site.project]->components[site.component].origins[site.section].event));
    out.number(u64{member.copies} * 2 + (member.counts ? 1 : 0));
    write_clauses(site, member.clauses);
    write_clauses(clone.members.front().site, member.reference);
  };
  out.number(clone.members.size());
  for (const Member& member : clone.members) write_member(member);
  for (const Echo& echo : clone.echoes) write_member(echo.original), write_member(echo.copy);
  return out.take();
}

void decode_members(std::string_view bytes, StoredClass& clone) {
  ByteReader in(bytes);
  const auto read_member = [&] {
    StoredMember member{in.number<ProjectId>(), unshifted<ComponentId>(in), unshifted<EventId>(in)};
    const u32 copies = in.number();
    member.copies = copies / 2;
    member.counts = copies % 2 == 1;
    in.numbers(member.clauses);
    in.numbers(member.reference);
    return member;
  };
  clone.members.resize(in.count());
  std::ranges::generate(clone.members, read_member);
  while (!in.at_end()) clone.echoes.push_back({read_member(), read_member()});
}

std::string encode_proofs(const std::map<std::string, ProofCounts>& proofs) {
  ByteWriter out;
  for (const auto& [name, counts] : proofs) {
    out.text(name);
    for (const u32 count : {counts.automatic, counts.manual, counts.open}) out.number(count);
  }
  return out.take();
}

std::map<std::string, ProofCounts> decode_proofs(std::string_view bytes) {
  std::map<std::string, ProofCounts> proofs;
  for (ByteReader in(bytes); !in.at_end();) {
    ProofCounts& counts = proofs[std::string(in.text())];
    counts = {in.number(), in.number(), in.number()};
  }
  return proofs;
}

std::string encode_left_out(const Project& project, const ProjectDigest& digest) {
  ByteWriter out;
  for (const ComponentId id : project.components.ids()) {
    IdVector<ClauseId, bool> counts(project.components[id].clauses.size(), false);
    for (const ClauseId clause : digest.components[id].sources) counts[clause] = true;
    std::vector<ClauseId> left_out;
    for (const ClauseId clause : counts.ids())
      if (!counts[clause]) left_out.push_back(clause);
    out.numbers(left_out);
  }
  return out.take();
}

LeftOut decode_left_out(std::string_view bytes) {
  LeftOut left_out;
  for (ByteReader in(bytes); !in.at_end();) in.numbers(left_out.emplace_back());
  return left_out;
}

} // namespace evtclone

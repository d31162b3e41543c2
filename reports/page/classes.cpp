#include "reports/page/classes.h"

#include "base/files.h"
#include "base/text.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

std::string section_title(const MemberDetail& member, const ClauseLine& line) {
  return member.component.empty() ? fmt::format("{}: {}", stem_of(line.place.file), line.section()) : line.section();
}

void write_line(JsonWriter& out, const MemberDetail& member, const ClauseLine& line) {
  out.begin_list().text(section_title(member, line)).number(static_cast<u8>(line.role)).text(line.label).begin_list();
  for (const Span& span : line.spans) span.symbol == no_position ? out.text(span.text) : out.number(span.symbol);
  out.end_list()
      .number(line.position == no_position ? -1 : i64{line.position})
      .number(line.has_slip ? 1 : 0)
      .end_list();
}

void write_member(JsonWriter& out, const MemberDetail& member) {
  out.begin_object();
  out.key("project").number(index_of(member.project));
  out.key("file").text(member.component.empty() ? "" : name_of(member.start.file));
  out.key("line").number(member.start.line);
  out.key("title").text(member.title);
  out.key("size").number(member.size);
  out.key("similarity").json(fmt::format("{}", rounded(member.similarity)));
  out.key("copies").number(member.copies);
  out.key("listed").truth(member.is_listed);
  out.key("names").begin_list();
  for (const SymbolImage& image : member.images) out.text(printable(image.name));
  out.end_list().key("lines").begin_list();
  for (const ClauseLine& line : member.lines) write_line(out, member, line);
  out.end_list().key("slips").begin_list();
  for (const SlipNote& slip : member.slips) add_members(out.begin_object(), slip_json(slip)), out.end_object();
  out.end_list().end_object();
}

} // namespace

void write_class(JsonWriter& out, const ClassDetail& detail) {
  add_members(out, class_header_json(detail.stored));
  add_members(out, {{"title", detail.headline}, {"echoes", echoes_json(detail)}});
  out.key("count").number(size32(detail.stored.members));
  out.key("projects").begin_list();
  for (const ProjectId project : projects_of(detail.stored)) out.number(index_of(project));
  out.end_list().key("kinds").begin_list();
  for (const ClassSymbol& symbol : detail.signature) out.text(to_string(symbol.kind));
  out.end_list().key("members").begin_list();
  for (const MemberDetail& member : detail.members) write_member(out, member);
  out.end_list();
}

} // namespace evtclone

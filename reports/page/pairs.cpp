#include "reports/page/pairs.h"

#include "base/text.h"
#include "query/pair_detail.h"

namespace evtclone {
namespace {

constexpr std::size_t max_detailed_pairs = 300;
constexpr std::size_t pair_bytes = 1'500'000;
constexpr std::size_t evidence_on_page = 8; ///< of each kind

/// Parameters are left out, since one name may stand for several.
Json renamings_json(Workspace& workspace, const ProjectPair& pair, const PairDetail::Part& part, Matcher& matcher) {
  const Selection from = workspace.listed(pair.first, part.first, part.from);
  const Selection to = workspace.listed(pair.second, part.second, part.to);
  Json list = Json::array();
  for (const auto& [symbol, image] : align_in_order(from, to, matcher).morphism) {
    const std::string_view ours = from.project->project().name(NormalProject::symbol_of(symbol));
    const std::string_view theirs = to.project->project().name(NormalProject::symbol_of(image));
    if (ours != theirs && from.project->unit().kinds[symbol] != SymbolKind::parameter)
      list.push_back(Json::array({printable(ours), printable(theirs)}));
  }
  return list;
}

Json part_json(Workspace& workspace, const ProjectPair& pair, const PairDetail::Part& part, TextLibrary& library,
               Matcher& matcher) {
  library.offer({pair.first, part.first}, 0);
  library.offer({pair.second, part.second}, 0);
  const ComponentText* ours = library.text_of({pair.first, part.first});
  const ComponentText* theirs = library.text_of({pair.second, part.second});
  std::set<std::pair<u32, u32>> links;
  for (std::size_t i = 0; i < part.from.size() && ours != nullptr && theirs != nullptr; ++i)
    links.emplace(index_of(ours->line_of(part.from[i])), index_of(theirs->line_of(part.to[i])));
  return {{"components", {index_of(part.first), index_of(part.second)}},
          {"files", Json::array({part.first_file, part.second_file})},
          {"matched", part.from.size()},
          {"larger", part.larger},
          {"links", links},
          {"renamed", renamings_json(workspace, pair, part, matcher)}};
}

Json page_evidence_json(const PairDetail& detail) {
  const auto place = [](const Evidence::Place& at) {
    return Json{{"file", at.file}, {"line", at.line}, {"text", clipped(printable(at.text), 300)}};
  };
  Json kinds = Json::array();
  for (const EvidenceKind kind : all_evidence_kinds) {
    const std::span<const Evidence> found = detail.evidence_of(kind);
    Json examples = Json::array();
    for (const Evidence& one : found.first(std::min(found.size(), evidence_on_page)))
      examples.push_back({{"places", Json::array({place(one.first), place(one.second)})},
                          {"holders", one.frequency},
                          {"remark", printable(one.remark)}});
    if (!found.empty())
      kinds.push_back({{"noun", describe(kind)}, {"count", found.size()}, {"examples", std::move(examples)}});
  }
  return kinds;
}

} // namespace

Json pair_details_json(Workspace& workspace, std::span<const ProjectPair> pairs, TextLibrary& library) {
  Json list = Json::array();
  Matcher matcher;
  std::size_t bytes = 0;
  for (const PairDetail& detail : describe_pairs(workspace, pairs.first(std::min(pairs.size(), max_detailed_pairs)))) {
    if (bytes > pair_bytes) break;
    Json parts = Json::array();
    for (const PairDetail::Part& part : detail.parts)
      parts.push_back(part_json(workspace, pairs[list.size()], part, library, matcher));
    list.push_back({{"parts", std::move(parts)}, {"evidence", page_evidence_json(detail)}});
    bytes += to_text(list.back(), -1).size();
  }
  return list;
}

} // namespace evtclone

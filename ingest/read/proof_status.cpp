// `read_proof_status`: the .bps file beside a model.
#include "ingest/read/xml_file.h"

namespace evtclone {

std::optional<ProofCounts> read_proof_status(std::string& text, const std::string& file,
                                             std::vector<Diagnostic>& diagnostics) {
  constexpr int highest_reviewed_confidence = 500;
  XmlFile xml(text, file, diagnostics);
  const pugi::xml_node root = xml.root("psFile", "psFile");
  if (root.empty()) return std::nullopt;
  ProofCounts counts;
  for (const pugi::xml_node node : root.children("org.eventb.core.psStatus")) {
    const Attributes attributes(node);
    if (node.attribute("org.eventb.core.confidence").as_int() <= highest_reviewed_confidence ||
        attributes.is_true("psBroken"))
      ++counts.open;
    else
      ++(attributes.is_true("psManual") ? counts.manual : counts.automatic);
  }
  return counts;
}

} // namespace evtclone

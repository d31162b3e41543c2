// Parses the formulas of a project's elements, each distinct text once.
#pragma once

#include "base/hash.h"
#include "formula/parser.h"
#include "ingest/source.h"

namespace evtclone {

struct ReadFormula {
  NodeId formula = none<NodeId>; ///< opaque if `code` is `syntax` or `limit`
  std::optional<Code> code;      ///< what there is to report about it
  FormulaError finding;
  std::vector<NodeId> free;             ///< every free occurrence of an identifier
  std::vector<NodeId> absent_operators; ///< identifiers that it uses as operators of a theory that is not there
};

class FormulaReader {
public:
  FormulaReader(Store& store, u32 max_nesting) : store_(store), max_nesting_(max_nesting) {}

  /// The result is valid until the next call.
  const ReadFormula& read(std::string_view text, Category category, Notation notation);

  /// The same text as an opaque formula, with its whitespace evened out.
  NodeId opaque(std::string_view text);

private:
  ReadFormula parse(std::string_view text, Category category, Notation notation);

  Store& store_;
  u32 max_nesting_;
  tsl::robin_map<Hash, u32> index_;
  std::vector<ReadFormula> known_;
  std::vector<NodeId> occurrences_;
};

} // namespace evtclone

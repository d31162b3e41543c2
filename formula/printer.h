// The one formula printer. It writes only the parentheses that Rodin's grammar needs, plus those around a negative
// literal that follows an arithmetic operator. Parsing its output gives the same tree.
#pragma once

#include "formula/store.h"

namespace evtclone {

enum class Spelling : u8 {
  rodin,    ///< as in Rodin's files
  readable, ///< Unicode, but the four private-use operators in ASCII
  ascii,    ///< the keyboard's spellings; `{}` then stands for `∅` too
};

struct PrintOptions {
  Spelling spelling = Spelling::rodin;
  /// Writes an identifier's name, to quote or to highlight it. The prime follows what it returns.
  std::function<std::string(NameId name, bool bound)> write_name;
  /// Writes the text of a formula that did not parse.
  std::function<std::string(NameId text)> write_opaque;
};

std::string print_formula(const Store& store, NodeId formula, const PrintOptions& options = {});

} // namespace evtclone

// A machine or context as the page prints it: all that its file states, laid out as in Camille.
#pragma once

#include "ingest/project.h"

namespace evtclone {

enum class TextLineId : u32 {};

/// `theorem @thm1 n ≥ 0` has all three parts; `where` has only a keyword. All are `printable`.
struct TextLine {
  u32 depth = 0; ///< of indentation
  std::string keyword;
  std::string label;
  std::string body;
  u32 file_line = 0; ///< 0 if it stands for no element, like `end`
};

class ComponentText {
public:
  /// The project must outlive the text.
  ComponentText(const Project& project, ComponentId component);

  const IdVector<TextLineId, TextLine>& lines() const { return lines_; }
  /// The conjuncts of one predicate share a line, as do the parts of one assignment.
  TextLineId line_of(ClauseId clause) const { return element_lines_[component_.clauses[clause].element]; }

private:
  void add_element(ElementId id, u32 depth, std::string_view keyword);
  void add_references(std::string_view keyword, u32 depth, ElementKind kind, IdRange<ElementId> among);
  void add_section(std::string_view heading, u32 depth, ElementKind kind, IdRange<ElementId> among);
  void add_event(ElementId id);

  const Component& component_;
  const SourceComponent& source_;
  IdVector<TextLineId, TextLine> lines_;
  IdVector<ElementId, TextLineId> element_lines_;
};

} // namespace evtclone

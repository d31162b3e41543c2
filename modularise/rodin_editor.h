// Edits a Rodin file's XML. Whatever it is not told to change stays: comments, layout, and other plug-ins' elements.
#pragma once

#include "ingest/source.h"

#include <memory>

namespace evtclone {

class RodinEditor {
public:
  /// `source` is what was read from these bytes, which must be of the current file version.
  RodinEditor(std::string bytes, const SourceComponent& source);
  /// A context with no elements.
  RodinEditor();
  RodinEditor(RodinEditor&& other) noexcept;
  RodinEditor& operator=(RodinEditor&& other) noexcept;
  ~RodinEditor();

  std::string comment(ElementId element) const;
  /// Adds a line to an element's comment.
  void add_comment(ElementId element, const std::string& line);
  void remove(ElementId element);
  void set_extended(ElementId event);
  /// Copies an element of another file to the end of this one, and returns its handle here.
  ElementId adopt(const RodinEditor& other, ElementId element);
  void add_extends(const std::string& context);

  /// UTF-8, less the embedded text copy, which would be stale.
  std::string save();

private:
  struct Document;
  std::unique_ptr<Document> document_;
};

} // namespace evtclone

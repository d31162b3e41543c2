// Rodin's XML files: machines and contexts of every version, theories, theory paths and proof status.
#pragma once

#include "ingest/source.h"

namespace evtclone {

inline constexpr std::string_view core_prefix = "org.eventb.core.";

/// The kind of element that a tag of a current machine or context stands for.
std::optional<ElementKind> element_kind_of_tag(std::string_view tag);

/// How a file spells a kind of element. The names are without their prefix.
struct TagInfo {
  std::string_view tag;
  ElementKind kind;
  std::string_view label;   ///< the attribute that names the element
  std::string_view formula; ///< the attribute that holds its formula, if it has one
};
/// Of an element of a machine or a context.
const TagInfo& tag_of(ElementKind kind);

// These take UTF-8 and parse it in place. A file that is not what it should be gives a diagnostic and nothing else.

std::optional<SourceComponent> read_rodin_xml(std::string& text, const std::string& file,
                                              std::vector<Diagnostic>& diagnostics);

struct TheoryReference {
  std::string project;
  std::string theory;
};

struct TheoryFile {
  SourceComponent theory; ///< has no elements for a theory path
  std::vector<TheoryReference> imports;
};

/// Reads a theory (.tuf) or a theory path (.tul).
std::optional<TheoryFile> read_theory_xml(std::string& text, const std::string& file,
                                          std::vector<Diagnostic>& diagnostics);

struct ProofCounts {
  u32 automatic = 0;
  u32 manual = 0;
  u32 open = 0; ///< pending, reviewed or broken
};

std::optional<ProofCounts> read_proof_status(std::string& text, const std::string& file,
                                             std::vector<Diagnostic>& diagnostics);

} // namespace evtclone

// The texts that `suggest` writes. Each module and definition stands before the first specification that needs it.
#pragma once

#include "modularise/choose/choice.h"

namespace evtclone {

/// A component's text, with what it needs before it.
struct Paragraph {
  std::string text;
  std::vector<std::string> definitions;
  std::vector<std::string> modules;
};

/// The definitions are found by their names in the text.
Paragraph paragraph_of(Store& store, const SpecDefinition& spec, const std::set<std::string, std::less<>>& definitions);

/// The paragraphs in order, and the choices that they need.
std::string assemble(std::span<const Paragraph> paragraphs, std::span<const Choice> choices);

/// The choices by themselves, after stand-ins for what they are given, so that they can be read without the project.
std::string library_text(const Draft* only_project, std::span<const Choice> choices);

} // namespace evtclone

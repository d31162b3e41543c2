#include "modularise/suggest/assembly.h"

#include "evt/notation/layout.h"
#include "evt/notation/notation.h"
#include "modularise/apply/handover.h"
#include "modularise/choose/definitions.h"

namespace evtclone {
namespace {

class Assembler {
public:
  explicit Assembler(std::span<const Choice> choices) {
    for (const Choice& choice : choices) waiting_[{choice.idea == Idea::definition, choice.name}] = &choice;
  }

  template <class Part> void add(const Part& part) {
    for (const bool is_definition : {false, true})
      for (const std::string& name : is_definition ? part.definitions : part.modules)
        if (const auto needed = waiting_.extract({is_definition, name})) add(*needed.mapped());
    const bool is_one_line = part.text.starts_with("def ") && part.text.find('\n') + 1 == part.text.size();
    text += (text.empty() || (is_one_line && ends_in_one_line_) ? "" : "\n") + part.text;
    ends_in_one_line_ = is_one_line;
  }

  std::string text;

private:
  std::map<std::pair<bool, std::string>, const Choice*> waiting_;
  bool ends_in_one_line_ = false;
};

/// A theory may have hundreds of operators. These are its types, and the operators that the text has.
SpecDefinition needed_part(Store& store, SpecDefinition theories, std::string_view text) {
  std::erase_if(theories.body.basic.operators, [&](const std::pair<NameId, TheoryOperator>& entry) {
    bool is_type = false;
    store.types.substitute(entry.second.result,
                           [&](NameId sort) { return is_type |= sort == entry.first, none<TypeId>; });
    return !is_type && text.find(store.names[entry.first]) == std::string_view::npos;
  });
  return theories;
}

} // namespace

Paragraph paragraph_of(Store& store, const SpecDefinition& spec,
                       const std::set<std::string, std::less<>>& definitions) {
  Paragraph paragraph{with_short_lines(print_definition(store, spec))};
  add_definitions_in(paragraph.text, definitions, paragraph.definitions);
  for_each_use((spec.body.kind == SpecKind::enrichment ? spec.body.parts.back() : spec.body).basic,
               [&](const Use& use, NameId) { paragraph.modules.emplace_back(store.names[use.module]); });
  return paragraph;
}

std::string assemble(std::span<const Paragraph> paragraphs, std::span<const Choice> choices) {
  Assembler assembler(choices);
  for (const Paragraph& paragraph : paragraphs) assembler.add(paragraph);
  return std::move(assembler.text);
}

std::string library_text(const Draft* only_project, std::span<const Choice> choices) {
  Store store;
  std::map<std::string, BasicSpec> stand_ins;
  Paragraph all;
  for (const Choice& choice : choices) {
    (choice.idea == Idea::definition ? all.definitions : all.modules).push_back(choice.name);
    if (choice.given.empty()) continue;
    const BasicSpec borrowed = imported(store, choice.body->store, choice.borrowed);
    BasicSpec& spec = stand_ins[choice.given];
    std::ranges::copy_if(borrowed.sorts, std::back_inserter(spec.sorts),
                         [&](NameId sort) { return std::ranges::count(spec.sorts, sort) == 0; });
    for (const auto list : {&BasicSpec::constants, &BasicSpec::variables})
      for (const Declaration& item : borrowed.*list)
        if (std::ranges::count(spec.*list, item.name, &Declaration::name) == 0) (spec.*list).push_back(item);
  }
  Paragraph body{assemble({&all, 1}, choices)};
  body.text.pop_back();
  std::vector<Paragraph> paragraphs;
  if (only_project != nullptr && only_project->theories() != nullptr) {
    Store& theirs = only_project->project().store;
    if (const SpecDefinition needed = needed_part(theirs, *only_project->theories(), body.text);
        !needed.body.basic.empty())
      paragraphs.push_back(paragraph_of(theirs, needed, {}));
  }
  for (auto& [name, spec] : stand_ins)
    paragraphs.push_back(paragraph_of(store,
                                      {.name = store.names.intern(name),
                                       .body = basic_spec(std::move(spec)),
                                       .comment = {"Only the names that the modules need from it."}},
                                      {}));
  paragraphs.push_back(std::move(body));
  return assemble(paragraphs, {});
}

} // namespace evtclone

#include "evt/presentation.h"

#include "evt/typing.h"
#include "formula/printer.h"

#include <algorithm>

namespace evtclone {

Signature Presentation::with_hidden(const Store& store) const {
  Signature all = signature;
  unite(store, all, hidden);
  return all;
}

NodeId invariant_formula(Store& store, const Signature& signature, NodeId invariant) {
  const NodeId after = primed(store, signature, invariant);
  return after == invariant ? invariant : store.make(Op::conjunction, {invariant, after});
}

std::vector<NameId> events_in_order(const Store& store, const Signature& signature) {
  std::vector<NameId> events;
  for (const auto& entry : signature.events) events.push_back(entry.first);
  std::ranges::sort(events, {},
                    [&](NameId name) { return std::pair(store.names[name] != init_label, store.names[name]); });
  return events;
}

std::vector<Sentence> sentences_of(Store& store, const Presentation& presentation) {
  const Signature all = presentation.with_hidden(store);
  const std::vector<NameId> events = events_in_order(store, presentation.signature);
  std::vector<Sentence> sentences;
  // Sentences are a set, but a refinement often says again what it imports.
  std::set<std::pair<NameId, std::string>> seen;
  const auto is_new = [&](NameId event, NodeId formula) {
    return seen.emplace(event, print_formula(store, formula)).second;
  };
  for (const NodeId invariant : presentation.invariants) {
    if (!is_new(none<NameId>, invariant)) continue;
    const NodeId formula = invariant_formula(store, all, invariant);
    for (const NameId event : events) sentences.push_back({event, formula});
  }
  for (const Block& block : presentation.blocks)
    if (const NodeId formula = event_formula(store, *block.body);
        !block.body->clauses.empty() && is_new(block.event, formula))
      sentences.push_back({block.event, formula, presentation.hidden.events.contains(block.event)});
  std::ranges::stable_sort(sentences, {}, &Sentence::hidden);
  return sentences;
}

std::optional<std::string> first_type_fault(Store& store, const Presentation& presentation) {
  const Signature all = presentation.with_hidden(store);
  std::vector<NodeId> formulas = presentation.invariants;
  for (const Block& block : presentation.blocks) formulas.push_back(event_formula(store, *block.body));
  TypeInference inference(store);
  for (const NodeId formula : formulas) {
    declare_free_names(inference, store, all, formula);
    if (const std::optional<FormulaError> error = inference.check(formula))
      return error->message + " in " + print_formula(store, formula, {Spelling::readable});
  }
  return std::nullopt;
}

void add_variant_blocks(Store& store, Presentation& presentation, std::span<const NodeId> variants, u32 origin) {
  if (variants.empty()) return;
  std::map<Status, std::shared_ptr<const EventBody>> bodies;
  for (const NameId event : events_in_order(store, presentation.signature)) {
    const Status status = presentation.signature.events.at(event);
    if (status == Status::ordinary) continue;
    auto& body = bodies[status];
    if (!body)
      body = std::make_shared<EventBody>(
          EventBody{.clauses = {{Role::variant, variant_formula(store, presentation.signature, variants, status)}}});
    presentation.blocks.push_back({event, body, origin});
  }
}

} // namespace evtclone

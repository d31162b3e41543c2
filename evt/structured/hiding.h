// `hide` and `hide via`. A hidden symbol stays in the presentation, renamed apart, and so do its constraints.
#pragma once

#include "evt/morphism.h"
#include "evt/presentation.h"
#include "evt/structured/specification.h"

namespace evtclone {

class Hider {
public:
  explicit Hider(Store& store) : store_(store) {}

  /// Applies a `hide` or `hide via` to the presentation of its operand.
  Presentation hide(const Presentation& operand, const Spec& hiding);

  /// Translates the sentences along a morphism on the visible symbols. If that changes what they say, the hidden
  /// symbols get new names, so that two translations of one specification do not share them. The caller sets the
  /// signature.
  Presentation translate_sentences(const Presentation& source, Morphism morphism);

private:
  NameId hidden_name(NameId name);
  void rename_apart(Morphism& morphism, const Signature& symbols);
  NameId hidden_event_name(NameId event, std::vector<std::shared_ptr<const EventBody>> bodies);

  Store& store_;
  /// Hiding one event twice gives one hidden event. Otherwise a refinement chain that splits events would double
  /// in size with each step.
  std::map<std::pair<NameId, std::vector<std::shared_ptr<const EventBody>>>, NameId> hidden_events_;
  std::map<NameId, NameId> visible_names_;
};

} // namespace evtclone

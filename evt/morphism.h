// Signature morphisms, the translation of sentences along them, and pushouts.
#pragma once

#include "evt/sentence.h"

namespace evtclone {

/// A name that is not listed maps to itself, so the empty morphism is the identity, and every inclusion.
/// Beyond the paper, a sort may map to any type and a constant to any expression without variables.
struct Morphism {
  struct EventImage {
    NameId name = none<NameId>;
    std::optional<Status> status; ///< the status that it asks of the image, if more than the event's own
  };

  std::map<NameId, TypeId> sorts;
  std::map<NameId, NodeId> constants;
  std::map<NameId, NameId> operators;
  std::map<NameId, EventImage> events;
  std::map<NameId, NameId> variables;
  std::map<NameId, NameId> parameters; ///< open event parameters, which are no part of a signature

  /// Maps a name to a name.
  void rename(Store& store, SymbolKind kind, NameId from, NameId to);
  /// The name that a name maps to, or `none` if its image is a compound type or expression.
  NameId name_image(const Store& store, SymbolKind kind, NameId name) const;
  NameId event(NameId name) const;
  bool renames_only_events() const;
};

TypeId translate(Store& store, const Morphism& morphism, TypeId type);
/// Sen(σ) on a formula; a prime follows its variable.
NodeId translate(Store& store, const Morphism& morphism, NodeId formula);
/// Renames a bound parameter if it would capture an image.
EventBody translate(Store& store, const Morphism& morphism, const EventBody& body);

/// The least signature into which the morphism leads. Throws `Failure` if it merges names of different kinds or sorts.
Signature image_of(Store& store, const Morphism& morphism, const Signature& source);

/// `first` and then `second`.
Morphism compose(Store& store, const Morphism& first, const Morphism& second);

/// A module's morphism keeps or raises statuses. A refinement may also lower them, as Rodin allows.
enum class StatusRule : u8 { keep_or_raise, any };

/// Why this is no morphism from `source` to `target`; nothing if it is one.
std::optional<std::string> morphism_fault(Store& store, const Morphism& morphism, const Signature& source,
                                          const Signature& target, StatusRule rule = StatusRule::keep_or_raise);

/// One side of a span or cospan.
struct Leg {
  const Morphism& morphism;
  const Signature& signature;
};

struct Pushout {
  Signature signature;
  Morphism from_left;
  Morphism from_right;
};

/// The pushout of left ← shared → right, for morphisms that map names to names. Only what `shared` identifies is
/// merged; other equal names are kept apart. A merged event has the supremum of the statuses.
Pushout pushout(Store& store, const Signature& shared, Leg left, Leg right);

/// The names of one kind; `Init` is among the events.
std::vector<NameId> names_of(const Signature& signature, SymbolKind kind);

/// A name that the store has not seen yet: `stem`, or else `stem2`, `stem3` and so on.
NameId fresh_name(Store& store, const std::string& stem);

} // namespace evtclone

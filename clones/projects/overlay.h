// An overlay aligns two whole projects: which clauses correspond, and how much of the smaller one is copied. It depends
// on these two projects alone. docs/pairs.md defines the figures, and calls a weighty clause "telling".
#pragma once

#include "clones/match/matcher.h"
#include "normalise/digest.h"

namespace evtclone {

/// Whether a clause counts towards `copied`: it says more than a type or an initial value, mentions more than
/// parameters, and if it is a guard, two symbols. So padding a copy with guards like `0 < 1` or `x = x` hides nothing.
bool is_weighty(const Shape& shape);

struct PairFigures {
  u32 shared = 0;  ///< weighty clauses that correspond, other than as idioms
  u32 smaller = 0; ///< weighty clauses of the project that has fewer, less common idioms and additions to copied events
  u32 matched = 0; ///< all clauses that correspond
  u32 larger = 0;  ///< all clauses of the project that has more

  double copied() const { return static_cast<double>(shared) / std::max(smaller, 1U); }
  double similarity() const { return static_cast<double>(matched) / std::max(larger, 1U); }
};

/// What two components have in common. The clauses are those of their digests.
struct ComponentOverlay : Pairing {
  ComponentId first = none<ComponentId>;
  ComponentId second = none<ComponentId>;
  std::vector<bool> is_idiom;
  u32 shared = 0; ///< as in `PairFigures`
};

struct Overlay {
  PairFigures figures;
  std::vector<ComponentOverlay> parts; ///< no clause is in two
};

struct SortedComponent {
  explicit SortedComponent(const ComponentDigest& component);

  const Unit& unit() const { return digest->structure.unit; }

  const ComponentDigest* digest;
  std::vector<IndexedUnit::Use> clauses;
  IdVector<UnitClause, u8> weights; ///< 1 for a weighty clause, else 0
  IdVector<SectionId, u32> section_weights;
  u32 weight = 0;
};

/// What every overlay of a project starts from.
struct SortedProject {
  /// So many clauses of a component have the shape.
  struct ShapeCount {
    u32 key = 0;
    ComponentId component = none<ComponentId>;
    u32 count = 0;
  };

  SortedProject() = default;
  explicit SortedProject(const ProjectDigest& project);

  const ProjectDigest* digest = nullptr;
  IdVector<ComponentId, SortedComponent> components;
  std::vector<ShapeCount> shapes; ///< by key
};

class SharedMatches;

/// Swapping the projects only swaps the sides of the result.
Overlay overlay_projects(const SortedProject& first, const SortedProject& second, Matcher& matcher,
                         SharedMatches* shared = nullptr);

} // namespace evtclone

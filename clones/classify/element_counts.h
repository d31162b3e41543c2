// Counts for each project, machine, context and event, and their quartiles.
#pragma once

#include "clones/classes.h"
#include "ingest/read/rodin_xml.h"

#include <bitset>
#include <map>

namespace evtclone {

enum class Metric : u8 {
  machines,
  contexts,
  sets,
  constants,
  axioms,
  variables,
  invariants,
  variants,
  events,
  parameters,
  guards,
  witnesses,
  actions,
  theorems,
  clauses,
  duplicated_clauses,
  extended_events,
  ordinary,
  anticipated,
  convergent,
  refinement_depth,
  extension_depth,
  refined_by,
  extended_by,
  seen_by,
  proofs_automatic,
  proofs_manual,
  proofs_open,
};

inline constexpr auto metric_names =
    std::to_array<std::string_view>({"machines",         "contexts",         "sets",          "constants",
                                     "axioms",           "variables",        "invariants",    "variants",
                                     "events",           "parameters",       "guards",        "witnesses",
                                     "actions",          "theorems",         "clauses",       "duplicated_clauses",
                                     "extended_events",  "ordinary",         "anticipated",   "convergent",
                                     "refinement_depth", "extension_depth",  "refined_by",    "extended_by",
                                     "seen_by",          "proofs_automatic", "proofs_manual", "proofs_open"});

/// A metric that does not apply has no value.
class MetricValues {
public:
  std::optional<u32> operator[](std::size_t metric) const {
    return present_[metric] ? std::optional(values_[metric]) : std::nullopt;
  }
  u32 operator[](Metric metric) const { return values_[static_cast<u8>(metric)]; }
  void add(Metric metric, u32 amount) {
    present_[static_cast<u8>(metric)] = true;
    values_[static_cast<u8>(metric)] += amount;
  }

private:
  std::array<u32, metric_names.size()> values_{};
  std::bitset<metric_names.size()> present_;
};

struct EventMetrics {
  std::string name;
  MetricValues values;
};

struct ComponentMetrics {
  ComponentKind kind = ComponentKind::context;
  std::string name;
  std::string file;
  ComponentId abstraction = none<ComponentId>;
  std::vector<ComponentId> contexts;
  MetricValues values;
  std::vector<EventMetrics> events;
};

struct ProjectMetrics {
  MetricValues values;
  std::vector<ComponentMetrics> components;
};

struct Quartiles {
  UnitKind unit = UnitKind::project;
  std::string_view metric;
  u64 count = 0;
  std::array<double, 5> values{}; ///< minimum, the three quartiles by linear interpolation, maximum
};

/// What the files say of each component; `add_up` completes it.
ProjectMetrics count_elements(const Project& project);
/// Adds what a scan found to each component, and the sums to the project.
void add_up(ProjectMetrics& metrics, const ProjectFigures& figures, const std::map<std::string, ProofCounts>& proofs);
/// Over projects, machines, contexts and events, for each metric that they have.
std::vector<Quartiles> quartiles_of(std::span<const ProjectMetrics> projects);

} // namespace evtclone

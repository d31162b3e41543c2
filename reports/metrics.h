// Counts for each project, machine, context and event; their quartiles; and the most frequent patterns.
#pragma once

#include "reports/terminal.h"
#include "reports/workspace.h"

#include <bitset>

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

/// Clauses or events that are equal up to renaming, counted in distinct projects only.
struct FrequentPattern {
  std::string role; ///< "guard", "action", …, or "event"
  std::string example;
  u64 occurrences = 0;
  u64 projects = 0;
};

struct Metrics {
  IdVector<ProjectId, ProjectMetrics> projects;
  std::vector<Quartiles> quartiles;
  std::vector<FrequentPattern> clause_patterns;
  std::vector<FrequentPattern> event_patterns;
  std::vector<FrequentPattern> idioms; ///< the role of each is its class's id
};

Metrics compute_metrics(Workspace& workspace, u32 patterns);

std::string metrics_text(const Database& database, const Metrics& metrics, u32 rows, const Style& style);
std::string metrics_csv(const Database& database, const Metrics& metrics);
std::string metrics_json(const Database& database, const Metrics& metrics);

} // namespace evtclone

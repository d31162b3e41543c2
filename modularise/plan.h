// The plan for a module is a table: a row for each clause, an instance for each place, and a column for each symbol.
#pragma once

#include "clones/match/matcher.h"
#include "modularise/holder.h"

namespace evtclone {

inline constexpr u32 least_rows = 2;

/// Its clauses and its symbols correspond by position to those of the other instances.
struct Instance {
  const Holder* holder = nullptr;
  std::vector<UnitClause> clauses;
  std::vector<UnitSymbol> symbols;

  const HeldClause& clause(u32 row) const { return holder->clauses[clauses[row]]; }
  const HeldSymbol& symbol(u32 column) const { return holder->symbols[symbols[column]]; }
  std::string_view name(u32 column) const { return holder->name(symbols[column]); }
};

enum class Idea : u8 {
  twin,   ///< the same behaviour, or the same laws, for other variables or constants
  family, ///< the core of some events
  shared, ///< what several components state under the same names
};

std::string_view to_string(Idea idea);

struct Column {
  SymbolKind kind = SymbolKind::constant;
  bool varies = false;
  u32 leader = 0;        ///< the first column that has the same names in each instance; then one argument serves both
  std::vector<u32> rows; ///< that use it or, of a leader, its followers
};

struct Interface;

class Plan {
public:
  /// The instances must have their symbols. They are put in the order of the text, and the rows in that of the first.
  Plan(View view, std::vector<Instance> instances);

  View view() const { return view_; }
  const std::vector<Instance>& instances() const { return instances_; }
  const Instance& first() const { return instances_[0]; }
  const std::vector<Column>& columns() const { return columns_; }
  u32 rows() const { return size32(first().clauses); }
  std::span<const u32> columns_of(u32 row) const {
    return std::span(slot_columns_).first(row_ends_[row + 1]).subspan(row_ends_[row]);
  }
  /// The column of the row's event, if it is in one.
  std::optional<u32> event_of(u32 row) const;
  /// The leading columns of this kind.
  std::vector<u32> columns_of_kind(SymbolKind kind) const;
  std::vector<std::string_view> names(u32 column) const;
  /// The tokens of these rows in the first instance.
  u32 length_of(std::span<const u32> rows) const;
  u32 length() const;
  /// Whether the column has one sort in all instances, going by its name.
  bool has_one_sort(u32 column) const;
  /// Whether each instance has another symbol there.
  bool is_own(u32 column) const;
  bool has_one_host() const;
  Idea idea() const;

  /// Both keep those for which the mask is true. At least one instance must stay.
  void keep_rows(const std::vector<bool>& mask);
  void keep_instances(const std::vector<bool>& mask);

private:
  friend const Interface& interface_of(const Plan& plan);
  void arrange(std::vector<u32> rows);

  View view_;
  std::vector<Instance> instances_;
  std::vector<Column> columns_;
  std::vector<u32> slot_columns_;                      ///< row by row
  std::vector<u32> row_ends_;                          ///< in those, after a 0
  mutable std::shared_ptr<const Interface> interface_; ///< once it has been asked for
};

/// Another column that has the same names, but in other instances: `il_tl, ml_tl` for `ml_tl, il_tl`.
std::optional<u32> opposite_of(const Plan& plan, u32 column);

/// The symbols of the clauses, in order of first use.
std::vector<UnitSymbol> symbols_used_by(const Unit& unit, std::span<const UnitClause> clauses);

/// Gives the instance the image of each symbol of `first`, or `none`. A row that it lacks is `none` too.
/// False if no one renaming takes each clause to its counterpart, or if a theory's operator would have to vary.
bool align(View view, const Instance& first, Instance& instance, Matcher& matcher);

} // namespace evtclone

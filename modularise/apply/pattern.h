// A pattern with its instances is a table: a row for each clause, and a column for each symbol or hole. For the events
//
//     fill_small   level + 1 ≤ max   level ≔ level + 1
//     fill_large   level + 5 ≤ max   level ≔ level + 5
//
// the columns `level` and `max` are the same in both, and the two holes vary alike, so one argument serves them.
#pragma once

#include "modularise/apply/index.h"

namespace evtclone {

/// Its clauses and its symbols correspond by position to those of the other instances. A near instance has `none` for
/// what it lacks.
struct Instance {
  const Index* index = nullptr;
  std::vector<UnitClause> clauses;
  std::vector<UnitSymbol> symbols;

  /// With its symbols in order of first use.
  static Instance of(const Index& index, std::vector<UnitClause> clauses);

  Host& host() const { return index->host(); }
  bool has(u32 row) const { return clauses[row] != none<UnitClause>; }
  u32 size() const { return size32(clauses) - static_cast<u32>(std::ranges::count(clauses, none<UnitClause>)); }
  const Line& line(u32 row) const { return index->line(clauses[row]); }
  const IndexedSymbol& symbol(u32 column) const { return index->symbols[symbols[column]]; }
  std::string_view name(u32 column) const { return index->name(symbols[column]); }
};

/// In the order in which modules are sought: what is wide may hold what is narrow.
enum class Idea : u8 {
  shared, ///< what several components state under the same names
  twin,   ///< the same behaviour, or the same laws, for other variables or constants
  family, ///< the core of some events
  definition,
};

std::string_view to_string(Idea idea);

struct Column {
  SymbolKind kind = SymbolKind::constant;
  bool varies = false;
  u32 leader = 0;        ///< the first column that has the same names in each instance; then one argument serves both
  std::vector<u32> rows; ///< that use it or, of a leader, its followers
};

class Pattern {
public:
  /// It keeps the rows that all the instances have, in the order of the first.
  Pattern(Idea idea, std::vector<Instance> instances);

  Idea idea() const { return idea_; }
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
  /// Whether no two instances in one host have the same symbol there.
  bool is_own(u32 column) const;
  /// The one that comes first in the text.
  const Host& first_host() const;
  bool spans_projects() const;

  /// False if there was none to drop.
  bool drop_rows(std::span<const u32> rows);
  /// At least one must stay.
  bool drop_instances(const std::function<bool(const Instance&)>& is_dropped);
  /// As the text has them.
  void sort_instances();
  void lead_with(u32 instance);

private:
  void arrange();

  Idea idea_;
  std::vector<Instance> instances_;
  std::vector<Column> columns_;
  std::vector<u32> slot_columns_; ///< row by row
  std::vector<u32> row_ends_;     ///< in those, after a 0
};

/// Another column that has the same names, but in other instances: `il_tl, ml_tl` for `ml_tl, il_tl`.
std::optional<u32> opposite_of(const Pattern& pattern, u32 column);

/// A row as the pattern spells it, in the names of the instance where that has them, and in its store.
NodeId row_for(const Instance& pattern, u32 row, const Instance& instance);

} // namespace evtclone

// The names that one component sees, with their types as inference has them so far.
#pragma once

#include "formula/inference.h"
#include "ingest/project.h"

namespace evtclone {

class Scope {
public:
  explicit Scope(Project& project) : project_(project), inference_(project.store) {}

  SymbolId find(NameId name) const { return index_of(name) < visible_.size() ? visible_[name] : none<SymbolId>; }

  /// Makes a symbol visible; it hides one of the same name until `leave`.
  void enter(SymbolId symbol) {
    const NameId name = project_.symbols[symbol].name;
    if (index_of(name) >= visible_.size()) visible_.resize(project_.store.names.size(), none<SymbolId>);
    hidden_.push_back({name, std::exchange(visible_[name], symbol)});
  }
  std::size_t mark() const { return hidden_.size(); }
  void leave(std::size_t mark) {
    for (; hidden_.size() > mark; hidden_.pop_back()) visible_[hidden_.back().name] = hidden_.back().symbol;
  }

  /// A new symbol, whose type `settle_types` will fix. It starts with the type of `like`, if given.
  SymbolId create(Symbol symbol, SymbolId like = none<SymbolId>) {
    if (like != none<SymbolId>) symbol.type = project_.symbols[like].type;
    return unsettled_.emplace_back(project_.symbols.add(symbol));
  }

  /// Type-checks a formula whose free names are these symbols.
  std::optional<FormulaError> check(NodeId formula, std::span<const SymbolId> symbols) {
    for (const SymbolId symbol : symbols) inference_.declare(project_.symbols[symbol].name, term_of(symbol));
    return inference_.check(formula);
  }

  TypeInference& inference() { return inference_; }

  /// Whether the formulas so far settle the symbol's type.
  bool is_typed(SymbolId symbol) {
    return project_.store.types[project_.symbols[symbol].type].complete || inference_.is_settled(term_of(symbol));
  }

  /// Ends a component: fixes the types of the symbols created in it.
  void settle_types() {
    for (const SymbolId symbol : unsettled_) project_.symbols[symbol].type = inference_.solve(term_of(symbol));
    unsettled_.clear();
    // What one component finds out about an untyped name must not reach the next.
    for (const SymbolId symbol : open_) terms_[symbol] = none<TypeTerm>;
    open_.clear();
  }

private:
  struct Hidden {
    NameId name;
    SymbolId symbol;
  };

  TypeTerm term_of(SymbolId symbol) {
    if (index_of(symbol) >= terms_.size()) terms_.resize(project_.symbols.size(), none<TypeTerm>);
    if (terms_[symbol] == none<TypeTerm>) {
      const TypeId type = project_.symbols[symbol].type;
      terms_[symbol] = inference_.term_for(type);
      if (!project_.store.types[type].complete) open_.push_back(symbol);
    }
    return terms_[symbol];
  }

  Project& project_;
  TypeInference inference_;
  IdVector<NameId, SymbolId> visible_;
  IdVector<SymbolId, TypeTerm> terms_;
  std::vector<Hidden> hidden_;
  std::vector<SymbolId> unsettled_;
  std::vector<SymbolId> open_;
};

} // namespace evtclone

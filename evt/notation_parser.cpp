#include "evt/notation.h"
#include "evt/notation_scanner.h"
#include "formula/terms.h"

#include <algorithm>

namespace evtclone {
namespace {

constexpr u32 max_spec_nesting = 100;

class NotationParser {
public:
  NotationParser(Store& store, std::string_view text, u32 max_nesting) : store_(store), in_(store, text, max_nesting) {}

  Document run() {
    Document document;
    while (in_.token().kind != TokenKind::end) {
      if (in_.accept("spec"))
        document.specs.push_back(definition());
      else if (in_.accept("refinement"))
        document.refinements.push_back(refinement());
      else
        in_.expected("'spec' or 'refinement'");
    }
    return document;
  }

private:
  using Extent = NotationScanner::Extent;

  SpecDefinition definition() {
    SpecDefinition result{.offset = in_.offset()};
    result.name = in_.label();
    if (in_.accept("[")) {
      result.formal = spec();
      in_.expect("]");
    }
    if (in_.accept("given")) result.given = primary(false);
    in_.expect("=");
    result.body = spec();
    in_.expect("end");
    return result;
  }

  RefinementDeclaration refinement() {
    RefinementDeclaration result{.offset = in_.offset()};
    result.name = in_.label();
    in_.expect(":");
    result.abstract = in_.label();
    in_.expect("to");
    result.concrete = in_.label();
    in_.expect("=");
    result.map = entries("end");
    return result;
  }

  // Structured specifications

  void check_nesting(u32 depth) const {
    if (depth > max_spec_nesting) in_.expected("a specification that is nested less deeply");
  }

  Spec spec() {
    check_nesting(++depth_);
    std::vector<Spec> steps;
    do {
      std::vector<Spec> summands;
      do summands.push_back(postfixed());
      while (in_.accept("and"));
      steps.push_back(combined(SpecKind::sum, std::move(summands)));
    } while (in_.accept("then"));
    --depth_;
    return combined(SpecKind::enrichment, std::move(steps));
  }

  Spec postfixed() {
    Spec result = primary(true);
    for (u32 applied = 0; in_.at("with") || in_.at("hide"); ++applied) {
      check_nesting(applied * depth_);
      const u32 offset = in_.offset();
      SpecKind kind = SpecKind::translation;
      if (!in_.accept("with") && in_.accept("hide")) kind = in_.accept("via") ? SpecKind::hide_via : SpecKind::hide;
      if (kind == SpecKind::translation && (in_.accept("ρ") || in_.accept("rho")))
        continue; // contexts are embedded anyway
      if (in_.accept("{}")) {
        result = mapped(kind, std::move(result), {});
      } else {
        in_.expect("{");
        result = mapped(kind, std::move(result), entries("}"));
      }
      result.offset = offset;
    }
    return result;
  }

  Spec primary(bool may_instantiate) {
    const u32 offset = in_.offset();
    if (in_.accept("{}")) return {};
    for (const auto& [open, close] : {std::pair("(", ")"), std::pair("{", "}")}) {
      if (!in_.accept(open)) continue;
      Spec inner = spec();
      in_.expect(close);
      return inner;
    }
    if (!in_.at_label()) return {.basic = basic(), .offset = offset};
    Spec result{.kind = SpecKind::reference, .name = in_.label(), .offset = offset};
    if (!may_instantiate || !in_.accept("[")) return result;
    result.kind = SpecKind::instance;
    if (!in_.at("fit") && !in_.at("]")) result.parts.push_back(spec());
    if (in_.accept("fit"))
      result.map = entries("]");
    else
      in_.expect("]");
    return result;
  }

  // Symbol maps

  std::optional<Status> status() {
    for (const Status candidate : {Status::ordinary, Status::anticipated, Status::convergent})
      if (in_.accept(to_string(candidate))) return candidate;
    return std::nullopt;
  }

  /// `⟨e, status⟩` or `<e, status>`; false if something else stands here.
  bool event_with_status(NameId& name, std::optional<Status>& stated) {
    const bool is_ascii = in_.accept("<");
    if (!is_ascii && !in_.accept("⟨")) return false;
    name = in_.label();
    in_.expect(",");
    if (!(stated = status())) in_.expected("'ordinary', 'anticipated' or 'convergent'");
    in_.expect(is_ascii ? ">" : "⟩");
    return true;
  }

  MapEntry entry() {
    MapEntry result{.offset = in_.offset()};
    std::optional<Status> source_status;
    result.is_event = in_.accept("event") || in_.at("Init") || in_.at("\"");
    if (event_with_status(result.from, source_status))
      result.is_event = true;
    else
      result.from = in_.label();
    if (!in_.accept_maplet()) return result;
    NameId event = none<NameId>;
    if (!event_with_status(event, result.status) && (result.is_event || in_.at("\"") || in_.at("Init")))
      event = in_.label();
    result.to =
        event != none<NameId> ? store_.identifier(event) : in_.formula(Category::expression, Extent::line_or_semicolon);
    return result;
  }

  std::vector<MapEntry> entries(std::string_view close) {
    std::vector<MapEntry> map;
    while (!in_.accept(close)) {
      map.push_back(entry());
      if (!in_.at(close) && !in_.accept(",")) in_.expected("',' or '" + std::string(close) + "'");
    }
    return map;
  }

  // Basic specifications

  void names(std::vector<NameId>& list) {
    do list.push_back(in_.identifier());
    while (in_.accept(","));
  }

  void declarations(std::vector<Declaration>& list) {
    do {
      const std::size_t first = list.size();
      do list.push_back({.offset = in_.offset()}), list.back().name = in_.identifier();
      while (in_.accept(","));
      const NodeId set = in_.accept(":") ? in_.formula(Category::expression, Extent::line_or_semicolon) : none<NodeId>;
      for (Declaration& declaration : std::span(list).subspan(first)) declaration.set = set;
    } while ((in_.accept(";") || in_.on_new_line()) && in_.token().kind == TokenKind::identifier &&
             !in_.at_reserved_word());
  }

  TypeId profile_type(const std::vector<NameId>& variables) {
    if (in_.accept("?")) return Types::unknown;
    const u32 offset = in_.offset();
    const TypeId type = denoted_type(store_, in_.formula(Category::expression, Extent::line_or_semicolon));
    if (type == none<TypeId>) throw SpecError(offset, "expected a type");
    return store_.types.substitute(type, [&](NameId name) {
      return std::ranges::count(variables, name) > 0 ? store_.types.variable(name) : none<TypeId>;
    });
  }

  std::pair<NameId, TheoryOperator> theory_operator(bool is_predicate) {
    const NameId name = in_.identifier();
    TheoryOperator profile{is_predicate, in_.accept("infix"), in_.accept("associative")};
    std::vector<NameId> variables;
    if (in_.accept("[")) {
      names(variables);
      in_.expect("]");
    }
    if (in_.accept("(")) {
      do profile.arguments.push_back(profile_type(variables));
      while (in_.accept(","));
      in_.expect(")");
    }
    store_.theory[name] = profile; // a datatype occurs in its own profile
    if (!is_predicate) {
      in_.expect(":");
      profile.result = profile_type(variables);
    }
    return {name, store_.theory[name] = profile};
  }

  bool at_further_formula() const {
    const TokenKind kind = in_.token().kind;
    return in_.on_new_line() && kind != TokenKind::end && kind != TokenKind::dot && bracket_step(in_.token()) >= 0 &&
           (!in_.at_reserved_word() || in_.at("opaque"));
  }

  void formulas(Category category, const std::function<void(NodeId)>& add) {
    do add(in_.formula(category));
    while (at_further_formula());
  }

  EventBlock event(NameId name, u32 offset) {
    EventBlock block{name, status(), in_.accept("extended"), {}, offset};
    if (store_.names[name] == init_label && block.status.value_or(Status::ordinary) != Status::ordinary)
      throw SpecError(offset, "Init is always ordinary");
    if (in_.accept("any")) names(block.body.parameters);
    if (in_.accept("witnessed")) names(block.body.witnessed);
    if (in_.accept("open")) names(block.body.open);
    for (const auto& [word, role] :
         {std::pair("when", Role::guard), std::pair("witness", Role::witness), std::pair("thenAct", Role::action)})
      if (in_.accept(word))
        formulas(role == Role::action ? Category::assignment : Category::predicate, [&, role = role](NodeId formula) {
          block.body.clauses.push_back({role, formula});
        });
    return block;
  }

  bool basic_item(BasicSpec& result) {
    const u32 offset = in_.offset();
    if (in_.accept("sorts")) return names(result.sorts), true;
    if (in_.accept("ops")) return declarations(result.constants), true;
    if (in_.accept("vars")) return declarations(result.variables), true;
    if (in_.accept("undeclared")) return names(result.undeclared), true;
    if (in_.accept("operator")) return result.operators.push_back(theory_operator(false)), true;
    if (in_.accept("predicate")) return result.operators.push_back(theory_operator(true)), true;
    if (in_.accept(".") || in_.accept("·") || in_.accept("•"))
      return formulas(Category::predicate, [&](NodeId axiom) { result.axioms.push_back(axiom); }), true;
    if (in_.accept("variant"))
      return formulas(Category::expression, [&](NodeId variant) { result.variants.push_back(variant); }), true;
    if (in_.accept("event") || in_.at("Init")) return result.events.push_back(event(in_.label(), offset)), true;
    if (!in_.accept("events")) return in_.accept(";");
    // On its own line `events` is a heading; with names after it, it declares them.
    if ((!in_.at_label() && !in_.at("Init")) || in_.on_new_line()) return true;
    do result.events.push_back({.event = in_.label(), .offset = offset});
    while (in_.accept(","));
    return true;
  }

  BasicSpec basic() {
    BasicSpec result;
    while (basic_item(result)) {
    }
    return result;
  }

  Store& store_;
  NotationScanner in_;
  u32 depth_ = 0;
};

} // namespace

Document parse_document(Store& store, std::string_view text, u32 max_nesting) {
  return NotationParser(store, text, max_nesting).run();
}

} // namespace evtclone

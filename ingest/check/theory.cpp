#include "ingest/check/theory.h"

#include "formula/inference.h"

#include <algorithm>

namespace evtclone {
namespace {

class TheoryCompiler {
public:
  TheoryCompiler(Store& store, const SourceComponent& theory, std::vector<Diagnostic>& diagnostics)
      : store_(store), theory_(theory), diagnostics_(diagnostics) {}

  void run() {
    const std::span<const Element> elements = theory_.elements;
    for (const Element& element : elements) {
      if (element.kind == ElementKind::type_parameter) type_parameters_.insert(name_of(element));
      if (element.kind == ElementKind::axiomatic_type)
        declare(element, {.result = store_.types.power(store_.types.given(name_of(element)))});
    }
    // A profile may name a set that is defined further down, so what is left untyped gets another round.
    for (std::size_t before = elements.size() + 1, untyped = elements.size(); untyped > 0 && untyped < before;) {
      untyped_ = 0;
      declare_definitions(elements);
      before = std::exchange(untyped, untyped_);
    }
  }

private:
  /// Rodin checks datatypes before operators, wherever they stand in the file.
  void declare_definitions(std::span<const Element> elements) {
    for (const ElementKind kind : {ElementKind::datatype, ElementKind::theory_operator}) {
      for (std::size_t at = 0; at < elements.size(); ++at) {
        if (elements[at].kind != kind) continue;
        const std::span<const Element> rest = elements.subspan(at + 1);
        const std::span<const Element> parts(rest.begin(),
                                             std::ranges::find_if(rest, starts_definition, &Element::kind));
        kind == ElementKind::datatype ? declare_datatype(elements[at], parts) : declare_operator(elements[at], parts);
      }
    }
  }

  static bool starts_definition(ElementKind kind) {
    return kind == ElementKind::datatype || kind == ElementKind::theory_operator;
  }

  NameId name_of(const Element& element) { return store_.names.intern(element.label); }

  void declare(const Element& element, TheoryOperator profile) {
    if (!is_identifier(element.label)) {
      diagnostics_.push_back(
          {theory_.file, element.line, "", element.label, Code::theory,
           "only operators named like identifiers are supported; formulas that use this one stay opaque"});
      return;
    }
    const auto generic = [&](NameId name) {
      return type_parameters_.contains(name) ? store_.types.variable(name) : none<TypeId>;
    };
    for (TypeId& argument : profile.arguments) argument = store_.types.substitute(argument, generic);
    profile.result = store_.types.substitute(profile.result, generic);
    store_.theory[name_of(element)] = std::move(profile);
  }

  TypeInference new_scope() {
    TypeInference scope(store_);
    for (const NameId name : type_parameters_)
      scope.declare(name, scope.term_for(store_.types.power(store_.types.given(name))));
    return scope;
  }

  /// Checks `x op text` for a new x, and gives x's type.
  TypeId solve_for(TypeInference& scope, Op op, const std::string& text) {
    const Parsed parsed = parse_formula(store_, text, Category::expression, {.absent_theory = true});
    if (parsed.error) return Types::unknown;
    const NameId unknown = store_.names.intern("");
    scope.declare(unknown, scope.term_for());
    scope.check(store_.make(op, {store_.identifier(unknown), parsed.formula}));
    const TypeId type = scope.solve(scope.term_of(unknown));
    if (!store_.types[type].complete) ++untyped_;
    return type;
  }

  void declare_datatype(const Element& head, std::span<const Element> parts) {
    Types& types = store_.types;
    TypeId datatype = types.given(name_of(head));
    TheoryOperator set;
    for (const Element& part : parts) {
      if (part.kind != ElementKind::type_argument) continue;
      datatype = types.applied(datatype, types.given(name_of(part)));
      set.arguments.push_back(types.power(types.given(name_of(part))));
    }
    set.result = types.power(datatype);
    declare(head, set);

    TypeInference scope = new_scope();
    const Element* constructor = nullptr;
    TheoryOperator profile;
    for (const Element& part : parts) {
      if (part.kind == ElementKind::constructor) {
        constructor = &part;
        profile = {.result = datatype};
      } else if (part.kind == ElementKind::destructor) {
        profile.arguments.push_back(solve_for(scope, Op::member, part.formula));
        declare(part, {.arguments = {datatype}, .result = profile.arguments.back()});
      }
      if (constructor != nullptr) declare(*constructor, profile);
    }
  }

  void declare_operator(const Element& head, std::span<const Element> parts) {
    TypeInference scope = new_scope();
    TheoryOperator profile{head.predicate, head.infix, head.associative};
    for (const Element& part : parts) {
      if (part.kind != ElementKind::argument) continue;
      profile.arguments.push_back(solve_for(scope, Op::member, part.formula));
      scope.declare(name_of(part), scope.term_for(profile.arguments.back()));
    }
    if (!head.predicate && !head.formula.empty()) profile.result = solve_for(scope, Op::member, head.formula);
    declare(head, profile); // a recursive definition uses it
    for (const Element& part : parts) {
      if (head.predicate || store_.types[profile.result].complete) break;
      if (part.kind == ElementKind::recursive_case) solve_for(scope, Op::equal, part.label);
      if (part.kind == ElementKind::recursive_case || part.kind == ElementKind::definition)
        profile.result = solve_for(scope, Op::equal, part.formula);
    }
    if (is_identifier(head.label)) declare(head, profile);
  }

  Store& store_;
  const SourceComponent& theory_;
  std::vector<Diagnostic>& diagnostics_;
  std::set<NameId> type_parameters_;
  std::size_t untyped_ = 0; ///< formulas in this round
};

} // namespace

void declare_theory(Store& store, const SourceComponent& theory, std::vector<Diagnostic>& diagnostics) {
  TheoryCompiler(store, theory, diagnostics).run();
}

} // namespace evtclone

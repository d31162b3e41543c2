// Random formulas over constants with known values. The evaluator says whether each is true; the solver must never
// prove the opposite, and must prove enough of the true ones to have met every operator.
#include "tests/support/models.h"

#include "base/parallel.h"
#include "formula/printer.h"
#include "prove/decide/prover.h"
#include "prove/smt/encoder.h"
#include "prove/smt/sequent.h"

#include <fmt/format.h>

namespace evtclone::test {
namespace {

/// `%` and a letter stand for a formula of that kind. Bound names hide constants, on purpose.
struct FormulaKind {
  char letter;
  const char* leaves;
  const char* forms;
};
constexpr std::array<FormulaKind, 10> formula_kinds{{
    {'P', "⊤|⊥|x < y|z ∈ s|p = TRUE|c ∈ u",
     "¬%P|%P ∧ %P|%P ∨ %P|%P ⇒ %P|%P ⇔ %P|∀z·z ∈ %S ⇒ %P|∃z·z ∈ %S ∧ %P|∀c·c ∈ C ⇒ %P|∃s·s ⊆ t ∧ %P|∃s,t·s = %S ∖ {0} ∧ t = %S ∪ {1} ∧ %P|%T = ∅|%S ⇸ %S = ∅|%S → %S = ∅|%I = %I|%I ≠ %I|"
     "%I < %I|%I ≤ %I|%I > %I|%I ≥ %I|%I ∈ %S|%I ∉ %S|%I ∈ %N|%S ⊆ %N|%S ⊂ %S|%S ⊄ %S|%S ⊆ %S|%S ⊈ %S|%S = %S|%R = %R|"
     "%S ∈ %T|finite(%S)|finite(%N)|finite(%R)|finite(%U)|partition(%S, %S, %S)|partition(%S, {%I}, {%I}, %S)|"
     "partition(%U, {%E}, %U)|%B ∈ BOOL|%R ∈ %S ↔ %S|%R ∈ %S \uE100 %S|%R ∈ %S \uE101 %S|%R ∈ %S \uE102 %S|%R ∈ %S ⇸ %N|"
     "%R ∈ %S → %N|%R ∈ %N ⤔ %S|%R ∈ %S ↣ %N|%R ∈ %N ⤀ %S|%R ∈ %S ↠ %S|%R ∈ %S ⤖ %S|r ∈ dom(r) \uE102 ran(r)|"
     "r ∈ dom(r) → ℤ|r ∈ dom(r) ↣ ℤ|r ∈ ℤ ⤀ ran(r)|r ∈ dom(r) ⤖ ran(r)|%F ∈ C → ℤ|%F ∈ C ⤔ ℕ|%I ↦ %I ∈ id|"
     "%I ↦ %I ∈ succ|%I ↦ %I ∈ pred|(%I ↦ %I) ↦ %I ∈ prj1|(%I ↦ %I) ↦ %I ∈ prj2|%I ↦ (%I ↦ %I) ∈ %R ⊗ %R|"
     "(%I ↦ %I) ↦ (%I ↦ %I) ∈ %R ∥ %R"},
    {'I', "x|y|z|0|1|2|(−1)|(−3)|7",
     "%I + %I|%I − %I|−%I|%I ∗ %I|%I ÷ %I|(−7) ÷ %I|%I ÷ (−2)|%I mod %I|7 mod %I|%I ^ %I|%I ^ 2|2 ^ (%I)|card(%S)|card(%U)|"
     "card(%R)|card(%T)|card({%I, %I, %I})|card(%S ∪ {%I, %I})|card(%S ∖ {%I, %I})|card(%I ‥ %I)|min(%S)|max(%S)|"
     "min({%I, %I, %I})|max(%I ‥ %I)|%R(%I)|%F(%E)|(%R \uE103 {x ↦ %I})(x)|succ(%I)|pred(%I)|id(%I)|prj1(%I ↦ %E)|"
     "prj2(%B ↦ %I)|(λz·z ∈ ℤ ∣ %I)(%I)|(ℤ × {%I})(%I)"},
    {'B', "p|TRUE|FALSE", "bool(%P)"},
    {'E', "a|b|c", "(%F)∼(%I)"},
    {'S', "s|t|{x}|(0 ‥ 2)|(∅ ⦂ ℙ(ℤ))",
     "{%I, %I}|%I ‥ %I|%S ∪ %S|%S ∩ %N|%S ∖ %S|%S ∖ %N|dom(%R)|ran(%R)|ran(%F)|%R[%S]|%R[{%I}]|%F[%U]|union(%T)|inter(%T)|"
     "{z ∣ z ∈ %S ∧ %P}|{z·z ∈ %S ∣ %I}|⋃z·z ∈ %S ∣ %S|⋂z·z ∈ %S ∣ %S|{a ↦ %S, b ↦ %S}(%E)|(λz·z ∈ ℤ ∣ %S)(%I)"},
    {'N', "ℤ|ℕ|ℕ1", "%N ∖ %S|%N ∪ %S|{z ∣ z > %I}"},
    {'U', "u|C|{a}", "{%E, %E}|%U ∖ %U|dom(%F)"},
    {'T', "{s, t}|{s}", "ℙ(%S)|ℙ1(%S)|{%S, %S}|{z·z ∈ %S ∣ %S}"},
    {'R', "r|q|{x ↦ y}",
     "%S × %S|%R∼|%R ; %R|%R ; %R ; %R|%R ∘ %R|%R \uE103 %R|%R \uE103 %R \uE103 %R|%R ∪ %R|%R ∩ %R|%S ◁ %R|%S ⩤ %R|%R ▷ %S|%R ⩥ %S|"
     "%S ◁ id|%S ◁ succ|%S ◁ pred|λz·z ∈ %S ∣ %I|{x ↦ z ∣ x ∈ s ∧ z ∈ t ∧ %P}|%F∼ ; %F|ran(%R ⊗ %R)|dom(%R ∥ %R)|"
     "{%I ↦ %I, %I ↦ %I}"},
    {'F', "f|{a ↦ x}", "%U × %S|%F \uE103 {%E ↦ %I}|%U ⩤ %F|%F ; %R"},
}};

std::string filled(const std::string& form, u32 depth, Random& random) {
  std::string text;
  for (std::size_t at = 0; at < form.size(); ++at) {
    if (form[at] != '%') {
      text += form[at];
      continue;
    }
    const FormulaKind& kind = *std::ranges::find(formula_kinds, form[++at], &FormulaKind::letter);
    const bool is_leaf = depth == 0 || random.chance(50);
    std::vector<std::string> choices = split(is_leaf ? kind.leaves : kind.forms, '|');
    text += "(" + filled(random.pick(choices), is_leaf ? 0 : depth - 1, random) + ")";
  }
  return text;
}

/// Values for the constants, as equations.
std::vector<std::string> random_values(Random& random) {
  const auto number = [&] { return std::string(std::array{"(−2)", "(−1)", "0", "1", "2", "3"}.at(random.below(6))); };
  const auto listing = [&](const std::function<std::string()>& member) {
    std::string text = member();
    for (u32 i = random.below(3); i > 0; --i) text += ", " + member();
    return "{" + text + "}";
  };
  const auto element = [&] { return std::string(random.chance(50) ? "a" : "b"); };
  const auto numbers = [&] { return number() + " ↦ " + number(); };
  return {"x = " + number(),
          "y = " + number(),
          "z = " + number(),
          random.chance(50) ? "p = TRUE" : "p = FALSE",
          "c = " + element(),
          "s = " + listing(number),
          "t = " + listing(number),
          "u = " + listing(element),
          "r = " + listing(numbers),
          "q = " + listing(numbers),
          "f = " + listing([&] { return element() + " ↦ " + number(); })};
}

class EncodingTrial {
public:
  explicit EncodingTrial(Random& random) {
    Background background;
    background.signature.sorts.insert(store_.names.intern("C"));
    for (const char name : std::string("abcfpqrstuxyz"))
      background.signature.constants[store_.names.intern(std::string(1, name))] = Types::unknown;
    background.laws.push_back({parse(store_, "partition(C, {a}, {b})")});
    for (const std::string& equation : random_values(random)) background.laws.push_back({parse(store_, equation)});
    background_ = std::make_shared<const Background>(std::move(background));
  }

  /// Takes the predicate or its negation, whichever is true; or that the expression has its value.
  bool state_truth(const std::string& text, bool is_predicate) {
    Sequent sequent(store_, {.background = background_,
                             .goal = parse(store_, is_predicate ? text : fmt::format("({0}) = ({0})", text))});
    INFO(text);
    REQUIRE(sequent.goal != none<NodeId>);
    Store& store = sequent.store;
    Evaluator evaluator(store, {.max_steps = 100'000});
    const NameId carrier = store.names.find("C");
    const ElementNames names{{{carrier, 0}, store.names.find("a")}, {{carrier, 1}, store.names.find("b")}};
    evaluator.set_carrier(carrier, 2);
    for (const auto& [element, name] : names) evaluator.values().bind({name}, Value(element.second));
    for (const Hypothesis& equation : std::span(sequent.hypotheses).subspan(1)) {
      evaluator.prepare(sequent.signature, equation.formula);
      evaluator.values().bind(identifier_of(store[store.child(equation.formula, 0)]),
                              evaluator.value_of(store.child(equation.formula, 1)).value_or(Value()));
    }
    evaluator.prepare(sequent.signature, sequent.goal);
    if (is_predicate) {
      const Truth truth = evaluator.holds(sequent.goal);
      if (truth != Truth::unknown) statement = truth == Truth::yes ? text : "¬(" + text + ")";
    } else if (const NodeId expression = store.child(sequent.goal, 0);
               const std::optional<Value> value = evaluator.value_of(expression)) {
      statement = fmt::format("({}) = ({})", text, print_value(store, *value, sequent.type_of(expression), names));
    }
    if (!statement.empty()) truth_ = parse(store_, statement);
    return !statement.empty();
  }

  void ask(const Solver& solver, SmtStyle style) {
    const auto answer_for = [&](NodeId goal) {
      Sequent sequent(store_, {.background = background_, .goal = goal});
      Encoder encoder(sequent, style);
      if (style == SmtStyle::for_matching) encoder.abstract_products();
      encoder.deny_goal(sequent.hypotheses);
      return solver.ask(encoder.script().text(), 150'000);
    };
    of_truth = answer_for(truth_);
    of_opposite = answer_for(store_.make(Op::negation, {truth_}));
  }

  void note_operators(std::set<Op>& seen, NodeId node = none<NodeId>) const {
    if (node == none<NodeId>) node = truth_;
    seen.insert(store_.op(node));
    for (const NodeId child : store_.children(node)) note_operators(seen, child);
  }

  std::string values() const {
    std::string text;
    for (const Hypothesis& one : background_->laws) text += print_formula(store_, one.formula, {}) + "; ";
    return text;
  }

  std::string statement;
  SolverAnswer of_truth;
  SolverAnswer of_opposite;

private:
  Store store_;
  std::shared_ptr<const Background> background_;
  NodeId truth_ = none<NodeId>;
};

} // namespace

TEST_CASE("the encoding and the evaluator agree on every operator") {
  const char* wanted = std::getenv("EVTCLONE_ROUNDS"); // for a longer run
  const u32 rounds = wanted != nullptr ? static_cast<u32>(std::stoul(wanted)) : 2;
  const SmtStyle style = GENERATE(SmtStyle::for_models, SmtStyle::for_matching);
  const Solver solver("z3");
  REQUIRE(solver.works());
  Random random(17);
  std::vector<std::unique_ptr<EncodingTrial>> trials;
  for (u32 round = 0; round < rounds; ++round)
    for (const FormulaKind& kind : formula_kinds)
      for (const std::string& form : split(kind.forms, '|'))
        for (int attempt = 0; attempt < 20; ++attempt)
          if (auto trial = std::make_unique<EncodingTrial>(random);
              trial->state_truth(filled(form, round % 3, random), kind.letter == 'P')) {
            trials.push_back(std::move(trial));
            break;
          }
  run_parallel(size32(trials), [&](u32 i, u32) { trials[i]->ask(solver, style); });

  std::set<Op> proved_with;
  std::size_t proved = 0;
  for (const auto& trial : trials) {
    INFO(trial->values() << trial->statement);
    CHECK(trial->of_truth.complaint.value_or("").empty());
    CHECK(trial->of_opposite.kind != SolverAnswer::Kind::unsat);
    if (trial->of_truth.kind != SolverAnswer::Kind::unsat) continue;
    ++proved;
    trial->note_operators(proved_with);
  }
  for (auto op = static_cast<u8>(Op::truth); op <= static_cast<u8>(Op::quantified_intersection); ++op) {
    INFO(info(static_cast<Op>(op)).ascii);
    CHECK((style == SmtStyle::for_matching || proved_with.contains(static_cast<Op>(op))));
  }
  CHECK(proved * 4 > trials.size() * 3);
  if (rounds > 2) WARN(trials.size() << " true formulas, of which the solver proves " << proved);
}

} // namespace evtclone::test

// Each carrier set is covered by a few named elements, and the members of sets lie in a window of integers. Then a
// model is a list of numbers: which element each constant is, and for each possible member of a set, whether it is in.
#include "prove/decide/small_model.h"

#include "prove/smt/encoder.h"

#include <algorithm>
#include <fmt/format.h>

namespace evtclone {
namespace {

constexpr std::size_t max_members_asked = 3000; ///< of one set
constexpr std::size_t max_members_counted = 200;
constexpr i64 widest_window = 40;

class ModelRequest {
public:
  ModelRequest(Sequent& sequent, const Bounds& bounds, Numbers numbers)
      : sequent_(sequent), store_(sequent.store), encoder_(sequent), script_(encoder_.script()),
        high_(bounds.max_integer) {
    for (const auto& [node, type] : sequent.types)
      if (store_.op(node) == Op::integer && store_.names[store_[node].name].size() <= 2)
        if (const i64 literal = std::stol(std::string(store_.names[store_[node].name])); literal < widest_window)
          high_ = std::max(high_, literal + 1);
    high_ = std::min(high_, widest_window);
    for (const NameId sort : sequent.signature.sorts) cover(sort, bounds.carrier_size);
    encoder_.count_among([this](TypeId member) { return candidates_of(member); });
    encoder_.deny_goal(sequent.hypotheses);
    for (const auto& [name, term] : encoder_.symbols()) ask_for(name, term, numbers);
  }

  std::string problem() const { return script_.text(); }
  const std::vector<std::string>& terms() const { return terms_; }

  Hint read(std::span<const i64> values) {
    Hint hint;
    for (auto& [type, carrier] : carriers_) {
      std::map<i64, i64> distinct;
      for (const i64 first_name : values.subspan(carrier.first_term, carrier.elements.size()))
        carrier.numbers.push_back(distinct.try_emplace(first_name, size32(distinct)).first->second);
      hint.carriers[store_.types[type].name] = size32(distinct);
    }
    for (const Question& question : questions_) {
      const std::span<const i64> own = values.subspan(question.first_term);
      if (store_.types[question.type].kind != TypeKind::power) {
        hint.values[question.name] = value_of(question.type, own);
        continue;
      }
      std::vector<Value> members;
      for (std::size_t i = 0; i < question.members.size(); ++i)
        if (own[i] != 0) members.push_back(value_of(store_.types[question.type].left, question.members[i]));
      hint.values[question.name] = Value::set(std::move(members));
    }
    return hint;
  }

private:
  struct Carrier {
    std::vector<std::string> elements; ///< not all distinct
    std::size_t first_term = 0;
    std::vector<i64> numbers; ///< that the evaluator gives them
  };
  struct Question {
    Identifier name;
    TypeId type = Types::unknown;
    std::size_t first_term = 0;
    std::vector<std::vector<i64>> members; ///< that a set may have, by their leaves' numbers
  };

  void cover(NameId sort, u32 at_least) {
    const TypeId type = store_.types.given(sort);
    const auto named = static_cast<u32>(
        std::ranges::count(sequent_.signature.constants, type, &std::pair<const NameId, TypeId>::second));
    Carrier& carrier = carriers_[type];
    const std::vector<std::string> variable = script_.new_variables(type);
    std::vector<std::string> cases;
    for (u32 i = 0; i < std::max(at_least, named) + 1; ++i) {
      script_.declare(carrier.elements.emplace_back(fmt::format("|{}.element{}|", store_.names[sort], i)), {},
                      script_.sort_of(type));
      cases.push_back(smt_call("=", {variable[0], carrier.elements.back()}));
    }
    script_.add(script_.for_all(variable, smt_any(cases)));
    carrier.first_term = terms_.size();
    for (const std::string& element : carrier.elements) terms_.push_back(as_number(type, element));
  }

  std::string as_number(TypeId type, const std::string& term) const {
    if (type == Types::integer) return term;
    if (type == Types::boolean) return smt_call("ite", {term, "1", "0"});
    const std::vector<std::string>& elements = carriers_.at(type).elements;
    std::string number = "0";
    for (std::size_t i = elements.size(); i-- > 0;)
      number = smt_call("ite", {smt_call("=", {term, elements[i]}), std::to_string(i), number});
    return number;
  }

  std::string as_term(TypeId type, i64 number) const {
    if (type == Types::boolean) return number == 0 ? "false" : "true";
    return type == Types::integer ? smt_integer(number) : carriers_.at(type).elements[static_cast<std::size_t>(number)];
  }

  Value value_of(TypeId type, std::span<const i64> numbers) {
    const Type shape = store_.types[type];
    if (shape.kind == TypeKind::product)
      return Value::pair(value_of(shape.left, numbers),
                         value_of(shape.right, numbers.subspan(script_.leaves_of(shape.left).size())));
    if (!carriers_.contains(type)) return Value(numbers[0]);
    const std::vector<i64>& known = carriers_.at(type).numbers;
    return Value(known[std::min(static_cast<std::size_t>(numbers[0]), known.size() - 1)]);
  }

  std::string in_window(const std::string& number) const {
    return smt_call("<=", {smt_integer(low), number, smt_integer(high_)});
  }

  bool can_list(std::span<const TypeId> leaves) const {
    return std::ranges::all_of(leaves, [&](TypeId leaf) {
      return leaf == Types::integer || leaf == Types::boolean || carriers_.contains(leaf);
    });
  }

  std::vector<Encoder::Candidate> candidates_of(TypeId type) const {
    const std::vector<TypeId> leaves = script_.leaves_of(type);
    if (!can_list(leaves)) return {};
    std::vector<std::vector<i64>> tuples{{}};
    for (const TypeId leaf : leaves)
      if (tuples = extended(tuples, leaf); tuples.size() > max_members_counted) return {};
    std::vector<Encoder::Candidate> candidates;
    for (const std::vector<i64>& tuple : tuples) {
      Encoder::Candidate& candidate = candidates.emplace_back();
      std::vector<std::string> differences;
      for (std::size_t i = 0; i < leaves.size(); ++i) {
        candidate.leaves.push_back(as_term(leaves[i], tuple[i]));
        for (i64 earlier = 0; carriers_.contains(leaves[i]) && earlier < tuple[i]; ++earlier)
          differences.push_back(smt_call("distinct", {as_term(leaves[i], earlier), candidate.leaves.back()}));
      }
      candidate.is_new = smt_all(differences);
    }
    return candidates;
  }

  void ask_for(Identifier name, const SmtTerm& term, Numbers numbers) {
    const bool is_set = term.kind == SmtTerm::Kind::predicate;
    const std::vector<TypeId> leaves = script_.leaves_of(is_set ? store_.types[term.type].left : term.type);
    if (!can_list(leaves)) return;
    Question question{name, term.type, terms_.size(), {{}}};
    const std::vector<std::string> texts =
        is_set ? script_.new_variables(store_.types[term.type].left) : encoder_.leaves(term);
    std::vector<std::string> limits;
    for (std::size_t i = 0; i < leaves.size(); ++i) {
      if (leaves[i] == Types::integer) limits.push_back(in_window(texts[i]));
      if (!is_set) terms_.push_back(as_number(leaves[i], texts[i]));
      if (is_set) question.members = extended(question.members, leaves[i]);
      if (question.members.size() > max_members_asked) return;
    }
    if (!is_set && numbers == Numbers::small) script_.add(smt_all(limits));
    if (is_set) script_.add(script_.for_all(texts, smt_implies(smt_call(term.text, texts), smt_all(limits))));
    for (const std::vector<i64>& member : is_set ? question.members : std::vector<std::vector<i64>>()) {
      std::vector<std::string> arguments;
      for (std::size_t i = 0; i < leaves.size(); ++i) arguments.push_back(as_term(leaves[i], member[i]));
      terms_.push_back(as_number(Types::boolean, smt_call(term.text, arguments)));
    }
    questions_.push_back(std::move(question));
  }

  std::vector<std::vector<i64>> extended(const std::vector<std::vector<i64>>& tuples, TypeId leaf) const {
    const i64 last =
        leaf == Types::integer ? high_ : (leaf == Types::boolean ? 1 : i64{size32(carriers_.at(leaf).elements)} - 1);
    std::vector<std::vector<i64>> longer;
    for (const std::vector<i64>& tuple : tuples)
      for (i64 number = leaf == Types::integer ? low : 0; number <= last; ++number)
        longer.emplace_back(tuple).push_back(number);
    return longer;
  }

  static constexpr i64 low = -2;
  Sequent& sequent_;
  Store& store_;
  Encoder encoder_;
  SmtScript& script_;
  i64 high_;
  std::map<TypeId, Carrier> carriers_;
  std::vector<Question> questions_;
  std::vector<std::string> terms_;
};

} // namespace

std::optional<Hint> ask_for_small_model(Sequent& sequent, const Solver& solver, u64 effort, const Bounds& bounds,
                                        Numbers numbers) {
  ModelRequest request(sequent, bounds, numbers);
  const SolverAnswer answer = solver.ask(request.problem(), effort, request.terms());
  if (answer.kind == SolverAnswer::Kind::unsat || answer.values.size() != request.terms().size()) return std::nullopt;
  return request.read(answer.values);
}

} // namespace evtclone

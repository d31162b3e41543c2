#include "formula/inference.h"
#include "formula/printer.h"
#include "formula/terms.h"
#include "tests/support/models.h"

#include <algorithm>

namespace evtclone::test {
namespace {

Category category_of(const std::string& kind) {
  if (kind == "P") return Category::predicate;
  return kind == "E" ? Category::expression : Category::assignment;
}

/// Writes trees as the oracle does: prefix lists, with de Bruijn indices.
class OracleTree {
public:
  explicit OracleTree(const Store& store, bool in_full = true) : store_(store), in_full_(in_full) {}

  std::string of(NodeId id) {
    const Node& node = store_[id];
    const std::vector<NodeId> parts = store_.copy_children(id);
    const std::span<const NodeId> all(parts);
    const std::string head = "(" + head_of(node.op);
    switch (node.op) {
    case Op::identifier: return identifier(node);
    case Op::integer: return (node.form == Form::negative ? "-" : "") + std::string(store_.names[node.name]);
    case Op::becomes_equal:
      return head + " (" + list(all.first(all.size() / 2)) + ") (" + list(all.last(all.size() / 2)) + "))";
    case Op::becomes_member: return head + " (" + of(all[0]) + ") " + of(all[1]) + ")";
    case Op::becomes_such_that: return head + binder(all, all.size() - 1, true);
    case Op::typed: return in_full_ ? head + " " + list(all) + ")" : of(all[0]);
    default: break;
    }
    if (info(node.op).syntax == Syntax::binder) return head + binder(all, store_.declaration_count(id), false);
    if (all.empty()) return node.op == Op::set_extension ? "(set)" : head.substr(1);
    return head + " " + list(all) + ")";
  }

private:
  static std::string head_of(Op op) {
    const std::map<Op, std::string> special{{Op::apply, "apply"},
                                            {Op::image, "image"},
                                            {Op::unary_minus, "neg"},
                                            {Op::set_extension, "set"},
                                            {Op::comprehension, "cset"}};
    return special.contains(op) ? special.at(op) : std::string(info(op).symbol);
  }

  std::string identifier(const Node& node) const {
    const auto found = std::find(bound_.rbegin(), bound_.rend(), identifier_of(node));
    if (found != bound_.rend()) return "#" + std::to_string(found - bound_.rbegin());
    return std::string(store_.names[node.name]) + (node.form == Form::primed ? "'" : "");
  }

  std::string list(std::span<const NodeId> nodes) {
    std::string text;
    for (const NodeId node : nodes) text += (text.empty() ? "" : " ") + of(node);
    return text;
  }

  std::string binder(std::span<const NodeId> parts, std::size_t count, bool binds_primes) {
    std::string names;
    for (const NodeId id : parts.first(count)) {
      const Node& node = store_[id];
      names +=
          (names.empty() ? "" : " ") + std::string(store_.names[node.name]) + (node.form == Form::primed ? "'" : "");
      bound_.push_back({node.name, binds_primes ? Form::primed : node.form});
    }
    const std::string body = list(parts.subspan(count));
    bound_.resize(bound_.size() - count);
    return " (" + (in_full_ ? names : std::to_string(count)) + ") " + body + ")";
  }

  const Store& store_;
  bool in_full_; ///< with annotations and bound names, which Rodin's own printer drops or changes
  std::vector<Identifier> bound_;
};

void check_round_trip(Store& store, NodeId formula, Category category) {
  const std::string printed = print_formula(store, formula);
  INFO(printed);
  CHECK(same_tree(store, formula, parse(store, printed, category)));
}

/// What Rodin rejects and evtclone takes must be listed in the manual.
void check_verdict(const std::vector<std::string>& row, const Parsed& parsed) {
  static const std::string manual = contents_of(source_dir + "/docs/formulas.md");
  CHECK(parsed.error.has_value() == (row[2] != "OK" && !has(manual, "`" + row[1] + "`")));
}

std::string type_of(const std::vector<std::string>& predicates, const std::string& name) {
  Store store;
  TypeInference inference(store);
  for (const std::string& predicate : predicates)
    if (inference.check(parse(store, predicate))) return "ill typed";
  return store.print_type(inference.solve(inference.term_of(store.names.intern(name))));
}

} // namespace

TEST_CASE("tricky formulas get Rodin's verdict and grouping") {
  for (const auto& row : read_table(source_dir + "/tests/fixtures/formula-cases.tsv")) {
    INFO(row[1]);
    Store store;
    const Category category = category_of(row[0]);
    const Parsed parsed = parse_formula(store, row[1], category);
    check_verdict(row, parsed);
    if (row[2] != "OK" || parsed.error) continue;
    const NodeId grouped = parse(store, row[3], category);
    CHECK(OracleTree(store, false).of(parsed.formula) == OracleTree(store, false).of(grouped));
    check_round_trip(store, parsed.formula, category);
  }
}

TEST_CASE("every formula of the corpus parses to Rodin's tree", "[corpus]") {
  for (const auto& row : read_table(shared_dir + "/oracle/corpus-formulas.tsv")) {
    INFO(row[1]);
    Store store;
    const Parsed parsed = parse_formula(store, row[1], category_of(row[0]));
    check_verdict(row, parsed);
    if (row[2] != "OK" || parsed.error) continue;
    CHECK(OracleTree(store).of(parsed.formula) == row[3]);
    check_round_trip(store, parsed.formula, category_of(row[0]));
  }
}

TEST_CASE("the printer writes only the parentheses that are needed") {
  Store store;
  CHECK(print_formula(store, parse(store, "((a+(b∗c))=(d−(e−f)))")) == "a + b ∗ c = d − (e − f)");
  CHECK(print_formula(store, parse(store, "x∈ℕ∧¬y≤2"), {.spelling = Spelling::ascii}) == "x : NAT & not y <= 2");
}

TEST_CASE("integers may have any length") {
  Store store;
  const std::string text = "x = " + repeated("1234567890", 30);
  CHECK(print_formula(store, parse(store, text)) == text);
}

TEST_CASE("a syntax error has a position and says what was expected") {
  Store store;
  const FormulaError error = parse_formula(store, "a = (b + c", Category::predicate).error.value_or(FormulaError{});
  CHECK(error.offset == 10);
  CHECK_HAS(error.message, "expected");
}

TEST_CASE("substitution avoids capture") {
  Store store;
  const NodeId x = parse(store, "x", Category::expression);
  const NodeId result = substitute(store, parse(store, "∀x·x < y"), [&](Identifier) { return x; });
  const std::vector<Identifier> expected{identifier_of(store[x])};
  CHECK((free_identifiers(store, result) == expected));
}

TEST_CASE("types are inferred in any order") {
  CHECK(type_of({"x = y", "y ∈ ℕ"}, "x") == "ℤ");
  CHECK(type_of({"f ∈ ℕ ⇸ BOOL", "g = f∼ ; f"}, "g") == "ℙ(BOOL×BOOL)");
  CHECK(type_of({"x ∈ ℕ", "x = TRUE"}, "x") == "ill typed");
  CHECK(type_of({"x ∈ x"}, "x") == "ill typed");
}

} // namespace evtclone::test

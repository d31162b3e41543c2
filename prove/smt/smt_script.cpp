#include "prove/smt/smt_script.h"

#include <algorithm>
#include <fmt/format.h>

namespace evtclone {
namespace {

constexpr std::size_t max_formula_bytes = 2'000'000;

std::string junction(std::string_view connective, std::vector<std::string> formulas, std::string_view neutral,
                     std::string_view absorbing) {
  std::erase(formulas, neutral);
  if (std::ranges::count(formulas, absorbing) > 0) return std::string(absorbing);
  if (formulas.empty()) return std::string(neutral);
  return formulas.size() == 1 ? formulas[0] : smt_call(connective, formulas);
}

} // namespace

std::string smt_call(std::string_view function, std::span<const std::string> arguments) {
  if (arguments.empty()) return std::string(function);
  std::string text = fmt::format("({} {})", function, fmt::join(arguments, " "));
  if (text.size() > max_formula_bytes) throw Unencodable("its encoding is too large");
  return text;
}

std::string smt_all(std::vector<std::string> formulas) { return junction("and", std::move(formulas), "true", "false"); }
std::string smt_any(std::vector<std::string> formulas) { return junction("or", std::move(formulas), "false", "true"); }

std::string smt_not(const std::string& formula) {
  if (formula == "true" || formula == "false") return formula == "true" ? "false" : "true";
  return smt_call("not", {formula});
}

std::string smt_implies(const std::string& premise, const std::string& conclusion) {
  if (premise == "true" || conclusion == "true") return conclusion;
  return premise == "false" ? "true" : smt_call("=>", {premise, conclusion});
}

std::string smt_integer(i64 value) { return value < 0 ? fmt::format("(- {})", -value) : std::to_string(value); }

std::vector<TypeId> SmtScript::leaves_of(TypeId type) const {
  if (store_.types[type].kind != TypeKind::product) return {type};
  std::vector<TypeId> leaves = leaves_of(store_.types[type].left);
  for (const TypeId leaf : leaves_of(store_.types[type].right)) leaves.push_back(leaf);
  return leaves;
}

std::string SmtScript::sort_of(TypeId type) {
  if (type == Types::integer || type == Types::boolean) return type == Types::integer ? "Int" : "Bool";
  if (store_.types[type].kind == TypeKind::power && !is_for_matching()) {
    std::string sort = "Bool";
    const std::vector<std::string> indices = sorts_of(store_.types[type].left);
    for (auto index = indices.rbegin(); index != indices.rend(); ++index)
      sort = fmt::format("(Array {} {})", *index, sort);
    return sort;
  }
  // The solver's sorts are never empty, like carrier sets.
  std::string sort = fmt::format("|{}.sort|", store_.print_type(type));
  if (declared_.insert(sort).second) declarations_ += fmt::format("(declare-sort {} 0)\n", sort);
  return sort;
}

std::vector<std::string> SmtScript::sorts_of(TypeId type) {
  std::vector<std::string> sorts;
  for (const TypeId leaf : leaves_of(type)) sorts.push_back(sort_of(leaf));
  return sorts;
}

std::vector<std::string> SmtScript::sorts_of(std::span<const std::string> variables) const {
  std::vector<std::string> sorts;
  for (const std::string& variable : variables) sorts.push_back(variable_sorts_.at(variable));
  return sorts;
}

bool SmtScript::declare(const std::string& symbol, std::span<const std::string> arguments, const std::string& result) {
  if (!declared_.insert(symbol).second) return false;
  declarations_ += fmt::format("(declare-fun {} ({}) {})\n", symbol, fmt::join(arguments, " "), result);
  return true;
}

void SmtScript::add(const std::string& assertion, std::string_view comment) {
  if (assertion == "true") return;
  if (!comment.empty()) assertions_ += fmt::format("; {}\n", comment);
  assertions_ += fmt::format("(assert {})\n", assertion);
}

std::vector<std::string> SmtScript::new_variables(TypeId type) {
  std::vector<std::string> names;
  for (const std::string& sort : sorts_of(type)) {
    names.push_back(fmt::format("?{}", variable_sorts_.size()));
    variable_sorts_[names.back()] = sort;
  }
  return names;
}

std::string SmtScript::bind(std::string_view quantifier, std::span<const std::string> variables,
                            const std::string& body, const std::string& pattern) const {
  if (variables.empty() || body == "true" || body == "false") return body;
  std::string list;
  for (const std::string& variable : variables)
    list += fmt::format("{}({} {})", list.empty() ? "" : " ", variable, variable_sorts_.at(variable));
  return fmt::format("({} ({}) {})", quantifier, list,
                     pattern.empty() ? body : fmt::format("(! {} :pattern ({}))", body, pattern));
}

SmtScript::Helper SmtScript::helper_for(std::string_view stem, std::span<const std::string> own,
                                        const std::string& meaning) {
  Helper helper;
  std::vector<std::string> met(own.begin(), own.end());
  std::string key = fmt::format("{} {} ", stem, fmt::join(sorts_of(own), " "));
  for (std::size_t at = 0; at < meaning.size();) {
    if (meaning[at] != '?') {
      key += meaning[at++];
      continue;
    }
    const std::string variable = meaning.substr(at, meaning.find_first_not_of("0123456789", at + 1) - at);
    const auto number = static_cast<std::size_t>(std::ranges::find(met, variable) - met.begin());
    // Only a quantifier's list has a variable right after a parenthesis.
    if (number == met.size() && (at == 0 || meaning[at - 1] != '(')) helper.outer.push_back(variable);
    if (number == met.size()) met.push_back(variable);
    key += fmt::format("?{}:{}", number, variable_sorts_.at(variable));
    at += variable.size();
  }
  const auto [entry, is_new] = helpers_.try_emplace(key, fmt::format("{}!{}", stem, helpers_.size()));
  helper.name = entry->second;
  helper.is_new = is_new;
  return helper;
}

} // namespace evtclone

#include "ingest/check/formula_reader.h"

#include "base/text.h"
#include "formula/terms.h"

#include <fmt/core.h>

namespace evtclone {
namespace {

void find_absent_operators(const Store& store, NodeId formula, std::vector<NodeId>& found) {
  const bool is_call = store.op(formula) == Op::theory_expression || store.op(formula) == Op::theory_predicate;
  if (is_call && store.theory_operator(store[store.child(formula, 0)].name) == nullptr)
    found.push_back(store.child(formula, 0));
  for (const NodeId child : store.children(formula)) find_absent_operators(store, child, found);
}

/// Where the two alphabets first read the text differently.
Token first_ascii_spelling(std::string_view text) {
  Lexer strict(text, Alphabet::unicode);
  Lexer mixed(text, Alphabet::mixed);
  while (true) {
    const Token seen = strict.next();
    const Token meant = mixed.next();
    if (meant.kind == TokenKind::end || meant.kind != seen.kind || meant.text != seen.text) return meant;
  }
}

} // namespace

NodeId FormulaReader::opaque(std::string_view text) {
  std::string even;
  text = trim(text);
  for (std::size_t at = 0; at < text.size();) {
    const CodePoint c = decode_at(text, at);
    if (!is_blank(c.value))
      even += text.substr(at, c.length);
    else if (!even.ends_with(' '))
      even += ' ';
    at += c.length;
  }
  return store_.opaque(even);
}

ReadFormula FormulaReader::parse(std::string_view text, Category category, Notation notation) {
  const bool is_text = notation == Notation::text;
  ParseOptions options{is_text ? Alphabet::mixed : Alphabet::unicode, is_text, false,
                       notation == Notation::xml_with_v1_formulas, max_nesting_};
  Parsed parsed = parse_formula(store_, text, category, options);
  ReadFormula result;
  if (parsed.error) result.finding = *parsed.error;

  // Each further attempt reads a little more than Rodin would without a theory or a keyboard.
  const auto retry = [&](auto change) {
    if (!parsed.error || result.finding.too_deep) return;
    change();
    parsed = parse_formula(store_, text, category, options);
    if (parsed.error && parsed.error->too_deep) result.finding = *parsed.error;
  };
  retry([&] { options.version1 = false, options.absent_theory = true; });
  if (!is_text) retry([&] { options.alphabet = Alphabet::mixed; });

  if (parsed.error) {
    result.formula = opaque(text);
    result.code = result.finding.too_deep ? Code::limit : Code::syntax;
    return result;
  }
  result.formula = parsed.formula;
  occurrences_.clear();
  append_free_occurrences(store_, result.formula, occurrences_);
  result.free = occurrences_;
  if (options.absent_theory) find_absent_operators(store_, result.formula, result.absent_operators);
  if (!is_text && options.alphabet == Alphabet::mixed) {
    const Token typed = first_ascii_spelling(text);
    result.code = Code::ascii;
    result.finding = {typed.offset,
                      fmt::format("'{}' is an ASCII spelling; it is read as meant, but Rodin rejects it", typed.text)};
  }
  return result;
}

const ReadFormula& FormulaReader::read(std::string_view text, Category category, Notation notation) {
  Hash key = hash_bytes(text);
  key.high += static_cast<u64>(category) * 4 + static_cast<u64>(notation);
  const auto [entry, is_new] = index_.try_emplace(key, size32(known_));
  if (is_new) known_.push_back(parse(text, category, notation));
  return known_[entry->second];
}

} // namespace evtclone

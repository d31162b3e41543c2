// Small models for the tests of the libraries.
#pragma once

#include "bench/mutations.h"
#include "formula/parser.h"
#include "normalise/digest.h"
#include "tests/support/test.h"

namespace evtclone::test {

/// A formula that must parse.
NodeId parse(Store& store, const std::string& text, Category category = Category::predicate);
/// The components of a model in Camille's notation, which must read without a diagnostic.
Components components_of(const std::string& text);
/// A machine over the integer variables v0, v1, …, with few kinds of clause, so that they often repeat.
std::string random_machine(Random& random, u32 variables, u32 events, u32 clauses_per_event);

struct Analysed {
  Analysed(Components components, ShapeTable& shapes);
  Analysed(const std::string& text, ShapeTable& shapes) : Analysed(components_of(text), shapes) {}

  Project project;
  ProjectUnit normal;
  ProjectDigest digest;
};

/// Tries every bijection of the symbols. It knows of shapes, and nothing of canonical forms.
bool are_renamings(const Unit& left, std::span<const UnitClause> left_clauses, const Unit& right,
                   std::span<const UnitClause> right_clauses);

} // namespace evtclone::test

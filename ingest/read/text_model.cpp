#include "ingest/read/text_model.h"

#include "formula/lexer.h"
#include "ingest/read/text_scanner.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

template <class... Words> bool is_any(std::string_view word, Words... choices) { return ((word == choices) || ...); }

std::optional<Status> status_named(std::string_view word) {
  for (const Status status : {Status::ordinary, Status::anticipated, Status::convergent})
    if (word == to_string(status)) return status;
  return std::nullopt;
}

bool is_event_clause(std::string_view word) {
  return is_any(word, "refines", "extends", "ext", "extend", "any", "where", "when", "with", "witness", "then", "begin",
                "synchronises", "status");
}

class TextReader {
public:
  TextReader(std::string_view text, const std::string& file, std::vector<Diagnostic>& diagnostics)
      : in_(text, to_lower_ascii(file).ends_with(".bumx") || to_lower_ascii(file).ends_with(".bucx")), file_(file),
        diagnostics_(diagnostics) {}

  std::vector<SourceComponent> run() {
    std::vector<SourceComponent> components;
    if (in_.at_end()) report(Code::notation, "the file holds no context and no machine");
    while (!in_.at_end()) {
      if (at_component()) {
        read_component();
        components.push_back(std::move(component_));
        continue;
      }
      unexpected("'context' or 'machine'");
      while (!in_.at_end() && !at_component()) in_.word();
    }
    return components;
  }

private:
  bool at_component() const { return is_any(in_.keyword(), "context", "machine"); }
  /// Any one of these keywords.
  bool accept(auto... words) { return (in_.accept(words) || ...); }
  bool is_machine() const { return component_.kind == ComponentKind::machine; }
  /// Camille does not reserve rossi's extra keywords, and `status` is a common name.
  bool at_name() {
    if (in_.at_end() || in_.at_label()) return false;
    const std::string_view word = in_.keyword();
    if (word == "status")
      return !in_.followed_by("ordinary") && !in_.followed_by("anticipated") && !in_.followed_by("convergent");
    return word.empty() || word == "skip";
  }

  /// Whether the keyword could end a list of such declarations.
  static bool may_follow(ElementKind kind, std::string_view word) {
    if (kind == ElementKind::parameter) return is_event_clause(word) || word == "end";
    const bool is_of_context = is_any(word, "extends", "ext", "extend", "sets", "set", "constants", "constant", "cst",
                                      "axioms", "axiom", "axm");
    const bool is_of_both = is_any(word, "end", "context", "machine", "theorems", "theorem", "thm", "record");
    const bool is_of_event = is_event_clause(word) && word != "refines";
    return is_of_both || (kind == ElementKind::variable ? !is_of_context && !is_of_event : is_of_context);
  }

  /// Models that were exported from Rodin may declare any word. A keyword is a name where it cannot start a section;
  /// if a formula uses it, unless it is as far left as the heading; or if it is one of a column of names.
  bool at_keyword_as_name(ElementKind kind, std::optional<u32> heading, std::optional<u32> column) {
    const std::string_view word = in_.keyword();
    const std::optional<u32> indentation = in_.indentation();
    if (word.empty() || in_.followed_by_label() ||
        (indentation && heading && indentation <= heading && indentation != column))
      return false;
    if (!may_follow(kind, word) || in_.is_operand(word)) return true;
    const bool is_usual_heading = is_any(word, "end", "constants", "axioms", "sets", "variables", "invariants",
                                         "variant", "events", "where", "when", "then", "begin");
    return !is_usual_heading && column && indentation == column && heading < column && in_.word_ends_line();
  }

  void report(Code code, std::string message) {
    diagnostics_.push_back({file_, in_.line(), event_, "", code, std::move(message)});
  }

  /// Reports the next word, and skips to the next keyword.
  void unexpected(std::string_view wanted) {
    const u32 line = in_.line();
    const std::string found =
        in_.at_end() ? "but the file ends" : fmt::format("found '{}'", printable(in_.word().substr(0, 60)));
    diagnostics_.push_back({file_, line, event_, "", Code::notation, fmt::format("expected {}, {}", wanted, found)});
    while (!in_.at_end() && in_.keyword().empty()) in_.word();
  }

  Element& add(ElementKind kind, std::string_view label, std::string_view formula, u32 line) {
    Element element{kind, std::string(label), std::string(formula), line};
    element.ignored = parent_ignored_ || in_.is_marked_ignored(line);
    return component_.elements.emplace_back(std::move(element));
  }

  void read_declarations(ElementKind kind) {
    std::set<std::string_view> keywords;
    std::optional<u32> column;
    while (at_name() || (at_keyword_as_name(kind, heading_, column) && keywords.insert(in_.keyword()).second)) {
      const u32 line = in_.line();
      if (in_.indentation()) column = in_.indentation();
      if (const std::string_view name = in_.word(); name != ",") add(kind, name, "", line);
    }
  }

  /// The first name of a line keeps the whole line in place of a formula, for `join_spaced_references`.
  void read_references(ElementKind kind) {
    // An abstract event may be called `end`, and at least one must be named.
    const bool is_due = kind == ElementKind::refines_event && !in_.at_end() && !in_.at_label() && !in_.indentation();
    for (bool is_first = true; at_name() || (is_first && is_due); is_first = false) {
      const u32 line = in_.line();
      const std::string_view title = in_.title();
      std::string_view whole = title.find_first_of(" \t,") == std::string_view::npos ? "" : title;
      for (std::size_t start = 0, end = 0; (start = title.find_first_not_of(" \t,", end)) != std::string_view::npos;) {
        end = std::min(title.find_first_of(" \t,", start), title.size());
        std::string_view name = title.substr(start, end - start);
        // CamilleX may name an extended context with its project: `project.context`.
        if (kind == ElementKind::extends_context && in_.is_camillex()) name = name.substr(name.rfind('.') + 1);
        add(kind, name, std::exchange(whole, ""), line);
      }
    }
  }

  /// `includes M [as p q]`. Of `includes M to N`, a refinement chain, only M is read.
  void read_inclusion() {
    const u32 line = in_.line();
    const std::string_view qualified = in_.word();
    const std::string machine(qualified.substr(qualified.rfind('.') + 1));
    std::vector<std::string_view> words;
    while (at_name()) words.push_back(in_.word());
    if (!words.empty() && words[0] != "as") note_unsupported("includes … to");
    const auto as = std::ranges::find(words, "as");
    if (as == words.end()) return component_.inclusions.push_back({machine, "", line});
    for (const std::string_view prefix : std::span(as + 1, words.end()))
      component_.inclusions.push_back({machine, std::string(prefix), line});
  }

  void read_synchronisations() {
    while (at_name()) {
      const u32 line = in_.line();
      const std::string name(in_.word());
      const std::size_t dot = name.find('.');
      component_.synchronisations.push_back(
          {event_, dot == std::string::npos ? "" : name.substr(0, dot), name.substr(dot + 1), line});
    }
  }

  std::string made_up_label(u32 line) {
    on_line_ = std::exchange(last_unlabelled_, line) == line ? on_line_ + 1 : 1;
    return on_line_ == 1 ? fmt::format("line{}", line) : fmt::format("line{}_{}", line, on_line_);
  }

  /// `[theorem] [@label] [theorem] formula`; false if there is none.
  bool read_item(ElementKind kind, bool theorem) {
    const u32 line = in_.line();
    if (kind == ElementKind::action && in_.accept("skip")) return true;
    theorem = accept("theorem", "thm") || theorem;
    const bool labelled = in_.at_label();
    std::string label = labelled ? in_.label() : "";
    if (labelled && kind == ElementKind::action && in_.accept("skip")) return true;
    theorem = (labelled && in_.accept("theorem")) || theorem;
    const std::string_view formula = in_.formula(!labelled);
    if (!labelled && formula.empty()) return false;
    if (label.empty()) label = kind == ElementKind::variant ? "vrn" : made_up_label(line);
    add(kind, label, formula, line).theorem = theorem;
    return true;
  }

  void read_items(ElementKind kind, bool theorem = false) {
    while (read_item(kind, theorem)) {
    }
  }

  /// CamilleX's `constant c : T = E` and `variable v : T = E`.
  void read_typed_declaration(ElementKind kind) {
    const u32 line = in_.line();
    const std::string name(in_.word());
    const ElementKind property = kind == ElementKind::constant ? ElementKind::axiom : ElementKind::invariant;
    add(kind, name, "", line);
    if (in_.accept_symbol(":"))
      add(property, name + "-typeof", fmt::format("{} ∈ {}", name, in_.formula(true, true)), line);
    if (!in_.accept_symbol("=")) return;
    const std::string_view value = in_.formula(true);
    if (kind == ElementKind::constant)
      add(property, name + "-def", fmt::format("{} = ({})", name, value), line);
    else
      initial_values_.push_back({ElementKind::action, name + "-init", fmt::format("{} ≔ {}", name, value), line});
  }

  void add_initial_values() {
    if (initial_values_.empty()) return;
    auto& elements = component_.elements;
    auto init = std::ranges::find_if(
        elements, [](const Element& e) { return e.kind == ElementKind::event && e.label == init_label; });
    if (init == elements.end())
      init = elements.insert(init, {ElementKind::event, std::string(init_label), "", initial_values_[0].line});
    elements.insert(init + 1, initial_values_.begin(), initial_values_.end());
    initial_values_.clear();
  }

  void note_unsupported(std::string_view construct) {
    // One note for each component and construct is enough.
    if (unsupported_.insert(construct).second)
      report(Code::unsupported,
             fmt::format("CamilleX's '{}' is not supported; what it would add to the model is left out", construct));
    add(ElementKind::unread_import, construct, "", in_.line());
  }

  void skip_unsupported(std::string_view construct) {
    note_unsupported(construct);
    if (construct != "record") {
      while (at_name()) in_.word();
      return;
    }
    while (!in_.at_end() && !in_.accept("end")) in_.word();
  }

  void read_event_clause(std::string_view word, ElementId header) {
    using enum ElementKind;
    if (is_any(word, "extends", "ext", "extend")) component_.elements[header].extended = true;
    if (is_any(word, "refines", "extends", "ext", "extend")) return read_references(refines_event);
    if (word == "any") return read_declarations(parameter);
    if (is_any(word, "where", "when")) return read_items(guard);
    if (is_any(word, "with", "witness")) return read_items(witness);
    if (is_any(word, "then", "begin")) return read_items(action);
    if (word == "synchronises") return read_synchronisations();
    if (const std::optional<Status> status = status_named(in_.keyword())) {
      in_.word();
      component_.elements[header].status = *status;
    } else {
      unexpected("'ordinary', 'anticipated' or 'convergent'");
    }
  }

  void read_event(Status status, u32 line) {
    event_ = in_.title();
    const auto header = id_at<ElementId>(component_.elements.size());
    const bool component_ignored = parent_ignored_;
    Element& added = add(ElementKind::event, event_, "", line);
    added.status = status;
    parent_ignored_ = added.ignored;
    while (!in_.accept("end")) {
      const std::string_view word = in_.keyword();
      heading_ = in_.indentation();
      if (is_event_clause(word)) {
        in_.word();
        read_event_clause(word, header);
      } else if (in_.at_end() || word == "event" || status_named(word)) {
        report(Code::notation, "expected 'end' to close the event");
        break;
      } else {
        unexpected("'any', 'where', 'with', 'then' or 'end'");
      }
    }
    parent_ignored_ = component_ignored;
    event_.clear();
  }

  bool read_context_clause() {
    using enum ElementKind;
    if (accept("extends", "ext", "extend")) return read_references(extends_context), true;
    if (accept("sets", "set")) return read_declarations(carrier_set), true;
    if (accept("constants")) return read_declarations(constant), true;
    if (accept("constant", "cst")) return read_typed_declaration(constant), true;
    if (accept("axioms", "axiom", "axm")) return read_items(axiom), true;
    return false;
  }

  bool read_machine_clause() {
    using enum ElementKind;
    const u32 line = in_.line();
    if (accept("refines")) return read_references(refines_machine), true;
    if (accept("sees")) return read_references(sees_context), true;
    if (accept("variables", "vars")) return read_declarations(variable), true;
    if (accept("variable", "var")) return read_typed_declaration(variable), true;
    if (accept("invariants", "invs", "invariant", "inv")) return read_items(invariant), true;
    if (accept("variant", "variants")) return read_items(variant), true;
    if (accept("includes")) return read_inclusion(), true;
    if (accept("events")) return true;
    const std::optional<Status> status = status_named(in_.keyword());
    if (status && in_.followed_by("event")) in_.word();
    if (accept("event")) return read_event(status.value_or(Status::ordinary), line), true;
    return false;
  }

  void read_component() {
    const u32 line = in_.line();
    const ComponentKind kind = in_.keyword() == "machine" ? ComponentKind::machine : ComponentKind::context;
    in_.word();
    component_ = {kind, Notation::text, std::string(in_.title()), file_};
    parent_ignored_ = in_.is_marked_ignored(line);
    unsupported_.clear();
    const ElementKind property = is_machine() ? ElementKind::invariant : ElementKind::axiom;
    while (!in_.at_end() && !in_.accept("end") && !at_component()) {
      const std::string_view word = in_.keyword();
      heading_ = in_.indentation();
      if (is_machine() ? read_machine_clause() : read_context_clause()) continue;
      if (in_.accept("theorems")) {
        read_items(property, true);
      } else if (is_any(word, "theorem", "thm")) {
        read_items(property);
      } else if (is_any(word, "record", "contains")) {
        in_.word();
        skip_unsupported(word);
      } else {
        unexpected(is_machine() ? "a section of a machine" : "a section of a context");
      }
    }
    add_initial_values();
    component_.comments = in_.take_comments();
  }

  TextScanner in_;
  const std::string& file_;
  std::vector<Diagnostic>& diagnostics_;
  SourceComponent component_;
  std::string event_;
  bool parent_ignored_ = false;
  std::optional<u32> heading_; ///< the indentation of the last section's keyword
  u32 last_unlabelled_ = 0;    ///< the line of the last formula without a label
  u32 on_line_ = 0;            ///< how many that line has had
  std::vector<Element> initial_values_;
  std::set<std::string_view> unsupported_;
};

} // namespace

std::vector<SourceComponent> read_text_model(std::string_view text, const std::string& file,
                                             std::vector<Diagnostic>& diagnostics) {
  return TextReader(text, file, diagnostics).run();
}

bool starts_like_model(std::string_view text) {
  TextScanner in(text, false);
  const bool is_machine = in.keyword() == "machine";
  if (!in.accept("machine") && !in.accept("context")) return false;
  const bool has_plain_name = is_identifier(in.title());
  const std::string_view section = in.keyword();
  if (section == "end") return has_plain_name && (in.word(), in.at_end() || is_any(in.keyword(), "context", "machine"));
  if (!(is_machine
            ? is_any(section, "refines", "sees", "variables", "invariants", "variant", "events", "event", "theorems")
            : is_any(section, "extends", "sets", "constants", "axioms", "theorems")))
    return false;
  // Event-B has labels or `event`, or else only declarations and formulas up to an `end`.
  bool has_events = false;
  while (!in.at_end() && !in.at_label() && !is_any(in.keyword(), "event", "end")) {
    has_events = has_events || in.keyword() == "events";
    if (is_any(in.word(), "INVARIANT", "PROPERTIES", "OPERATIONS", "INITIALISATION")) return false;
  }
  return in.at_label() || in.keyword() == "event" || (!has_events && has_plain_name && in.keyword() == "end");
}

void join_spaced_references(std::span<SourceComponent> components) {
  const auto is_reference = [](const Element& one) {
    return one.kind <= ElementKind::refines_machine || one.kind == ElementKind::refines_event;
  };
  if (std::ranges::count(components, Notation::text, &SourceComponent::notation) == 0) return;
  std::set<std::string> names;
  for (const SourceComponent& component : components) {
    if (component.name.find(' ') != std::string::npos) names.insert(component.name);
    for (const Element& element : component.elements)
      if (element.kind == ElementKind::event && element.label.find_first_of(" \t,") != std::string::npos)
        names.insert(element.label);
  }
  for (SourceComponent& component : components)
    for (auto at = component.elements.begin(); component.notation == Notation::text && at != component.elements.end();
         ++at) {
      if (!is_reference(*at) || at->formula.empty()) continue;
      std::string whole = std::exchange(at->formula, "");
      if (!names.contains(whole)) continue;
      at->label = std::move(whole);
      const auto is_same_line = [&](const Element& next) { return next.kind == at->kind && next.line == at->line; };
      component.elements.erase(at + 1, std::find_if_not(at + 1, component.elements.end(), is_same_line));
    }
}

} // namespace evtclone

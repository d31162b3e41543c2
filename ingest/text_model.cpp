#include "ingest/text_model.h"

#include "ingest/text_scanner.h"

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

class TextReader {
public:
  TextReader(std::string_view text, const std::string& file, std::vector<Diagnostic>& diagnostics)
      : in_(text, !to_lower_ascii(file).ends_with(".eventb")), file_(file), diagnostics_(diagnostics) {}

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
  bool is_machine() const { return component_.kind == ComponentKind::machine; }
  /// Camille does not reserve rossi's extra keywords, and `status` is a common name.
  bool at_name() {
    if (in_.at_end() || in_.at_label()) return false;
    const std::string_view word = in_.keyword();
    if (word == "status")
      return !in_.followed_by("ordinary") && !in_.followed_by("anticipated") && !in_.followed_by("convergent");
    return word.empty() || word == "skip";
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

  void read_names(ElementKind kind) {
    while (at_name()) {
      const u32 line = in_.line();
      std::string_view name = in_.word();
      // CamilleX may name an extended context with its project: `project.context`.
      if (kind == ElementKind::extends_context) name = name.substr(name.rfind('.') + 1);
      if (name != ",") add(kind, name, "", line);
    }
  }

  /// `[theorem] [@label] [theorem] formula`; false if there is none.
  bool read_item(ElementKind kind, bool theorem) {
    const u32 line = in_.line();
    if (kind == ElementKind::action && in_.accept("skip")) return true;
    theorem = in_.accept("theorem") || in_.accept("thm") || theorem;
    const bool labelled = in_.at_label();
    std::string label = labelled ? in_.label() : "";
    if (labelled && kind == ElementKind::action && in_.accept("skip")) return true;
    theorem = (labelled && in_.accept("theorem")) || theorem;
    const std::string_view formula = in_.formula(!labelled);
    if (!labelled && formula.empty()) return false;
    if (label.empty()) label = kind == ElementKind::variant ? "vrn" : fmt::format("line{}", line);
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

  void skip_unsupported(std::string_view construct) {
    // One note for each component and construct is enough.
    if (unsupported_.insert(construct).second)
      report(Code::unsupported,
             fmt::format("CamilleX's '{}' is not supported; what it would add to the model is left out", construct));
    if (event_.empty()) add(ElementKind::unread_import, construct, "", in_.line());
    if (construct != "record") {
      while (at_name()) in_.word();
      return;
    }
    while (!in_.at_end() && !in_.accept("end")) in_.word();
  }

  void read_event_clause(std::string_view word, ElementId header) {
    using enum ElementKind;
    if (is_any(word, "extends", "ext", "extend")) component_.elements[header].extended = true;
    if (is_any(word, "refines", "extends", "ext", "extend")) return read_names(refines_event);
    if (word == "any") return read_names(parameter);
    if (is_any(word, "where", "when")) return read_items(guard);
    if (is_any(word, "with", "witness")) return read_items(witness);
    if (is_any(word, "then", "begin")) return read_items(action);
    if (word == "synchronises") return skip_unsupported(word);
    if (const std::optional<Status> status = status_named(in_.keyword())) {
      in_.word();
      component_.elements[header].status = *status;
    } else {
      unexpected("'ordinary', 'anticipated' or 'convergent'");
    }
  }

  void read_event(Status status, u32 line) {
    event_ = in_.word();
    const auto header = id_at<ElementId>(component_.elements.size());
    const bool component_ignored = parent_ignored_;
    Element& added = add(ElementKind::event, event_, "", line);
    added.status = status;
    parent_ignored_ = added.ignored;
    while (!in_.accept("end")) {
      const std::string_view word = in_.keyword();
      if (is_any(word, "refines", "extends", "ext", "extend", "any", "where", "when", "with", "witness", "then",
                 "begin", "synchronises", "status")) {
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
    const auto accept = [&](auto... words) { return (in_.accept(words) || ...); };
    if (accept("extends", "ext", "extend")) return read_names(extends_context), true;
    if (accept("sets", "set")) return read_names(carrier_set), true;
    if (accept("constants")) return read_names(constant), true;
    if (accept("constant", "cst")) return read_typed_declaration(constant), true;
    if (accept("axioms", "axiom", "axm")) return read_items(axiom), true;
    return false;
  }

  bool read_machine_clause() {
    using enum ElementKind;
    const auto accept = [&](auto... words) { return (in_.accept(words) || ...); };
    const u32 line = in_.line();
    if (accept("refines")) return read_names(refines_machine), true;
    if (accept("sees")) return read_names(sees_context), true;
    if (accept("variables", "vars")) return read_names(variable), true;
    if (accept("variable", "var")) return read_typed_declaration(variable), true;
    if (accept("invariants", "invs", "invariant", "inv")) return read_items(invariant), true;
    if (accept("variant", "variants")) return read_items(variant), true;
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
    component_ = {kind, Notation::text, std::string(in_.word()), file_};
    parent_ignored_ = in_.is_marked_ignored(line);
    unsupported_.clear();
    const ElementKind property = is_machine() ? ElementKind::invariant : ElementKind::axiom;
    while (!in_.at_end() && !in_.accept("end") && !at_component()) {
      const std::string_view word = in_.keyword();
      if (is_machine() ? read_machine_clause() : read_context_clause()) continue;
      if (in_.accept("theorems")) {
        read_items(property, true);
      } else if (is_any(word, "theorem", "thm")) {
        read_items(property);
      } else if (is_any(word, "record", "includes", "contains")) {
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
  std::vector<Element> initial_values_;
  std::set<std::string_view> unsupported_;
};

} // namespace

std::vector<SourceComponent> read_text_model(std::string_view text, const std::string& file,
                                             std::vector<Diagnostic>& diagnostics) {
  return TextReader(text, file, diagnostics).run();
}

} // namespace evtclone

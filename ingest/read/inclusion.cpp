#include "ingest/read/inclusion.h"

#include "formula/lexer.h"

#include <algorithm>
#include <fmt/core.h>
#include <map>
#include <set>

namespace evtclone {
namespace {

/// Inclusions with several prefixes multiply.
constexpr std::size_t max_included_elements = 200'000;

using NameSet = std::set<std::string, std::less<>>;

/// Bound names are renamed with the free ones, which changes nothing.
std::string with_prefix(const std::string& formula, const NameSet& names, const std::string& prefix) {
  std::string text;
  std::size_t copied = 0;
  Lexer lexer(formula, Alphabet::mixed);
  for (Token token = lexer.next(); token.kind != TokenKind::end; token = lexer.next()) {
    if (token.kind != TokenKind::identifier || !names.contains(token.text)) continue;
    const auto at = static_cast<std::size_t>(token.text.data() - formula.data());
    text.append(formula, copied, at - copied).append(prefix).append("_");
    copied = at;
  }
  return text.append(formula, copied);
}

/// With its header; empty if the machine has no such event.
std::span<const Element> elements_of_event(const SourceComponent& machine, std::string_view event) {
  auto header = std::ranges::find_if(
      machine.elements, [&](const Element& one) { return one.kind == ElementKind::event && one.label == event; });
  if (header == machine.elements.end()) return {};
  return {header, std::find_if_not(header + 1, machine.elements.end(),
                                   [](const Element& one) { return is_inside_event(one.kind); })};
}

class Includer {
public:
  Includer(SourceComponent& host, const std::map<std::string, const SourceComponent*>& ready,
           std::vector<Diagnostic>& diagnostics, std::size_t& room)
      : host_(host), ready_(ready), diagnostics_(diagnostics), room_(room), own_(std::exchange(host.elements, {})) {}

  void run() {
    for (const Element& element : own_)
      if (element.kind == ElementKind::variable) variables_.insert(element.label);
    for (Inclusion& inclusion : host_.inclusions) include(inclusion);
    for (const ElementId id : own_.ids()) {
      host_.elements.push_back(own_[id]);
      if (own_[id].kind != ElementKind::event) continue;
      NameSet parameters;
      for (const ElementId child : children_of(own_, id))
        if (own_[child].kind == ElementKind::parameter) parameters.insert(own_[child].label);
      for (Synchronisation& link : host_.synchronisations)
        if (link.event == own_[id].label) synchronise(link, parameters);
    }
    if (is_partial_) host_.elements.push_back({ElementKind::unread_import, "includes", "", 1});
  }

private:
  void report(u32 line, const std::string& event, const std::string& label, Code code, std::string message) {
    diagnostics_.push_back({host_.file, line, event, label, code, std::move(message)});
    is_partial_ = true;
  }

  static NameSet names_in(std::span<const Element> elements, ElementKind kind, NameSet names = {}) {
    for (const Element& element : elements)
      if (element.kind == kind) names.insert(element.label);
    return names;
  }

  /// Nothing is declared twice.
  void copy(std::span<const Element> elements, const NameSet& renamed, const std::string& prefix, u32 line,
            NameSet& declared, std::vector<ElementId>& copies) {
    for (Element element : elements) {
      using enum ElementKind;
      if (element.kind == event || element.kind == refines_event) continue;
      if (!prefix.empty()) {
        element.label = fmt::format("{}_{}", prefix, element.label);
        element.formula = with_prefix(element.formula, renamed, prefix);
      }
      if ((element.kind == variable || element.kind == parameter) && !declared.insert(element.label).second) continue;
      if (room_ == 0)
        return report(0, "", "", Code::limit,
                      fmt::format("the inclusions add more than {} elements", max_included_elements));
      --room_;
      element.line = line;
      element.generated = element.ignored = true;
      copies.push_back(host_.elements.add(std::move(element)));
    }
  }

  void include(Inclusion& inclusion) {
    const auto found = ready_.find(inclusion.machine);
    if (found == ready_.end())
      return report(
          inclusion.line, "", inclusion.machine, Code::missing_target,
          fmt::format("the machine '{}' is missing from this project, or includes this one", inclusion.machine));
    std::vector<Element> data;
    for (const Element& element : found->second->elements) {
      if (element.kind == ElementKind::variable || element.kind == ElementKind::invariant) data.push_back(element);
      is_partial_ = is_partial_ || element.kind == ElementKind::unread_import;
    }
    copy(data, names_in(data, ElementKind::variable), inclusion.prefix, inclusion.line, variables_, inclusion.elements);
  }

  /// The event is that of the first inclusion with its prefix which has one of that name.
  void synchronise(Synchronisation& link, NameSet& parameters) {
    bool may_be_missing = false;
    for (const Inclusion& inclusion : host_.inclusions) {
      if (inclusion.prefix != link.prefix) continue;
      const auto machine = ready_.find(inclusion.machine);
      may_be_missing = may_be_missing || machine == ready_.end();
      const std::span<const Element> event = machine == ready_.end()
                                                 ? std::span<const Element>()
                                                 : elements_of_event(*machine->second, link.included_event);
      if (event.empty()) continue;
      link.machine = inclusion.machine;
      return copy(event,
                  names_in(event, ElementKind::parameter, names_in(machine->second->elements, ElementKind::variable)),
                  link.prefix, link.line, parameters, link.elements);
    }
    if (!may_be_missing)
      report(link.line, link.event, link.included_event, Code::missing_target,
             fmt::format("no machine that is included {} has this event",
                         link.prefix.empty() ? "without a prefix" : "as " + link.prefix));
  }

  SourceComponent& host_;
  const std::map<std::string, const SourceComponent*>& ready_;
  std::vector<Diagnostic>& diagnostics_;
  std::size_t& room_;
  IdVector<ElementId, Element> own_;
  NameSet variables_;
  bool is_partial_ = false;
};

} // namespace

void expand_inclusions(SourceProject& project) {
  std::map<std::string, const SourceComponent*> ready;
  std::map<std::string, SourceComponent*> waiting;
  for (SourceComponent& component : project.components) {
    if (component.kind != ComponentKind::machine) continue;
    if (component.inclusions.empty() && component.synchronisations.empty())
      ready.emplace(component.name, &component);
    else
      waiting.emplace(component.name, &component);
  }
  std::size_t room = max_included_elements;
  while (!waiting.empty()) {
    auto next = std::ranges::find_if(waiting, [&](const auto& entry) {
      return std::ranges::none_of(entry.second->inclusions,
                                  [&](const Inclusion& one) { return waiting.contains(one.machine); });
    });
    if (next == waiting.end()) next = waiting.begin(); // a cycle
    Includer(*next->second, ready, project.diagnostics, room).run();
    ready.emplace(next->first, next->second);
    waiting.erase(next);
  }
}

} // namespace evtclone

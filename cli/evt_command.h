// What the commands on the EVT institution have in common.
#pragma once

#include "base/error.h"
#include "base/text.h"
#include "cli/shared_options.h"
#include "evt/notation/notation.h"
#include "evt/structured/flatten.h"
#include "reports/commands/translation.h"

#include <fmt/core.h>

namespace evtclone {

class EvtCommand : public Command {
public:
  u32 max_nesting() const override { return limits_.max_nesting; }

protected:
  CommandInfo with_limits(CommandInfo info) {
    add_limit_arguments(info.arguments, limits_);
    return info;
  }

  CommandInfo with_output(CommandInfo info) {
    info.arguments.insert(info.arguments.end(), {{.names = "--format",
                                                  .value = "FORMAT",
                                                  .help = "The format (default: by the extension of -o, or text)",
                                                  .target = &format_,
                                                  .choices = {"text", "json"}},
                                                 {"--ascii", "", "Spell operators in ASCII", &ascii_},
                                                 output_argument(output_)});
    return with_limits(std::move(info));
  }

  static Argument positional(const std::string& name, std::string help, std::string& target) {
    return {name, name, std::move(help), &target, true};
  }
  TranslationOutput output_options() const {
    return {format_for(format_, output_, {"json"}) == "json", ascii_ ? Spelling::ascii : Spelling::readable};
  }
  void print(const Console& console, std::string text) const { console.write(std::move(text), output_); }
  OpenedProject open(const std::string& path, const Console& console) const {
    return open_project(path, {.limits = limits_}, console);
  }

  static std::optional<ComponentId> chosen_component(const OpenedProject& opened, const std::string& name) {
    return name.empty() ? opened.named_component() : find_component(opened.project, name);
  }

  std::string read_text(const std::string& path) const { return read_text_file(path, limits_); }
  const Limits& limits() const { return limits_; }
  bool prints_to_file() const { return !output_.empty(); }

  struct FlatText {
    Document document;
    FlatDocument flat;
  };
  FlatText flatten_text(Store& store, std::string_view text, const std::string& path) const try {
    Document document = parse_document(store, text, limits_.max_nesting);
    FlatDocument flat = flatten(store, document);
    return {std::move(document), std::move(flat)};
  } catch (const SpecError& error) {
    throw Failure(error.describe(path, text));
  }
  FlatText flatten_file(Store& store, const std::string& path) const {
    return flatten_text(store, read_text(path), path);
  }

  static const FlatSpec& spec_named(const Store& store, const FlatDocument& flat, const std::string& name) {
    if (const FlatSpec* found = flat.find(store.names.find(name))) return *found;
    std::vector<std::string> names;
    for (const FlatSpec& spec : flat.specs) names.emplace_back(store.names[spec.name]);
    throw UsageError(fmt::format("there is no specification '{}'{}", name, did_you_mean(name, names)));
  }

private:
  Limits limits_;
  std::string format_;
  std::string output_;
  bool ascii_ = false;
};

std::unique_ptr<Command> make_verify_command();
std::unique_ptr<Command> make_refines_command();

} // namespace evtclone

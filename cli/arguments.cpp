#include "cli/arguments.h"

#include "base/error.h"
#include "base/text.h"
#include "cli/config.h"
#include "cli/manual.h"
#include "cli/shared_options.h"
#include "cli/targets.h"

#include <CLI/CLI.hpp>
#include <fmt/core.h>

namespace evtclone {
namespace {

/// CLI11 would take 010 for eight.
std::string as_decimal(std::string number) {
  const std::size_t first = std::min(number.find_first_not_of(" +"), number.size());
  while (number[first] == '0' && std::isdigit(static_cast<u8>(number[first + 1])) != 0) number.erase(first, 1);
  return number;
}

CLI::Option* add_to(CLI::App& app, const Argument& argument) {
  return std::visit(
      [&](auto target) {
        using Pointer = decltype(target);
        if constexpr (std::is_same_v<Pointer, bool*>)
          return app.add_flag(argument.names, *target);
        else if constexpr (std::is_same_v<Pointer, ByteSize>)
          return app.add_option(argument.names, *target.bytes)
              ->transform(CLI::AsSizeValue(false))
              ->transform(as_decimal);
        else if constexpr (std::is_same_v<Pointer, std::vector<std::string>*>)
          return app.add_option(argument.names, *target)->allow_extra_args(argument.is_positional());
        else if constexpr (std::is_same_v<Pointer, std::string*>)
          return app.add_option(argument.names, *target);
        else
          return app.add_option(argument.names, *target)->transform(as_decimal);
      },
      argument.target);
}

void reject_unknown_flags(const CommandInfo& info, const std::vector<std::string>& extra) {
  if (extra.empty()) return;
  const auto flag =
      std::ranges::find_if(extra, [](const std::string& word) { return word.starts_with('-') && word != "--"; });
  if (flag == extra.end() && extra.back() == "--") return;
  const bool reads_only_database = std::ranges::none_of(info.arguments, &Argument::is_positional) &&
                                   std::ranges::count(info.arguments, "--db", &Argument::long_name) > 0;
  if (flag == extra.end())
    throw UsageError(
        fmt::format("unexpected argument '{}'{}", extra.back(),
                    reads_only_database ? "; this command reads the database that 'evtclone scan PATH' writes" : ""));
  std::vector<std::string> known;
  for (const Argument& argument : info.arguments)
    if (!argument.is_positional()) known.push_back(argument.long_name());
  const std::string name = flag->substr(0, flag->find('='));
  throw UsageError(fmt::format("unknown option '{}'{}", name, did_you_mean(name, known)));
}

/// An unset variable leaves a word that is blank, an option that ends in `=`, or an option whose value would be the
/// next option. Each could switch a check off, so no command takes one.
void reject_empty_values(const CommandInfo& info, std::span<const std::string> words) {
  const auto option_in = [&](std::string_view word) -> const Argument* {
    const std::string_view name = word.substr(0, word.find('='));
    const auto found = std::ranges::find_if(info.arguments, [&](const Argument& argument) {
      return !argument.is_positional() &&
             (name == argument.long_name() || name == argument.names.substr(0, argument.names.find(',')));
    });
    return found == info.arguments.end() ? nullptr : &*found;
  };
  bool has_options = true;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (trim(words[i]).empty()) throw UsageError("an argument is empty");
    has_options = has_options && words[i] != "--";
    const Argument* option = has_options ? option_in(words[i]) : nullptr;
    if (option == nullptr) continue;
    const std::size_t sign = words[i].find('=');
    const bool takes_next = sign == std::string::npos;
    if (takes_next && (option->value.empty() || ++i == words.size())) continue;
    const std::string value = takes_next ? words[i] : words[i].substr(sign + 1);
    if (trim(value).empty()) throw UsageError(fmt::format("{} has an empty value", option->long_name()));
    if (takes_next && option_in(value) != nullptr)
      throw UsageError(fmt::format("{} has no value before {}", option->long_name(), value));
  }
}

void check_value(const Argument& argument) {
  std::visit(
      [&](auto target) {
        using Pointer = decltype(target);
        std::optional<double> number;
        if constexpr (std::is_same_v<Pointer, std::string*>) {
          if (!argument.choices.empty() && std::ranges::count(argument.choices, *target) == 0)
            throw UsageError(fmt::format("{} takes {}, not '{}'{}", argument.long_name(), value_name(argument), *target,
                                         did_you_mean(*target, argument.choices)));
        } else if constexpr (requires { number = *target; }) {
          number = *target;
        }
        if (number && !(*number >= argument.min && *number <= argument.max))
          throw UsageError(fmt::format("{} takes a number from {:.10g} to {:.10g}", argument.long_name(), argument.min,
                                       argument.max));
      },
      argument.target);
}

void parse_command(Command& command, const CommandInfo& info, const CommonOptions& common,
                   std::vector<std::string> words) {
  reject_empty_values(info, words);
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  std::vector<CLI::Option*> options;
  options.reserve(info.arguments.size());
  for (const Argument& argument : info.arguments) options.push_back(add_to(app, argument));
  std::ranges::reverse(words);
  try {
    app.parse(words);
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what());
  }
  reject_unknown_flags(info, app.remaining());

  std::vector<const Argument*> open_to_config;
  for (std::size_t i = 0; i < options.size(); ++i) {
    const Argument& argument = info.arguments[i];
    if (options[i]->count() > 0) check_value(argument);
    if (options[i]->count() == 0 && argument.required)
      throw UsageError(fmt::format("{} is missing", argument.long_name()));
    if (options[i]->count() == 0 && argument.in_config) open_to_config.push_back(&argument);
  }
  if (std::ranges::any_of(info.arguments, &Argument::in_config))
    for (const Argument* set : apply_config(common.config, command.config_folder(), open_to_config)) check_value(*set);
  check_targets(info.arguments);
  Console(common.quiet).note(format_warning(info.arguments));
}

bool asks_for_help(const std::vector<std::string>& words) {
  return std::any_of(words.begin(), std::ranges::find(words, "--"),
                     [](const std::string& word) { return word == "--help" || word == "-h"; });
}

} // namespace

Command* parse_arguments(const Commands& commands, CommonOptions& common, std::vector<std::string> words) {
  if (words.size() == 2 && words[0] == "help") words = {words[1], "--help"};
  // --quiet may also stand before the command.
  if (words.size() > 1 && (words[0] == "-q" || words[0] == "--quiet")) std::swap(words[0], words[1]);
  if (words.empty()) throw UsageError("a command is missing\n\n" + general_help());
  const std::string name = words[0];
  if (name == "--version" || name == "-V") return Console::result("evtclone " EVTCLONE_VERSION "\n"), nullptr;
  if (name == "--help" || name == "-h" || name == "help") return Console::result(general_help()), nullptr;
  if (name == "--manual" && words.size() == 2) return Console::result(generated_manual(words[1])), nullptr;

  std::vector<std::string> names{"--help", "--version"};
  for (const std::unique_ptr<Command>& command : commands) {
    const CommandInfo info = describe_fully(*command, common);
    names.push_back(info.name);
    if (info.name != name) continue;
    if (asks_for_help(words)) return Console::result(command_help(info)), nullptr;
    try {
      parse_command(*command, info, common, {words.begin() + 1, words.end()});
    } catch (const UsageError& error) {
      throw UsageError(fmt::format("{}\nusage: {}\n'evtclone {} --help' has the options and an example.", error.what(),
                                   usage_line(info), name));
    }
    return command.get();
  }
  throw UsageError(
      fmt::format("unknown command '{}'{}\n'evtclone --help' lists the commands.", name, did_you_mean(name, names)));
}

} // namespace evtclone

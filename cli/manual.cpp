#include "cli/manual.h"

#include "base/error.h"
#include "base/text.h"

#include <algorithm>
#include <fmt/format.h>

namespace evtclone {
namespace {

constexpr std::string_view exit_codes = "0 done; 1 a check failed; 2 bad usage; 3 the job could not be done.";

/// Descriptions for printing only: their targets are gone.
std::vector<CommandInfo> all_infos() {
  CommonOptions common;
  std::vector<CommandInfo> infos;
  for (const std::unique_ptr<Command>& command : all_commands()) infos.push_back(describe_fully(*command, common));
  return infos;
}

bool repeats(const Argument& argument) { return std::holds_alternative<std::vector<std::string>*>(argument.target); }

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

std::string spelled(const Argument& argument) {
  if (argument.is_positional()) return argument.value;
  return replaced(argument.names, ",", ", ") + (argument.value.empty() ? "" : " " + value_name(argument));
}

std::string man_page() {
  const auto roff = [](const std::string& text) { return "\\&" + replaced(replaced(text, "\\", "\\e"), "-", "\\-"); };
  std::string text =
      fmt::format(".\\\" -*- coding: UTF-8 -*-\n.TH EVTCLONE 1 \"\" \"evtclone {}\"\n.SH NAME\n"
                  "evtclone \\- find and remove clones in Event-B models\n"
                  ".SH SYNOPSIS\n.B evtclone\n.I COMMAND\n[options]\n.SH DESCRIPTION\n{}\n.SH COMMANDS\n",
                  EVTCLONE_VERSION, tool_summary);
  for (const CommandInfo& info : all_infos()) {
    text += fmt::format(".SS {}\n{}.\n", roff(usage_line(info)), roff(info.summary));
    for (const Argument& argument : info.arguments)
      text += fmt::format(".TP\n.B {}\n{}\n", roff(spelled(argument)), roff(argument.help));
    text += fmt::format(".PP\nExample:\n.B {}\n", roff(info.example));
  }
  return text +
         fmt::format(".SH EXIT STATUS\n{}\n.SH ENVIRONMENT\n.TP\n.B NO_COLOR\nTurns colour off.\n.SH FILES\n.TP\n"
                     ".I evtclone.db\nThe default database.\n"
                     ".TP\n.I evtclone.toml\nOptions for scan and report.\n.TP\n.I /usr/share/doc/evtclone\n"
                     "The manual and examples.\n",
                     exit_codes);
}

std::string markdown_table(std::span<const Argument> arguments) {
  std::string text = "| Argument | Meaning |\n|---|---|\n";
  for (const Argument& argument : arguments)
    text += fmt::format("| `{}`{} | {} |\n", replaced(spelled(argument), "|", "\\|"), argument.in_config ? " †" : "",
                        argument.help);
  return text;
}

/// Options that several commands take. The Markdown page lists them once.
struct OptionGroup {
  std::string title;
  std::vector<std::string> names;
  std::string table; ///< from the first command that has them all

  /// Removes the group from the arguments, if they have all of it and describe it as the first command did.
  bool take_from(std::vector<Argument>& arguments) {
    const auto is_member = [&](const Argument& argument) { return std::ranges::count(names, argument.names) > 0; };
    std::vector<Argument> members;
    std::ranges::copy_if(arguments, std::back_inserter(members), is_member);
    if (members.size() < names.size()) return false;
    if (table.empty()) table = markdown_table(members);
    return table == markdown_table(members) && std::erase_if(arguments, is_member) > 0;
  }
};

std::string markdown_page() {
  std::string text = fmt::format(
      "# Commands\n\n<!-- Written by `evtclone --manual markdown`; a test keeps it current. -->\n\n"
      "Results go to standard output or to `-o`; progress and diagnostics go to standard error. Exit codes: {}\n\n"
      "Every command takes `-j N` (threads) and `--quiet`. Colour is used only on a terminal, and not if `NO_COLOR` is set. "
      "An option marked † can also stand in [`evtclone.toml`](ci.md#evtclonetoml). "
      "Options that several commands share come first.\n",
      exit_codes);
  std::vector<OptionGroup> groups{
      {"Size limits", {"--max-file-size", "--max-unpacked", "--max-archive-depth", "--max-nesting"}, ""},
      {"Gate options",
       {"--max-duplication", "--max-duplicated-clauses", "--baseline", "--update-baseline", "--since",
        "--fail-on-drift"},
       ""},
      {"Solver options", {"--solver", "--effort"}, ""}};
  std::string commands;
  for (CommandInfo& info : all_infos()) {
    info.arguments.erase(info.arguments.end() - 2, info.arguments.end()); // -j and --quiet
    std::string links;
    for (OptionGroup& group : groups)
      if (const std::string title = to_lower_ascii(group.title); group.take_from(info.arguments))
        links += fmt::format("{} the [{}](#{})", links.empty() ? "\nIt also takes" : " and", title,
                             replaced(title, " ", "-"));
    commands += fmt::format("\n## {}\n\n{}.\n\n```\n{}\n```\n\n{}{}", info.name, info.summary, info.example,
                            markdown_table(info.arguments), links.empty() ? "" : links + ".\n");
  }
  for (const OptionGroup& group : groups) text += fmt::format("\n### {}\n\n{}", group.title, group.table);
  return text + commands;
}

std::string bash_completion() {
  std::string names;
  std::string cases;
  for (const CommandInfo& info : all_infos()) {
    names += info.name + " ";
    std::string flags = "--help";
    for (const Argument& argument : info.arguments) {
      if (!argument.is_positional()) flags += " " + replaced(argument.names, ",", " ");
      if (!argument.choices.empty())
        cases += fmt::format("    {}:{}:*) words='{}' ;;\n", info.name, argument.long_name(),
                             replaced(value_name(argument), "|", " "));
    }
    cases += fmt::format("    {}:*:-*) words='{}' ;;\n", info.name, flags);
  }
  return fmt::format(R"(_evtclone() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} words=
  case "${{COMP_WORDS[1]}}:${{COMP_WORDS[COMP_CWORD-1]}}:$current" in
{}  esac
  [ "$COMP_CWORD" = 1 ] && words='{}--help --version'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _evtclone evtclone
)",
                     cases, names);
}

std::string zsh_completion() {
  const auto quoted = [](const std::string& text) {
    return replaced(replaced(replaced(replaced(text, "'", ""), "[", "("), "]", ")"), ":", "\\:");
  };
  std::string names;
  std::string cases;
  for (const CommandInfo& info : all_infos()) {
    names += fmt::format("    '{}:{}'\n", info.name, quoted(info.summary));
    cases += fmt::format("  {}) _arguments", info.name);
    for (const Argument& argument : info.arguments) {
      if (argument.is_positional()) continue;
      const std::string action =
          argument.choices.empty() ? "_files" : "(" + replaced(value_name(argument), "|", " ") + ")";
      cases += fmt::format(" \\\n    '{}{}[{}]{}'", repeats(argument) ? "*" : "", argument.long_name(),
                           quoted(argument.help),
                           argument.value.empty() ? "" : fmt::format(":{}:{}", argument.value, action));
    }
    cases += " \\\n    '*:file:_files' ;;\n";
  }
  return fmt::format("#compdef evtclone\n\nif (( CURRENT == 2 )); then\n  local -a subcommands=(\n{}  )\n"
                     "  _describe command subcommands\n  return\nfi\n"
                     "shift words\n(( CURRENT-- ))\ncase $words[1] in\n{}esac\n",
                     names, cases);
}

} // namespace

std::string value_name(const Argument& argument) {
  return argument.choices.empty() ? argument.value : fmt::format("{}", fmt::join(argument.choices, "|"));
}

std::string usage_line(const CommandInfo& info) {
  std::string line = "evtclone " + info.name;
  for (const Argument& argument : info.arguments) {
    if (argument.is_positional())
      line += fmt::format(fmt::runtime(argument.required ? " {}{}" : " [{}{}]"), argument.value,
                          repeats(argument) ? "..." : "");
    else if (argument.required)
      line += fmt::format(" {} {}", argument.names.substr(0, argument.names.find(',')), argument.value);
  }
  return line + " [options]";
}

std::string command_help(const CommandInfo& info) {
  constexpr std::size_t column = 28;
  std::string text = fmt::format("{}.\n\nUsage: {}\n\n", info.summary, usage_line(info));
  for (const Argument& argument : info.arguments) {
    const std::string name = "  " + spelled(argument);
    text +=
        fmt::format("{}{}\n", name.size() < column - 1 ? padded(name, column) : name + "\n" + std::string(column, ' '),
                    argument.help);
  }
  return text + fmt::format("\nExample:\n  {}\n", info.example);
}

std::string general_help() {
  Table table("ll");
  for (const CommandInfo& info : all_infos()) table.add({info.name, info.summary});
  return fmt::format(
      "{}\n\nUsage: evtclone COMMAND [options]\n\n{}\nExample:\n  evtclone scan my-workspace\n"
      "  evtclone report -o report.html\n  evtclone suggest -o modules\n\n"
      "'evtclone COMMAND --help' describes a command, and --version prints the version.\n"
      "The manual and the examples are installed in /usr/share/doc/evtclone, or under /usr/local.\nExit codes: {}\n",
      tool_summary, table.render(), exit_codes);
}

std::string generated_manual(const std::string& kind) {
  if (kind == "man") return man_page();
  if (kind == "markdown") return markdown_page();
  if (kind == "bash") return bash_completion();
  if (kind == "zsh") return zsh_completion();
  throw UsageError("--manual takes man, markdown, bash or zsh");
}

} // namespace evtclone

#include "ingest/git/fetch.h"
#include "base/error.h"
#include "base/parallel.h"
#include "base/text.h"
#include "cli/command.h"

#include <algorithm>
#include <fmt/core.h>

namespace evtclone {
namespace {

class FetchCommand : public Command {
public:
  CommandInfo describe() override {
    return {"fetch",
            "Fetch the model files of a list of git repositories",
            "evtclone fetch corpus/sources.tsv -o public-corpus",
            {positional("LIST", "A repository and a commit on each line, separated by a tab", list_),
             folder_argument("The folder to fill; a second run fetches only what is missing", folder_),
             {"--base-url", "URL", "What precedes a name such as owner/name (default: GitHub)", &base_url_},
             {"--force", "", "Replace a fetched repository of another commit even if it was changed", &force_}}};
  }

  ExitCode run(const Console& console) override {
    const std::vector<Repository> repositories = read_repository_list(list_);
    std::vector<FetchOutcome> outcomes(repositories.size());
    Progress progress(console, false);
    run_parallel(size32(repositories), [&](u32 i, u32) {
      outcomes[i] = fetch_repository(repositories[i], base_url_, folder_, force_);
      progress.step("Fetching repository", repositories.size());
    });
    progress.finish();

    u64 failed = 0;
    for (std::size_t i = 0; i < outcomes.size(); ++i)
      if (const std::optional<std::string>& failure = outcomes[i].failure)
        ++failed, Console::error(printable(fmt::format("{}: skipped: {}", repositories[i].name, *failure)) + "\n");
    if (failed == repositories.size()) throw Failure("no repository could be fetched");
    const auto present = static_cast<u64>(std::ranges::count_if(outcomes, &FetchOutcome::was_present));
    if (!console.quiet())
      Console::result(fmt::format("{} fetched, {} already present, {} skipped.\nNext: evtclone scan {}\n",
                                  outcomes.size() - present - failed, present, failed, shell_word(folder_)));
    return ExitCode::done;
  }

private:
  std::string list_;
  std::string folder_;
  bool force_ = false;
  std::string base_url_ = "https://github.com";
};

} // namespace

void add_fetch_command(Commands& commands) { commands.push_back(std::make_unique<FetchCommand>()); }

} // namespace evtclone

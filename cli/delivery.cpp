#include "cli/delivery.h"

#include "base/error.h"
#include "reports/commands/rewriting.h"
#include "rodin/edit/output.h"

namespace evtclone {

std::vector<Argument> Delivery::arguments(std::string names, std::string help) {
  flag_ = names.substr(0, names.find(','));
  return {{.names = std::move(names),
           .value = "DIR",
           .help = std::move(help),
           .target = &folder_,
           .writes = Target::project},
          {"--dry-run", "", "Show the changes, and write nothing", &dry_run_}};
}

void Delivery::check(const LocatedProject* source) const {
  if (dry_run_) return;
  if (folder_.empty()) throw UsageError(flag_ + " DIR is missing; --dry-run would show the changes without it");
  check_target(source == nullptr ? nullptr : &source->folder, folder_);
  // A member that could not be unpacked would be missing from the copy.
  if (source != nullptr && source->folder.archive && !source->diagnostics.empty())
    throw Failure("the archive cannot be read whole, so a copy would lack files; unpack it first");
}

void Delivery::deliver(const LocatedProject* source, const Rewriting& rewriting, const std::string& summary,
                       const Console& console) const {
  std::vector<std::string> left_over;
  if (dry_run_)
    Console::result(rewriting_diff(rewriting, Console::style()));
  else
    left_over = write_project(source == nullptr ? nullptr : &source->folder, rewriting, folder_, console.force());
  if (!console.quiet()) Console::result(summary + delivery_summary(dry_run_ ? "" : folder_, left_over));
}

} // namespace evtclone

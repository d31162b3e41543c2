#include "base/interruption.h"

#include "base/descriptor.h"

#include <csignal>
#include <mutex>
#include <set>
#include <sys/wait.h>
#include <thread>

namespace evtclone {
namespace {

struct Unfinished {
  std::shared_mutex steps;
  std::mutex lists;
  std::set<const DraftPath*> drafts;
  std::set<int> children;
  int exit_code = 0;
};

/// Never destroyed, since a signal may come while the program exits.
Unfinished& unfinished() {
  static auto* const state = new Unfinished;
  return *state;
}

/// The program must end after this.
void clean_up() {
  Unfinished& state = unfinished();
  state.lists.lock();
  for (const int child : state.children) ::kill(child, SIGTERM);
  for (const int child : state.children) ::waitpid(child, nullptr, 0);
  for (const DraftPath* draft : state.drafts) draft->remove();
}

[[noreturn]] void give_up() {
  clean_up();
  try {
    if (std::current_exception()) throw;
  } catch (const std::exception& error) {
    for (const char* part : {"evtclone: ", error.what(), "; fewer threads (-j) may help\n"})
      write_all(STDERR_FILENO, part);
    ::_exit(unfinished().exit_code);
  }
  std::abort();
}

[[noreturn]] void clean_up_after(sigset_t signals) {
  int signal = 0;
  sigwait(&signals, &signal);
  unfinished().steps.lock();
  clean_up();
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  ::raise(signal);
  ::_exit(128 + signal);
}

} // namespace

void handle_interruptions(int exit_code) {
  unfinished().exit_code = exit_code;
  std::set_terminate(give_up);
  sigset_t signals{};
  sigemptyset(&signals);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP})
    if (struct sigaction action{}; sigaction(signal, nullptr, &action) == 0 && action.sa_handler != SIG_IGN)
      sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  try {
    std::thread(clean_up_after, signals).detach();
  } catch (const std::system_error&) {
    pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  }
}

Uninterrupted hold_interruptions() { return Uninterrupted(unfinished().steps); }

DraftPath::DraftPath(std::filesystem::path path, std::filesystem::path old_folder)
    : path_(std::move(path)), old_folder_(std::move(old_folder)) {
  const std::scoped_lock lock(unfinished().lists);
  unfinished().drafts.insert(this);
}

DraftPath::~DraftPath() {
  const Uninterrupted whole = hold_interruptions();
  remove();
  const std::scoped_lock lock(unfinished().lists);
  unfinished().drafts.erase(this);
}

void DraftPath::remove() const {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
  if (old_folder_.empty()) return;
  // By length, since `$TMPDIR/` is not equal to `$TMPDIR`.
  for (auto made = path_.parent_path(); made.native().size() > old_folder_.native().size(); made = made.parent_path())
    ::rmdir(made.c_str());
}

WatchedChild::WatchedChild(int process) : process_(process) {
  const std::scoped_lock lock(unfinished().lists);
  unfinished().children.insert(process_);
}

WatchedChild::~WatchedChild() {
  const std::scoped_lock lock(unfinished().lists);
  unfinished().children.erase(process_);
}

} // namespace evtclone

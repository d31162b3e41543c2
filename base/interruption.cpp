#include "base/interruption.h"

#include <csignal>
#include <mutex>
#include <set>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>
#include <utility>

namespace evtclone {
namespace {

struct Unfinished {
  std::shared_mutex steps;
  std::mutex lists;
  std::multiset<std::filesystem::path> drafts;
  std::set<int> children;
};

/// Never destroyed, since a signal may come while the program exits.
Unfinished& unfinished() {
  static auto* const state = new Unfinished;
  return *state;
}

[[noreturn]] void clean_up_after(sigset_t signals) {
  int signal = 0;
  sigwait(&signals, &signal);
  Unfinished& state = unfinished();
  state.steps.lock();
  state.lists.lock();
  for (const int child : state.children) ::kill(child, SIGTERM);
  for (const int child : state.children) ::waitpid(child, nullptr, 0);
  std::error_code ignored;
  for (const std::filesystem::path& draft : state.drafts) std::filesystem::remove_all(draft, ignored);
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  ::raise(signal);
  ::_exit(128 + signal);
}

} // namespace

void handle_interruptions() {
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

DraftPath::DraftPath(std::filesystem::path path) : path_(std::move(path)) {
  const std::scoped_lock lock(unfinished().lists);
  unfinished().drafts.insert(path_);
}

DraftPath::~DraftPath() {
  const Uninterrupted whole = hold_interruptions();
  std::error_code ignored;
  if (!is_kept_) std::filesystem::remove_all(path_, ignored);
  keep();
}

void DraftPath::keep() {
  const std::scoped_lock lock(unfinished().lists);
  if (!std::exchange(is_kept_, true)) unfinished().drafts.extract(path_);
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

#include "base/interruption.h"

#include <csignal>
#include <mutex>
#include <set>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

namespace evtclone {
namespace {

struct Unfinished {
  std::shared_mutex steps;
  std::mutex lists;
  std::set<const DraftPath*> drafts;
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
  for (const DraftPath* draft : state.drafts) draft->remove();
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

DraftPath::DraftPath(std::filesystem::path path, bool with_new_folders) : path_(std::move(path)) {
  std::error_code ignored;
  for (auto folder = path_.parent_path(); with_new_folders && folder.has_relative_path() && !exists(folder, ignored);
       folder = folder.parent_path())
    new_folders_.push_back(folder);
  const std::scoped_lock lock(unfinished().lists);
  unfinished().drafts.insert(this);
}

DraftPath::~DraftPath() {
  const Uninterrupted whole = hold_interruptions();
  if (!is_kept_) remove();
  keep();
}

void DraftPath::keep() {
  const std::scoped_lock lock(unfinished().lists);
  is_kept_ = true;
  unfinished().drafts.erase(this);
}

void DraftPath::remove() const {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
  for (const std::filesystem::path& folder : new_folders_) ::rmdir(folder.c_str());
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

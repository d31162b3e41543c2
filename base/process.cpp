#include "base/process.h"

#include "base/error.h"
#include "base/interruption.h"

#include <csignal>
#include <cstdio>
#include <memory>
#include <optional>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace evtclone {
namespace {

/// A file with no name. Unlike a pipe it never fills, so neither side waits for the other.
class ScratchFile {
public:
  explicit ScratchFile(std::string_view contents = "") : file_(std::tmpfile(), std::fclose) {
    if (!file_ || std::fwrite(contents.data(), 1, contents.size(), file_.get()) != contents.size() ||
        std::fseek(file_.get(), 0, SEEK_SET) != 0)
      throw Failure("cannot write a temporary file: " + std::generic_category().message(errno));
  }

  int descriptor() const { return fileno(file_.get()); }
  std::string contents() const {
    std::string bytes(static_cast<std::size_t>(lseek(descriptor(), 0, SEEK_END)), '\0');
    for (std::size_t filled = 0; filled < bytes.size();) {
      const ssize_t count = pread(descriptor(), &bytes[filled], bytes.size() - filled, static_cast<off_t>(filled));
      if (count <= 0) throw Failure("cannot read a temporary file");
      filled += static_cast<std::size_t>(count);
    }
    return bytes;
  }

private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

} // namespace

ProgramOutput run_program(std::vector<std::string> words, std::string_view input) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);

  const ScratchFile in(input);
  const ScratchFile out;
  const ScratchFile err;
  posix_spawn_file_actions_t actions{};
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, in.descriptor(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, out.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, err.descriptor(), STDERR_FILENO);
  // This program blocks the signals that interrupt it.
  posix_spawnattr_t attributes{};
  sigset_t unblocked{};
  sigemptyset(&unblocked);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &unblocked);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  pid_t child = 0;
  std::optional<WatchedChild> watched;
  int refusal = 0;
  {
    const Uninterrupted whole = hold_interruptions();
    refusal = posix_spawnp(&child, pointers[0], &actions, &attributes, pointers.data(), environ);
    if (refusal == 0) watched.emplace(child);
  }
  int status = 0;
  const bool has_run = watched && waitpid(child, &status, 0) == child;
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (refusal == EAGAIN || refusal == ENOMEM)
    throw Failure("cannot start " + words[0] + ": " + std::generic_category().message(refusal));
  if (!has_run) return {program_not_found};
  constexpr int signalled = 128;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : signalled + WTERMSIG(status), out.contents(), err.contents()};
}

} // namespace evtclone

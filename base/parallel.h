// Parallel loops. Each iteration writes only its own results, so no output depends on the number of threads.
#pragma once

#include "base/handle.h"

#include <functional>
#include <memory>

namespace evtclone {

/// Threads that the loops may use; `thread` below is less than this.
u32 thread_count();
u32 current_thread();

/// Calls `body(index, thread)` for each index below `count`. Iterations on one thread never interleave.
void run_parallel(u32 count, const std::function<void(u32 index, u32 thread)>& body);

/// The same for iterations whose cost differs widely. The dearest start first, so that no thread is left with one at
/// the end.
void run_largest_first(u32 count, const std::function<u64(u32 index)>& cost,
                       const std::function<void(u32 index, u32 thread)>& body);

/// Runs two jobs side by side, so that each can use the threads that the other leaves idle. If both throw, the first's
/// exception is passed on.
void run_together(const std::function<void()>& first, const std::function<void()>& second);

template <Handle Id, class Body> void for_each_parallel(IdRange<Id> ids, Body body) {
  run_parallel(ids.size(), [&](u32 index, u32) { body(ids[index]); });
}

/// The same, with working memory that each thread gets from `make` and keeps for the whole loop.
template <Handle Id, class Make, class Body> void for_each_parallel(IdRange<Id> ids, Make make, Body body) {
  std::vector<std::unique_ptr<decltype(make())>> scratch(thread_count());
  run_parallel(ids.size(), [&](u32 index, u32 thread) {
    if (!scratch[thread]) scratch[thread] = std::make_unique<decltype(make())>(make());
    body(ids[index], *scratch[thread]);
  });
}

/// Runs `job` with at most `threads` threads (0 for one on each core), all with stacks of at least `stack_size` bytes.
void run_with_threads(u32 threads, std::size_t stack_size, const std::function<void()>& job);

} // namespace evtclone

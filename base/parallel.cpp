#include "base/parallel.h"

#include "base/error.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <pthread.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/parallel_invoke.h>
#include <tbb/task_arena.h>

#ifdef EVTCLONE_SANITIZE_THREADS
#include <sanitizer/tsan_interface.h>
#endif

namespace evtclone {
namespace {

/// Debian's TBB is not built for ThreadSanitizer. So this file is not either, and tells it what comes before what.
class Handoff {
public:
#ifdef EVTCLONE_SANITIZE_THREADS
  void give() { __tsan_release(this); }
  void take() { __tsan_acquire(this); }
#else
  void give() {}
  void take() {}
#endif
};

} // namespace

u32 thread_count() { return static_cast<u32>(tbb::this_task_arena::max_concurrency()); }

u32 current_thread() { return static_cast<u32>(std::max(0, tbb::this_task_arena::current_thread_index())); }

void run_parallel(u32 count, const std::function<void(u32, u32)>& body) {
  if (count == 1) return body(0, current_thread());
  Handoff fork;
  Handoff join;
  fork.give();
  // Isolation keeps a thread that waits for an inner loop from starting another iteration of the outer one.
  tbb::this_task_arena::isolate([&] {
    tbb::parallel_for(tbb::blocked_range<u32>(0, count), [&](const tbb::blocked_range<u32>& range) {
      const u32 thread = current_thread();
      fork.take();
      for (u32 index = range.begin(); index < range.end(); ++index) body(index, thread);
      join.give();
    });
  });
  join.take();
}

void run_largest_first(u32 count, const std::function<u64(u32)>& cost, const std::function<void(u32, u32)>& body) {
  std::vector<std::pair<u64, u32>> order(count);
  for (u32 index = 0; index < count; ++index) order[index] = {~cost(index), index};
  std::ranges::sort(order);
  std::atomic<u32> next = 0;
  run_parallel(std::min(count, thread_count()), [&](u32, u32 thread) {
    for (u32 turn = next++; turn < count && !tbb::is_current_task_group_canceling(); turn = next++)
      body(order[turn].second, thread);
  });
}

void run_together(const std::function<void()>& first, const std::function<void()>& second) {
  std::array<std::exception_ptr, 2> failures;
  Handoff fork;
  Handoff join;
  const auto guarded = [&](const std::function<void()>& job, std::exception_ptr& failure) {
    return [&] {
      fork.take();
      try {
        job();
      } catch (...) {
        failure = std::current_exception();
      }
      join.give();
    };
  };
  fork.give();
  tbb::parallel_invoke(guarded(second, failures[1]), guarded(first, failures[0]));
  join.take();
  for (const std::exception_ptr& failure : failures)
    if (failure) std::rethrow_exception(failure);
}

void run_with_threads(u32 threads, std::size_t stack_size, const std::function<void()>& job) {
  // Threads beyond the cores only help to wait for other programs, and each reserves memory.
  constexpr u32 most_beyond_cores = 16;
  const auto cores = static_cast<u32>(tbb::info::default_concurrency());
  const u32 count = threads > 0 ? std::min(threads, cores + most_beyond_cores) : cores;
  const tbb::global_control parallelism(tbb::global_control::max_allowed_parallelism, count);
  const tbb::global_control stacks(tbb::global_control::thread_stack_size, stack_size);
  std::exception_ptr failure;
  std::function<void()> guarded = [&] {
    try {
      tbb::task_arena(static_cast<int>(count)).execute(job);
    } catch (...) {
      failure = std::current_exception();
    }
  };

  // The calling thread's stack cannot be enlarged, so the job gets a thread of its own.
  pthread_attr_t attributes{};
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_size);
  pthread_t thread{};
  const auto start = [](void* function) -> void* {
    return (*static_cast<std::function<void()>*>(function))(), nullptr;
  };
  const int error = pthread_create(&thread, &attributes, start, &guarded);
  pthread_attr_destroy(&attributes);
  if (error != 0) throw Failure("cannot start a thread: " + std::generic_category().message(error));
  pthread_join(thread, nullptr);
  if (failure) std::rethrow_exception(failure);
}

} // namespace evtclone

// All of the library's own use of oneTBB.
#include <tbb/global_control.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>

#include "api/internal.hpp"

namespace bicert {

void with_threads(int jobs, const std::function<void()>& work) {
  guarded([&] {
    // oneTBB prints a warning when asked for more threads than it may use.
    const auto cores = static_cast<int>(
        tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism));
    // A new arena hands the environment of the thread that makes it to each of its workers.
    tbb::task_arena(jobs == 0 ? cores : std::min(jobs, cores)).execute(work);
  });
}

int thread_count() { return tbb::this_task_arena::max_concurrency(); }

void for_each_index(std::size_t count, const std::function<void(std::size_t)>& work) {
  std::atomic<std::size_t> next = 0;
  const auto drain = [&] {
    try {
      // Isolated, a thread that waits inside one piece of work never starts another, whose time
      // would count against the first one's limit.
      for (std::size_t i = next++; i < count; i = next++) {
        tbb::this_task_arena::isolate([&] { work(i); });
      }
    } catch (...) {
      next = count;
      throw;
    }
  };
  const std::size_t threads = std::min<std::size_t>(count, tbb::this_task_arena::max_concurrency());
  if (threads <= 1) return drain();
  tbb::task_group group;
  for (std::size_t i = 1; i < threads; ++i) group.run(drain);
  group.run_and_wait(drain);
}

}  // namespace bicert

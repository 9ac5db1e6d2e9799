#include "solve/search/parallel.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include "numeric/environment.hpp"

namespace bicert::solver::search {

void in_parallel(std::size_t count, const std::function<void(std::size_t)>& body) {
  if (count == 1) return body(0);
  // While it waits, this thread must not take up another model of a batch: that model's time would
  // count against this one's limit.
  tbb::this_task_arena::isolate([&] {
    tbb::parallel_for(std::size_t{0}, count, [&](std::size_t i) {
      const numeric::DefaultEnvironment environment;
      body(i);
    });
  });
}

}  // namespace bicert::solver::search

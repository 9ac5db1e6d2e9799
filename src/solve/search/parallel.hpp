// The search's one use of threads.
#pragma once

#include <cstddef>
#include <functional>

namespace bicert::solver::search {

/// Calls `body` on 0 to count - 1, in any order, on the threads of the caller's oneTBB arena.
void in_parallel(std::size_t count, const std::function<void(std::size_t)>& body);

}  // namespace bicert::solver::search

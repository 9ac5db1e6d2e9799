// The Newton loop in double allocates nothing: a longer run makes no more allocations.
#include <cstdlib>

#include "runs.hpp"
#include "solve/newton/engine.hpp"
#include "solve/newton/settings.hpp"

// The sanitizers bring their own malloc.
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)

namespace {
thread_local long allocations = 0;
}

extern "C" void* __libc_malloc(std::size_t size);
extern "C" void* malloc(std::size_t size) noexcept {
  ++allocations;
  return __libc_malloc(size);
}

namespace bicert::solver {
namespace {

TEST(Allocation, NoneInTheNewtonLoop) {
  // There is no zero, and the idle variable makes W singular, so every kind of step is taken.
  const Loaded model(
      "leader: var x; var idle; minimize F: x^3/3 + x + y^2;"
      "follower: var y >= 0, <= 9; minimize f: (y - 2)^4;");
  const auto engine = make_double_engine(model.system.compiled());
  for (const Method method : {Method::paper, Method::safeguarded}) {
    for (const bool proximal : {false, true}) {
      const auto allocations_in = [&](int steps) {
        ZeroOptions options;
        options.method = method;
        options.iteration_limit = steps;
        const long before = allocations;
        const Attempt attempt = engine->descend({1, {}, Direction::start, options, proximal});
        const long made = allocations - before;
        EXPECT_EQ(attempt.iterations, steps);
        return made;
      };
      // The result is made of rationals, whose allocations depend a little on their values.
      const int all_steps = settings::patience + settings::grace;
      EXPECT_LT(std::abs(allocations_in(all_steps) - allocations_in(2)), 10);
    }
  }
}

}  // namespace
}  // namespace bicert::solver

#endif

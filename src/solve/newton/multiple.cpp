#include "solve/newton/multiple.hpp"

#include "model/input_error.hpp"
#include "solve/newton/newton_engine.hpp"

namespace bicert::solver {
namespace {

/// Sets its own precision for each call, so that engines of several precisions can share a thread.
class MultipleEngine final : public Engine {
 public:
  MultipleEngine(const ZeroSystem::Compiled& system, int digits)
      : system_(system), digits_(digits) {}
  ~MultipleEngine() override { mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); }

  Attempt descend(const Task& task) override {
    const WorkingPrecision precision(digits_, &task.options.deadline);
    try {
      if (!engine_) engine_ = std::make_unique<NewtonEngine<Multiple>>(system_);
      return engine_->descend(task);
    } catch (const OutOfTime&) {
      Attempt attempt = engine_ ? engine_->salvage() : Attempt();
      if (!attempt.zeta.empty()) return attempt;
      attempt =
          make_double_engine(system_)->descend(task);  // with no time left, it gives the start
      if (attempt.converged()) attempt.status = ZeroStatus::time_limit;
      return attempt;
    }
  }

 private:
  const ZeroSystem::Compiled& system_;
  int digits_;
  std::unique_ptr<NewtonEngine<Multiple>> engine_;
};

}  // namespace

void require_room_for(const ZeroSystem::Compiled& system, int digits) {
  const std::size_t numbers = system.values.instructions().size() + 4 * system.pattern.size() +
                              system.derivatives.instructions().size() + 20 * system.size;
  if (const std::size_t gigabytes = numbers * (digits / 2 + 50) >> 30U; gigabytes >= 8) {
    throw model::InputError("this model would need about " + std::to_string(gigabytes) + " GB at " +
                            std::to_string(digits) +
                            " digits, past the limit of 8; ask for fewer digits");
  }
}

std::unique_ptr<Engine> make_multiple_engine(const ZeroSystem::Compiled& system, int digits) {
  require_room_for(system, digits);
  return std::make_unique<MultipleEngine>(system, digits);
}

}  // namespace bicert::solver

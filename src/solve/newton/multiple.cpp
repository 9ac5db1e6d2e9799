#include "solve/newton/multiple.hpp"

#include "model/input_error.hpp"
#include "solve/newton/newton_engine.hpp"

namespace bicert::solver {
namespace {

/// Sets its own precision for each call, so that engines of several precisions can share a thread.
class MultipleEngine final : public Engine {
 public:
  MultipleEngine(const ZeroSystem::Compiled& system, int digits) : digits_(digits) {
    const WorkingPrecision precision(digits_);
    engine_ = std::make_unique<NewtonEngine<Multiple>>(system);
  }
  ~MultipleEngine() override { mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); }

  Attempt descend(const Task& task) override {
    const WorkingPrecision precision(digits_);
    return engine_->descend(task);
  }

 private:
  int digits_;
  std::unique_ptr<Engine> engine_;
};

}  // namespace

std::unique_ptr<Engine> make_multiple_engine(const ZeroSystem::Compiled& system, int digits) {
  const std::size_t numbers = system.values.instructions().size() + 4 * system.pattern.size() +
                              system.derivatives.instructions().size() + 20 * system.size;
  if (const std::size_t gigabytes = numbers * (digits / 2 + 50) >> 30U; gigabytes >= 8) {
    throw model::InputError("this model would need about " + std::to_string(gigabytes) + " GB at " +
                            std::to_string(digits) +
                            " digits, past the limit of 8; ask for fewer digits");
  }
  return std::make_unique<MultipleEngine>(system, digits);
}

}  // namespace bicert::solver

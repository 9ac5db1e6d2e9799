#include "solve/newton/identities.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <array>

#include "model/input_error.hpp"
#include "numeric/mpfr_caches.hpp"
#include "solve/newton/identity_list.hpp"

namespace bicert::solver {
namespace {

using numeric::Rational;

struct Accuracy {
  int digits;
  long step_digits;
};
/// The second leaves room for values up to 1e300, and for curvatures up to 1e100.
constexpr std::array accuracies{Accuracy{120, 40}, Accuracy{800, 250}};

/// Tests of simpler cases for one counterexample: enough to halve its way through any model.
constexpr int shrinking_tests = 400;

class IdentityTest {
 public:
  IdentityTest(const Identity& identity, const ZeroSystem::Compiled& system,
               const IdentityCases& cases, const IdentityRun& run)
      : identity_(identity), system_(system), cases_(cases), run_(run) {}

  IdentityOutcome outcome(std::uint64_t stream) {
    IdentityOutcome outcome{identity_.name, identity_.statement};
    std::seed_seq seed{run_.seed, run_.seed >> 32U, stream};
    std::mt19937_64 random(seed);
    try {
      // A case may be unusable, so up to twice as many are drawn.
      for (std::size_t drawn = 0;
           outcome.cases < run_.cases && drawn / 2 < run_.cases + 5 && !run_.deadline.expired();
           ++drawn) {
        run_case(outcome, random);
      }
      if (outcome.counterexample) shrink(*outcome.counterexample);
    } catch (const model::TimeLimitError&) {
      // The cases so far stand.
    }
    return outcome;
  }

 private:
  void run_case(IdentityOutcome& outcome, std::mt19937_64& random) const {
    // The paper's range is from 1/2 to 128.
    const Rational lambda = run_.lambda.value_or(numeric::fraction(1 + random() % 256, 2));
    std::optional<IdentityCase> drawn = cases_.draw(lambda, identity_.on_kinks, random);
    if (!drawn) return;
    try {
      std::optional<Mismatch> mismatch = test(*drawn);
      ++outcome.cases;
      if (mismatch && outcome.failures++ == 0) {
        outcome.counterexample = {std::move(*drawn), std::move(*mismatch)};
      }
    } catch (const UnusableCase&) {
      return;
    }
  }

  std::optional<Mismatch> test(const IdentityCase& at) const {
    if (!cases_.values_at(at.zeta, at.lambda, accuracies[0].digits)) throw UnusableCase();
    std::optional<Mismatch> mismatch;
    for (const auto& [digits, step_digits] : accuracies) {
      mismatch = identity_.test(
          {system_, cases_, at, digits, numeric::power(10, -step_digits), run_.deadline});
      if (!mismatch) break;
    }
    return mismatch;
  }

  /// Takes the simpler case if it still fails.
  bool adopt(Counterexample& example, IdentityCase simpler) {
    if (tests_left_-- <= 0 || run_.deadline.expired()) return false;
    try {
      std::optional<Mismatch> mismatch = test(simpler);
      if (mismatch) example = {std::move(simpler), std::move(*mismatch)};
      return mismatch.has_value();
    } catch (const UnusableCase&) {
      return false;
    }
  }

  /// Simplifies the entries from `first` to `last` together or, failing that, each half of them.
  template <class Simplify>
  void simplify(Counterexample& example, std::vector<Rational> IdentityCase::*vector,
                std::size_t first, std::size_t last, const Simplify& simpler_value) {
    if (tests_left_ <= 0) return;
    IdentityCase simpler = example.at;
    std::vector<Rational>& values = simpler.*vector;
    for (std::size_t i = first; i < last; ++i) values[i] = simpler_value(values[i]);
    if (values == example.at.*vector || adopt(example, std::move(simpler))) return;
    if (last - first == 1) return;
    simplify(example, vector, first, (first + last) / 2, simpler_value);
    simplify(example, vector, (first + last) / 2, last, simpler_value);
  }

  void shrink(Counterexample& example) {
    if (!run_.lambda) adopt(example, {example.at.zeta, example.at.direction, 1});
    const auto zero = [](const Rational&) { return Rational(0); };
    const auto one = [](const Rational& t) { return Rational(t == 0 ? 0 : 1); };
    const auto short_fraction = [](const Rational& t) {
      const Rational margin = abs(t) / 8;
      return t == 0 ? t : numeric::simplest_between(t - margin, t + margin);
    };
    for (const auto vector : {&IdentityCase::direction, &IdentityCase::zeta}) {
      simplify(example, vector, 0, system_.size, zero);
      simplify(example, vector, 0, system_.size, one);
      simplify(example, vector, 0, system_.size, short_fraction);
    }
  }

  const Identity& identity_;
  const ZeroSystem::Compiled& system_;
  const IdentityCases& cases_;
  const IdentityRun& run_;
  int tests_left_ = shrinking_tests;
};

}  // namespace

std::vector<IdentityOutcome> test_identities(const model::Problem& problem,
                                             const ZeroSystem::Compiled& system,
                                             const IdentityRun& run) {
  const IdentityCases cases(problem, system);
  const std::span<const Identity> list = identity_list();
  std::vector<IdentityOutcome> outcomes(list.size());
  // Under a time limit each identity gets its share, so that none goes untested.
  const double share =
      run.deadline.seconds_left() /
      std::ceil(static_cast<double>(list.size()) / tbb::this_task_arena::max_concurrency());
  tbb::parallel_for(std::size_t{0}, list.size(), [&](std::size_t k) {
    numeric::free_mpfr_caches_with_thread();
    IdentityRun own = run;
    own.deadline = run.deadline.within(share);
    outcomes[k] = IdentityTest(list[k], system, cases, own).outcome(k);
  });
  return outcomes;
}

}  // namespace bicert::solver

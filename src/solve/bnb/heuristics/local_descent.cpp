// From the LP's solution, the follower's true reply and a descent of the local search.
#include "solve/bnb/heuristics/heuristics.hpp"

namespace bicert::solver::bnb {
namespace {

class LocalDescent : public Heuristic {
 public:
  using Heuristic::Heuristic;

  void search(double /*work*/) override {
    // One descent for each task from a solution that still violates a pair is enough.
    if (!at.is_complementary() && std::exchange(has_descended_, true)) return;
    const std::vector<double> end =
        at.setup.oracle->descend(at.whole_point(at.solution()), at.domain.work);
    if (!end.empty()) at.accept(at.relaxation.values_at(end));
  }

 private:
  bool has_descended_ = false;
};

}  // namespace

std::unique_ptr<Heuristic> make_local_descent(Context& at) {
  return at.setup.oracle != nullptr ? std::make_unique<LocalDescent>(at) : nullptr;
}

}  // namespace bicert::solver::bnb

// From the LP's solution, the follower's true reply and a descent of the local search.
#include "solve/bnb/heuristics/heuristics.hpp"

namespace bicert::solver::bnb {
namespace {

class LocalDescent : public Heuristic {
 public:
  using Heuristic::Heuristic;

  void search(double /*work*/) override {
    std::vector<double> start(at.solution().begin(), at.solution().end());
    // A degenerate LP returns the same corner again and again, so half the starts lie elsewhere.
    const bool is_drawn = at.depth > 0 && at.random.uniform() < 0.5;
    for (int j = 0; is_drawn && j < at.relaxation.unknowns &&
                    at.relaxation.unknown_of(j) < at.study.node->problem().n();
         ++j) {
      if (at.domain.is_bounded(j))
        start[j] = std::lerp(at.domain.lower(j), at.domain.upper(j), at.random.uniform());
    }
    const std::vector<double> end = at.setup.oracle->descend(at.whole_point(start), at.domain.work);
    if (!end.empty()) at.accept(at.relaxation.values_at(end));
  }
};

}  // namespace

std::unique_ptr<Heuristic> make_local_descent(Context& at) {
  return at.setup.oracle != nullptr ? std::make_unique<LocalDescent>(at) : nullptr;
}

}  // namespace bicert::solver::bnb

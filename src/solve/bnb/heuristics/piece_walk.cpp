// For linear followers: descents over their pieces, from the LP's x and from the incumbent with
// some of its x drawn anew (iterated local search: Lourenco, Martin and Stuetzle, 2003).
#include <cmath>

#include "solve/bnb/heuristics/heuristics.hpp"
#include "solve/follower/linear_pieces.hpp"

namespace bicert::solver::bnb {
namespace {

/// It moves on to a point that is about this much worse, too: the best ones lie in narrow valleys.
constexpr double tolerated_loss = 0.05;

class PieceWalk : public Heuristic {
 public:
  using Heuristic::Heuristic;

  void search(double work) override {
    // A call builds an LP, so it waits until it can do more than that.
    if (std::exchange(has_run_, true)) return;
    const double limit = at.domain.work + work;
    LinearPieces pieces(at);
    const auto descend = [&](std::span<const double> start) {
      std::optional<std::vector<double>> end = pieces.descend(start);
      if (end && at.goal.is_improved_by((*end)[at.relaxation.target])) at.offer(*end);
      return end;
    };
    descend(at.solution());
    if (!at.goal.incumbent || pieces.leader().empty()) return;
    Incumbent centre = *at.goal.incumbent;
    while (at.domain.work < limit && !at.deadline.expired() &&
           at.lp.value() < at.goal.closing_value()) {
      const std::optional<std::vector<double>> end =
          descend(shaken(centre.values, pieces.leader()));
      const double allowed =
          tolerated_loss * std::abs(centre.value) * -std::log(at.random.uniform());
      if (end && (*end)[at.relaxation.target] <= centre.value + allowed)
        centre = {*end, (*end)[at.relaxation.target]};
    }
  }

 private:
  /// From one entry to all of them, each order of magnitude as often as another.
  std::vector<double> shaken(std::vector<double> x, std::span<const int> leader) {
    const auto size = static_cast<double>(leader.size());
    double typical = 1;
    for (const int j : leader) typical = std::max(typical, std::abs(x[j]));
    for (auto draws = std::lround(std::pow(size, at.random.uniform())); draws > 0; --draws) {
      const int j = leader[static_cast<std::size_t>(size * at.random.uniform())];
      auto [low, high] = at.known.root_box[j];
      if (std::isinf(low)) low = x[j] - typical;
      if (std::isinf(high)) high = x[j] + typical;
      x[j] = low + (high - low) *
                       std::clamp(2 * at.random.uniform() - 0.5, 0.0, 1.0);  // half at the ends
    }
    return x;
  }

  bool has_run_ = false;
};

}  // namespace

std::unique_ptr<Heuristic> make_piece_walk(Context& at) {
  return at.relaxation.pairs.empty() ? nullptr : std::make_unique<PieceWalk>(at);
}

}  // namespace bicert::solver::bnb

#include "solve/global/point_finder.hpp"

#include <cmath>

namespace bicert::solver::global {

void PointFinder::offer(std::span<const double> solution, Offer how) {
  const model::Problem& problem = root_.node.problem();
  Trial trial =
      search_.try_point(solution.first(problem.n()), solution.subspan(problem.n(), problem.m()),
                        solution.subspan(problem.n() + problem.m(), problem.q()), how);
  work.all += trial.work;
  if (!trial.best) return;
  const double value = trial.best->value;
  if (value + value_accuracy * std::max(1.0, std::abs(value)) >= best) return;
  best = value;
  trials.push_back(std::move(trial));
}

void PointFinder::take(std::span<const double> solution, bool may_descend) {
  if (root_.is_complete) offer(solution, Offer::as_it_is);
  if (may_descend && !root_.is_linear) offer(solution, Offer::descend);
}

std::optional<std::vector<double>> PointFinder::descend_linearly(std::span<const double> x) {
  if (!pieces_) pieces_.emplace(root_, box_, work, deadline_);
  std::optional<std::vector<double>> end = pieces_->descend(x);
  if (end && (*end)[root_.node.objective()] < best) offer(*end, Offer::as_it_is);
  return end;
}

void PointFinder::descend(std::span<const double> solution) {
  if (!root_.is_linear) return offer(solution, Offer::descend);
  descend_linearly(solution.first(root_.node.problem().n()));
}

// It moves on to a point that is a little worse, too: the best ones lie in narrow valleys.
void PointFinder::shake(search::Random random, double limit) {
  constexpr double tolerated_loss = 0.05;
  const std::optional<Candidate> start = search_.best();
  if (!start || start->x.empty()) return;
  std::vector<double> centre = start->x;
  double value = start->value;
  while (work.all < limit && !deadline_.expired()) {
    std::vector<double> x = centre;
    // From one entry to all of them, each order of magnitude as often as another.
    const auto size = static_cast<double>(x.size());
    for (auto draws = std::lround(std::pow(size, random.uniform())); draws > 0; --draws) {
      const auto i = static_cast<std::size_t>(size * random.uniform());
      const double reach = 1 + std::abs(x[i]);
      const double low = std::isinf(box_[i].lower()) ? x[i] - reach : box_[i].lower();
      const double high = std::isinf(box_[i].upper()) ? x[i] + reach : box_[i].upper();
      x[i] = low +
             (high - low) * std::clamp(2 * random.uniform() - 0.5, 0.0, 1.0);  // half at the ends
    }
    const std::optional<std::vector<double>> end = descend_linearly(x);
    const double allowed = tolerated_loss * std::abs(value) * -std::log(random.uniform());
    if (!end || (*end)[root_.node.objective()] > value + allowed) continue;
    value = (*end)[root_.node.objective()];
    std::copy_n(end->begin(), centre.size(), centre.begin());
  }
}

}  // namespace bicert::solver::global

#include "solve/nlp/sampling.hpp"
#include "solve/nlp/tolerances.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

namespace bicert::solver::search {

std::vector<Vector> sample(const Box& box, std::span<const double> centre, std::size_t count,
                           Random& random) {
  constexpr std::array<double, 8> scales = {2, 0.5, 5, 1, 20, 3, 0.1, 200};
  // A range wider than `usual_width` times the centre is more likely a stand-in for no bound, so
  // only one sample in `wide_period` spreads over it.
  constexpr double usual_width = 50, widest = 1e9;
  // One sample in `corner_period` is mostly at corners; the others are at an end now and then.
  constexpr std::size_t wide_period = 3, corner_period = 4;
  constexpr double usual_overshoot = 0.06;
  std::vector<Vector> points(count, Vector(centre.size()));
  std::vector<std::size_t> strata(count);
  std::iota(strata.begin(), strata.end(), 0);
  for (std::size_t i = 0; i < centre.size(); ++i) {
    const double lower = box.lower[i];
    const double upper = std::max(lower, box.upper[i]);
    const double middle = std::clamp(centre[i], lower, upper);
    const double size = std::max(1.0, std::abs(middle));
    // A Latin hypercube: each variable meets each of `count` equal parts of its range once.
    for (std::size_t k = count; k > 1; --k) {
      std::swap(strata[k - 1],
                strata[static_cast<std::size_t>(random.uniform() * static_cast<double>(k))]);
    }
    for (std::size_t k = 0; k < count; ++k) {
      const double u =
          (static_cast<double>(strata[k]) + random.uniform()) / static_cast<double>(count);
      const bool spread = upper - lower <= (k % wide_period == 0 ? widest : usual_width) * size;
      const double radius = scales[k % scales.size()] * size;
      const double from = spread ? lower : std::max(lower, middle - radius);
      const double to = spread ? upper : std::min(upper, middle + radius);
      // Minimizers of concave functions lie at the ends, so the draw overshoots them.
      const double overshoot =
          (k + 1) % corner_period == 0 && centre.size() > 1 ? 1 : usual_overshoot;
      points[k][i] = std::clamp(from + (u + (2 * u - 1) * overshoot) * (to - from), lower, upper);
    }
  }
  return points;
}

std::vector<std::size_t> most_isolated(std::span<const Vector> points, std::size_t count) {
  Vector isolation(points.size(), std::numeric_limits<double>::infinity());
  for (std::size_t k = 1; k < points.size(); ++k) {
    for (std::size_t better = 0; better < k; ++better) {
      isolation[k] = std::min(isolation[k], distance(points[k], points[better]));
    }
  }
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t k) { return std::pair(-isolation[k], k); });
  while (!order.empty() && (order.size() > count || isolation[order.back()] < resolution)) {
    order.pop_back();
  }
  return order;
}

double distance(std::span<const double> a, std::span<const double> b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double size = std::max({1.0, std::abs(a[i]), std::abs(b[i])});
    largest = std::max(largest, std::abs(a[i] - b[i]) / size);
  }
  return largest;
}

}  // namespace bicert::solver::search

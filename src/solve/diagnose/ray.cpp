#include "solve/diagnose/ray.hpp"

#include <algorithm>
#include <cmath>

#include "numeric/linear/simplex.hpp"
#include "solve/refine/affine_system.hpp"
#include "verify/rewrite/integers.hpp"
#include "verify/unbounded/ray.hpp"

namespace bicert::solver {
namespace {

using numeric::Rational;
using numeric::Real;
using numeric::Row;

/// For each exact linear program: a few tenths of a second.
constexpr long ray_work = 10'000'000;
/// An entry below this share of the largest one has not gone along the ray.
constexpr double resting_share = 1e-6;

/// Affine functions, as in AffineSystem, each zero or at most zero.
struct Polyhedron {
  std::size_t size;
  std::vector<Row> zero, nonpositive;

  /// A point, followed by 1.
  std::optional<std::vector<Real>> find_point(const numeric::Deadline& deadline) const {
    numeric::Matrix all{size + 1, zero};
    all.rows.insert(all.rows.end(), nonpositive.begin(), nonpositive.end());
    numeric::ConeProblem cone{transpose(all), {}, std::vector<bool>(size, true)};
    cone.constant = std::move(cone.vectors.rows.back());
    cone.vectors.rows.pop_back();
    for (std::size_t i = zero.size(); i < all.rows.size(); ++i) {
      cone.vectors.rows.push_back({{i, 1}});
      cone.free.push_back(false);
    }
    numeric::Budget budget(ray_work, deadline);
    numeric::ConeSolution found = solve_in_cone(cone, budget);
    if (!found.solved() || !std::ranges::all_of(found.weights, &Real::is_exact))
      return std::nullopt;
    found.weights.resize(size);
    found.weights.emplace_back(1);
    return std::move(found.weights);
  }

  Polyhedron recession_cone() const {
    Polyhedron cone = *this;
    for (auto* rows : {&cone.zero, &cone.nonpositive}) {
      for (Row& row : *rows) erase(row, size);
    }
    return cone;
  }
};

class RaySearch {
 public:
  /// `system` is the problem's, or with `held` that of the problem with its integers fixed.
  RaySearch(const model::Problem& problem, const AffineSystem& system,
            const std::vector<Row>& slopes, const Candidate& far, bool held,
            const numeric::Deadline& deadline)
      : problem_(problem),
        slopes_(slopes),
        deadline_(deadline),
        piece_{system.size, system.stationarity, {}} {
    for (const auto* block : {&far.x, &far.y, &far.multipliers}) {
      for (const double entry : *block) far_.emplace_back(Rational(entry));
    }
    far_.emplace_back(1);
    for (std::size_t i = 0; i < problem.p(); ++i) {
      (problem.leader.rows[i].equality ? piece_.zero : piece_.nonpositive)
          .push_back(system.leader_rows[i]);
    }
    for (std::size_t j = 0; j < problem.q(); ++j) {
      const bool is_tight = problem.g()[j].equality || far.multipliers[j] > 0;
      (is_tight ? piece_.zero : piece_.nonpositive).push_back(system.follower_rows[j]);
      if (problem.g()[j].equality) continue;
      (is_tight ? piece_.nonpositive : piece_.zero)
          .push_back({{problem.n() + problem.m() + j, -1}});
    }
    cone_ = piece_.recession_cone();
    for (std::size_t i = 0; i < problem.n(); ++i) {
      if (!problem.leader.variables[i].integer) continue;
      Row& whole = piece_.zero.emplace_back(Row{{i, 1}});
      numeric::append(whole, piece_.size, Real(Rational(-std::round(far.x[i]))));
      if (held) cone_.zero.push_back({{i, 1}});
    }
  }

  std::optional<ProvedRay> run() const {
    Polyhedron falling = cone_;
    Row& slope = falling.zero.emplace_back();
    for (std::size_t i = 0; i < slopes_.size(); ++i)
      numeric::append(slope, i, times(slopes_[i], far_));
    slope.push_back({piece_.size, 1});
    if (!falling.find_point(deadline_)) return std::nullopt;

    // A quadratic F may turn up again, unless it is linear along the direction, or that is `far`'s.
    Polyhedron linear = falling;
    for (const Row& row : slopes_) linear.zero.push_back(numeric::slice(row, 0, piece_.size));
    Polyhedron like_far = falling;
    double largest = 0;
    for (const Real& entry : far_) largest = std::max(largest, std::abs(entry.approximate()));
    for (std::size_t i = 0; i < piece_.size; ++i) {
      if (std::abs(far_[i].approximate()) < resting_share * largest)
        like_far.zero.push_back({{i, 1}});
    }
    for (const Polyhedron* directions : {&linear, &like_far, &falling}) {
      const std::optional<std::vector<Real>> direction = directions->find_point(deadline_);
      if (auto ray = direction ? along(*direction) : std::nullopt) return ray;
    }
    return std::nullopt;
  }

 private:
  /// From any point of the piece, or else from one at which F falls as it does at `far`.
  std::optional<ProvedRay> along(const std::vector<Real>& direction) const {
    Polyhedron steep = piece_;
    Row& slope = steep.nonpositive.emplace_back(Row{{piece_.size, Real(numeric::fraction(1, 2))}});
    for (std::size_t i = 0; i < slopes_.size(); ++i) add_multiple(slope, direction[i], slopes_[i]);
    for (const Polyhedron* starts : std::array<const Polyhedron*, 2>{&piece_, &steep}) {
      const std::optional<std::vector<Real>> start = starts->find_point(deadline_);
      if (!start) break;
      ProvedRay found;
      for (std::size_t i = 0; i < piece_.size; ++i) found.ray.push_back((*start)[i].exact());
      const Rational scale = scale_of(direction);
      for (std::size_t i = 0; i < piece_.size; ++i)
        found.ray.emplace_back(scale * direction[i].exact());
      found.verdict = verifier::decide_unbounded(problem_, found.ray, deadline_);
      if (found.verdict.proved()) return found;
    }
    return std::nullopt;
  }

  /// The largest rate becomes 1, unless the integers need longer steps.
  Rational scale_of(const std::vector<Real>& direction) const {
    Rational largest = 0;
    const std::size_t seen = problem_.uses_duals ? piece_.size : problem_.n() + problem_.m();
    for (std::size_t i = 0; i < seen; ++i)
      largest = std::max<Rational>(largest, abs(direction[i].exact()));
    Rational scale = largest > 0 ? Rational(1 / largest) : 1;
    for (std::size_t i = 0; i < problem_.n(); ++i) {
      if (problem_.leader.variables[i].integer)
        scale *= Rational(scale * direction[i].exact()).get_den();
    }
    return scale;
  }

  const model::Problem& problem_;
  const std::vector<Row>& slopes_;  // of F
  numeric::Deadline deadline_;
  std::vector<Real> far_;
  Polyhedron piece_, cone_{};
};

}  // namespace

std::optional<ProvedRay> find_ray(const model::Problem& problem, const Candidate& far,
                                  const numeric::Deadline& deadline) {
  const auto is_finite = [](const std::vector<double>& block) {
    return std::ranges::all_of(block, [](double entry) { return std::isfinite(entry); });
  };
  if (problem.is_game() || problem.has_integer_follower() ||
      far.multipliers.size() != problem.q() || !is_finite(far.x) || !is_finite(far.y) ||
      !is_finite(far.multipliers)) {
    return std::nullopt;
  }
  const auto search = [&](const model::Problem& form, bool held) -> std::optional<ProvedRay> {
    const std::optional<AffineSystem> system = AffineSystem::of(form, deadline);
    if (!system || !system->objective_slopes) return std::nullopt;
    return RaySearch(problem, *system, *system->objective_slopes, far, held, deadline).run();
  };
  std::optional<ProvedRay> ray = search(problem, false);
  if (ray || !problem.has_integers()) return ray;
  std::vector<Rational> whole;
  whole.reserve(far.x.size());
  for (const double entry : far.x) whole.emplace_back(std::round(entry));
  return search(verifier::with_integers_at(problem, whole), true);
}

}  // namespace bicert::solver

#include "solve/refine/affine_point.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/linear/elimination.hpp"
#include "solve/refine/affine_system.hpp"
#include "solve/refine/exact_solution.hpp"
#include "solve/refine/outcome.hpp"
#include "solve/refine/recover.hpp"
#include "solve/refine/tolerances.hpp"

namespace bicert::solver {
namespace {

using numeric::Matrix;
using numeric::Real;
/// x, y, w and then 1, which multiplies the constant terms.
using Homogeneous = std::vector<Real>;

/// Work for the eliminations: that of a dense system of about 150 unknowns, and then in proportion
/// to the size.
constexpr long least_face_work = 10'000'000, face_work_per_unknown = 2000;
/// Guesses for the error of a simplex method's vertex, the likeliest first.
constexpr std::array<double, 3> vertex_errors = {1e-9, 1e-6, 1e-12};

class Face {
 public:
  Face(const model::Problem& problem, const AffineSystem& system, const std::vector<double>& start,
       double tolerance)
      : problem_(problem),
        system_(system),
        start_(start),
        first_weight_(problem.n() + problem.m()),
        equations_{system.size, system.stationarity},
        is_zero_(system.size) {
    for (std::size_t i = 0; i < problem.p(); ++i) {
      const numeric::Row& row = system.leader_rows[i];
      if (problem.leader.rows[i].equality || slack_of(row) <= tolerance)
        equations_.rows.push_back(row);
    }
    for (std::size_t j = 0; j < problem.q(); ++j) {
      const numeric::Row& row = system.follower_rows[j];
      const double weight = start[first_weight_ + j];
      const double slack = problem.g()[j].equality ? 0 : slack_of(row);
      // Of a row and its multiplier, the smaller is the one that is meant to be zero.
      const bool binds = problem.g()[j].equality || (weight > tolerance && weight > slack);
      if (binds || slack <= tolerance) equations_.rows.push_back(row);
      is_zero_[first_weight_ + j] = !binds;
    }
    for (numeric::Row& row : equations_.rows) {
      std::erase_if(row,
                    [&](const auto& e) { return e.column < system.size && is_zero_[e.column]; });
    }
  }

  /// Whether it has too few equations to be a single point.
  bool is_surely_wide() const {
    return std::cmp_less(equations_.rows.size(), std::ranges::count(is_zero_, false));
  }

  /// `is_meant` is false if F is not known to be stationary on the face there.
  std::optional<Homogeneous> exact_point(numeric::Budget& budget, bool& is_meant) {
    const numeric::Elimination elimination(std::move(equations_), budget);
    if (!elimination.is_consistent()) return std::nullopt;
    Homogeneous point(system_.size + 1);
    point.back() = 1;
    bool is_vertex = true;
    for (const std::size_t i : elimination.free_columns()) {
      if (is_zero_[i]) continue;
      point[i] = Real(plain_fraction(start_[i]));
      is_vertex = false;
    }
    elimination.complete(point);
    for (std::size_t i = 0; i < system_.size; ++i) {
      const double move = std::abs(point[i].approximate() - start_[i]);
      if (i < first_weight_ &&
          !(move <= accuracy_of::degenerate * std::max(1.0, std::abs(start_[i])))) {
        return std::nullopt;
      }
    }
    is_meant = is_vertex || system_.objective_slopes.has_value();
    if (!is_vertex && problem_.graph.degree(problem_.leader.objective) == 2) {
      if (auto lower = minimum_from(point, elimination, budget); lower && holds_at(*lower))
        return lower;
    }
    return holds_at(point) ? std::optional(std::move(point)) : std::nullopt;
  }

 private:
  /// Relative to the row's largest term.
  double slack_of(const numeric::Row& row) const {
    double value = 0;
    double size = 0;
    for (const auto& [i, slope] : row) {
      const double factor = slope.approximate();
      value += factor * start_[i];
      size = std::max(size, std::abs(factor) * std::max(1.0, std::abs(start_[i])));
    }
    return size > 0 ? -value / size : 0;
  }

  /// One Newton step in the face's own coordinates, if it lowers F.
  std::optional<Homogeneous> minimum_from(Homogeneous point, const numeric::Elimination& face,
                                          numeric::Budget& budget) const {
    std::optional<Matrix> basis = system_.objective_slopes ? face.null_space(budget) : std::nullopt;
    if (!basis || !system_.objective_slopes) return std::nullopt;
    std::erase_if(basis->rows,
                  [&](const numeric::Row& row) { return is_zero_[row.front().column]; });
    Matrix hessian{system_.size, {}};
    std::vector<Real> gradient;
    for (const numeric::Row& row : *system_.objective_slopes) {
      hessian.rows.push_back(numeric::slice(row, 0, system_.size));
      gradient.push_back(times(row, point));
    }
    std::vector<Real> slopes;
    slopes.reserve(basis->rows.size());
    for (const numeric::Row& direction : basis->rows) slopes.push_back(times(direction, gradient));
    if (std::ranges::all_of(slopes, &Real::is_zero)) return std::nullopt;
    Matrix reduced = restrict_form(hessian, *basis);
    for (std::size_t k = 0; k < slopes.size(); ++k)
      numeric::append(reduced.rows[k], slopes.size(), -slopes[k]);
    const auto step =
        solve_exactly(std::move(reduced), std::vector<Rational>(slopes.size()), budget);
    if (!step) return std::nullopt;
    Real change;
    for (std::size_t k = 0; k < slopes.size(); ++k) {
      const Real length((*step)[k]);
      change += length * slopes[k];
      for (const auto& [i, value] : basis->rows[k]) point[i] += length * value;
    }
    return change.is_negative() ? std::optional(std::move(point)) : std::nullopt;
  }

  /// It spares the verifier a point that is plainly wrong.
  bool holds_at(const Homogeneous& point) const {
    const auto holds = [&](const numeric::Row& row) { return times(row, point).is_nonpositive(); };
    for (std::size_t j = 0; j < problem_.q(); ++j) {
      if (!problem_.g()[j].equality && point[first_weight_ + j].is_negative()) return false;
    }
    return std::ranges::all_of(point, &Real::is_exact) &&
           std::ranges::all_of(system_.leader_rows, holds) &&
           std::ranges::all_of(system_.follower_rows, holds);
  }

  const model::Problem& problem_;
  const AffineSystem& system_;
  const std::vector<double>& start_;
  std::size_t first_weight_;
  Matrix equations_;           // each is zero on the face
  std::vector<bool> is_zero_;  // the multipliers that are zero on it
};

}  // namespace

std::optional<Certified> find_affine_point(const model::Problem& problem, const model::Point& start,
                                           const CertifyOptions& options) {
  if (start.multipliers.size() != problem.q() || options.deadline.expired()) return std::nullopt;
  const std::optional<AffineSystem> system = AffineSystem::of(problem, options.deadline);
  if (!system) return std::nullopt;
  std::vector<double> at;
  for (const auto* block : {&start.x, &start.y, &start.multipliers}) {
    for (const Rational& entry : *block) at.push_back(entry.get_d());
  }
  at.push_back(1);
  for (const double tolerance : vertex_errors) {
    if (options.deadline.expired()) break;
    numeric::Budget budget(
        least_face_work + face_work_per_unknown * static_cast<long>(system->size),
        options.deadline);
    bool is_meant = false;
    Face face(problem, *system, at, tolerance);
    if (!system->objective_slopes && !options.feasibility_only && face.is_surely_wide()) break;
    const std::optional<Homogeneous> point = face.exact_point(budget, is_meant);
    if (budget.exhausted() || (point && !is_meant && !options.feasibility_only)) break;
    if (!point) continue;
    verifier::Witness witness;
    witness.shape.follower = true;
    witness.bits = working_bits(polish_options(options, 0).digits);
    witness.coordinates.resize(system->size);
    for (std::size_t i = 0; i < system->size; ++i)
      witness.coordinates[i].value = (*point)[i].exact();
    const model::Point from{start.x, start.y, std::nullopt,
                            problem.uses_duals ? start.multipliers : std::vector<Rational>()};
    Certified result = judge_witness(problem, std::move(witness), from, options);
    return merit_of(result) >= Merit::feasible ? std::optional(std::move(result)) : std::nullopt;
  }
  return std::nullopt;
}

}  // namespace bicert::solver

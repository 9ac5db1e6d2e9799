#include "solve/follower/local/central_path.hpp"

#include <algorithm>

#include "numeric/linear/curvature.hpp"
#include "numeric/linear/elimination.hpp"
#include "verify/point/exact_point.hpp"

namespace bicert::solver {
namespace {

using numeric::Rational;
using numeric::Real;

/// The Newton matrix has entries from the barrier parameter to its inverse, and the elimination
/// loses as many digits again.
constexpr int least_path_bits = 192, path_bits_per_digit = 7;
/// The first slacks are at least 1 over this, and the first barrier parameter is its square.
constexpr long first_inverse_slack = 100;
/// The barrier parameter falls by this factor after a long step. At a degenerate reply Newton's
/// method only halves the error, so more would be in vain.
constexpr long barrier_fall = 4;
constexpr double long_step = 0.9, share_to_boundary = 0.99;
constexpr int max_short_steps = 20;
/// An entry past this size leads to no reply, or to one without multipliers.
constexpr double farthest = 1e9;
constexpr long step_work = 20'000'000;

/// Whether the Newton system, whose first `m` rows and columns are the Hessian, is that of a
/// minimizer: with the inequalities' barrier terms it is convex along the equalities.
bool is_convex_step(const numeric::Matrix& system, std::size_t m, numeric::Budget& budget) {
  numeric::Matrix form{m, {}};
  numeric::Matrix equalities{m, {}};
  for (std::size_t i = 0; i < system.rows.size(); ++i) {
    const numeric::Row slopes = numeric::slice(system.rows[i], 0, m);
    const numeric::Row own = numeric::slice(system.rows[i], m, system.columns - m);
    if (i < m || own.empty()) {
      (i < m ? form : equalities).rows.push_back(slopes);
      continue;
    }
    for (const auto& [k, slope] : slopes)
      add_multiple(form.rows[k], -(slope / own[0].value), slopes);
  }
  return curvature_on(form, equalities, budget).nonnegative;
}

/// A convex stand-in for the Hessian. Unlike a multiple of the identity it needs no scale, and the
/// variables' scales here differ by hundreds of digits.
void keep_diagonal(numeric::Matrix& system, std::size_t m) {
  for (std::size_t k = 0; k < m; ++k) {
    std::erase_if(system.rows[k], [&](const numeric::Entry& entry) {
      return entry.column < m && (entry.column != k || !entry.value.is_positive());
    });
  }
}

}  // namespace

CentralPath::CentralPath(verifier::Equations& catalogue, const std::vector<Rational>& x,
                         const std::vector<Rational>& y, const numeric::Deadline& deadline)
    : catalogue_(catalogue),
      layout_(catalogue.layout),
      deadline_(deadline),
      bits_(least_path_bits),
      barrier_(numeric::fraction(1, first_inverse_slack * first_inverse_slack)),
      slacks_(layout_.q) {
  for (const auto* block : {&x, &y}) {
    for (const Rational& entry : *block) point_.emplace_back(entry, bits_);
  }
  point_.resize(layout_.size());
  verifier::Values at = values();
  for (std::size_t j = 0; j < layout_.q; ++j) {
    if (!is_inequality(j)) continue;
    const Real least(numeric::fraction(1, first_inverse_slack));
    slacks_[j] = rounded(apply(numeric::Binary::max, -at(catalogue_.family("g")[j]), least));
    weight(j) = rounded(Real(barrier_) / slacks_[j]);
  }
}

verifier::Values CentralPath::values() const {
  return verifier::Values::at(catalogue_.graph, bits_, point_, deadline_);
}

bool CentralPath::is_inequality(std::size_t j) const {
  return catalogue_.follower_roles[j] == verifier::Role::inequality;
}

bool CentralPath::binds(std::size_t j) const {
  return is_inequality(j) ? (point_[layout_.omega + j] - slacks_[j]).is_positive()
                          : catalogue_.follower_roles[j] == verifier::Role::equality;
}

Real CentralPath::rounded(const Real& value) const {
  return (value * Real(Rational(1), bits_)).midpoint();
}

bool CentralPath::follow(int digits) {
  bits_ = least_path_bits + path_bits_per_digit * digits;
  const Rational last = numeric::power(10, -digits);
  for (int short_steps = 0; barrier_ > last;) {
    const double length = deadline_.expired() ? 0 : step();
    short_steps = length >= long_step ? 0 : short_steps + 1;
    const auto is_huge = [](const Real& entry) {
      return !(std::abs(entry.approximate()) < farthest);
    };
    if (length == 0 || std::ranges::any_of(point_, is_huge) || short_steps > max_short_steps)
      return false;
    if (short_steps == 0) barrier_ /= barrier_fall;
  }
  return true;
}

double CentralPath::step() {
  const std::size_t m = layout_.m;
  const std::size_t size = m + layout_.q;
  const verifier::Columns columns = verifier::Columns::of(layout_.y, size);
  const Real barrier(barrier_, bits_);
  verifier::Values at = values();
  numeric::Matrix system{size, {}};
  for (const model::Expr e : catalogue_.family("follower")) {
    system.rows.push_back(gradient(catalogue_, at, e, columns));
    numeric::append(system.rows.back(), size, -at(e));
  }
  for (std::size_t j = 0; j < layout_.q; ++j) {
    if (catalogue_.follower_roles[j] == verifier::Role::repeated) continue;
    const model::Expr row = catalogue_.family("g")[j];
    numeric::Row& own = system.rows.emplace_back(gradient(catalogue_, at, row, columns));
    if (is_inequality(j)) own.push_back({m + j, -(slacks_[j] / weight(j))});
    numeric::append(own, size, -(is_inequality(j) ? at(row) + barrier / weight(j) : at(row)));
  }
  numeric::Budget budget(step_work, deadline_);
  if (!is_convex_step(system, m, budget)) keep_diagonal(system, m);
  std::vector<Real> change(size);
  for (auto& [k, value] : numeric::Elimination(std::move(system), budget).solution(size)) {
    if (!value.is_defined()) return 0;
    change[k] = value.midpoint();
  }
  double length = budget.exhausted() ? 0 : 1;
  std::vector<Real> slack_change(layout_.q);
  for (std::size_t j = 0; j < layout_.q; ++j) {
    if (!is_inequality(j)) continue;
    slack_change[j] = (barrier - slacks_[j] * change[m + j]) / weight(j) - slacks_[j];
    for (const double fall : {-(slack_change[j] / slacks_[j]).approximate(),
                              -(change[m + j] / weight(j)).approximate()}) {
      if (!std::isfinite(fall)) return 0;
      if (fall > 0) length = std::min(length, share_to_boundary / fall);
    }
  }
  const Real factor{Rational(length)};
  for (std::size_t k = 0; k < size; ++k) {
    point_[layout_.y + k] = rounded(point_[layout_.y + k] + factor * change[k]);
  }
  for (std::size_t j = 0; j < layout_.q; ++j)
    slacks_[j] = rounded(slacks_[j] + factor * slack_change[j]);
  return length;
}

}  // namespace bicert::solver

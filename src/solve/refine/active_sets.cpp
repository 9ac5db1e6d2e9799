#include "solve/refine/active_sets.hpp"

#include <algorithm>
#include <cmath>

#include "solve/refine/fit.hpp"

namespace bicert::solver {
namespace {

/// Stands in for the slope of a row that has none, so that its sign alone decides.
constexpr double least_row_slope = 1e-30;

using verifier::EquationName;
using verifier::Role;
using Kind = Draft::Kind;

std::vector<EquationName> names(const std::string& family, std::size_t first, std::size_t count) {
  std::vector<EquationName> result;
  for (std::size_t i = first; i < first + count; ++i) result.push_back({family, i});
  return result;
}

/// For each row, about how far inside it the point is, relative to the point's size.
std::vector<double> slacks(const Draft& draft, const std::vector<EquationName>& rows) {
  std::vector<model::Expr> outputs = draft.expressions(rows);
  std::vector<std::pair<std::size_t, std::size_t>> slopes;
  for (std::size_t j = 0; j < rows.size(); ++j) {
    for (const auto& [i, partial] : draft.catalogue->partials(outputs[j])) {
      slopes.emplace_back(j, i);
      outputs.push_back(partial);
    }
  }
  const std::vector<double> at = draft.doubles();
  const model::Tape tape(draft.catalogue->graph, outputs);
  model::Evaluator<double> evaluator(tape);
  evaluator.run(at.data());
  std::vector<double> result(rows.size(), least_row_slope);
  for (std::size_t k = 0; k < slopes.size(); ++k) {
    const double size =
        std::abs(evaluator[rows.size() + k]) * std::max(1.0, std::abs(at[slopes[k].second]));
    if (std::isfinite(size)) result[slopes[k].first] = std::max(result[slopes[k].first], size);
  }
  for (std::size_t j = 0; j < rows.size(); ++j) result[j] = -evaluator[j] / result[j];
  return result;
}

/// Multipliers to be fitted, and whether each may be negative.
struct Unknowns {
  std::vector<std::size_t> coordinates;
  std::vector<Sign> signs;

  void add(std::size_t coordinate, bool is_free) {
    coordinates.push_back(coordinate);
    signs.push_back(is_free ? Sign::free : Sign::nonnegative);
  }
};

/// Requires the rows that look active, and returns their indices.
std::vector<std::size_t> require_active(Draft& draft, const std::string& family, std::size_t first,
                                        const std::vector<Role>& roles, double tolerance) {
  const std::vector<double> slack = slacks(draft, names(family, first, roles.size()));
  std::vector<std::size_t> active;
  for (std::size_t j = 0; j < roles.size(); ++j) {
    if (roles[j] == Role::repeated || (roles[j] == Role::inequality && slack[j] > tolerance))
      continue;
    draft.require(family, first + j);
    active.push_back(j);
  }
  return active;
}

/// Fits multipliers, now zero, in which the equations are affine, and requires the equations. A
/// signed multiplier that contributes less than `tolerance` stays the rational 0. The last
/// `signed_rows` equations need only be nonnegative, and are required where they are zero.
bool fit(Draft& draft, const std::vector<EquationName>& equations, const Unknowns& unknowns,
         double tolerance, std::size_t signed_rows = 0) {
  /// What a fit may leave, relative to the gradient: polishing moves the point, but mends no sign.
  constexpr double rough_fit = 0.03, close_fit = 1e-5, noise = 1e-11;
  auto linear =
      Linearization(draft, draft.expressions(equations), unknowns.coordinates).at(draft.doubles());
  std::vector<Sign> signs = unknowns.signs;
  const std::size_t first_signed = equations.size() - signed_rows;
  for (std::size_t i = first_signed; i < equations.size(); ++i) {
    linear.slopes[i].push_back({signs.size(), -1});
    signs.push_back(Sign::nonnegative);
  }
  double scale = 1;
  for (const double value : linear.values) scale = std::max(scale, std::abs(value));
  const std::vector<double> weights =
      fit_weights(linear.slopes, linear.values, signs, draft.deadline);
  std::vector<double> shares(weights.size());
  for (std::size_t i = 0; i < equations.size(); ++i) {
    double rest = linear.values[i];
    for (const auto& [j, slope] : linear.slopes[i]) {
      rest += slope * weights[j];
      shares[j] = std::max(shares[j], std::abs(slope * weights[j]));
    }
    if (!(std::abs(rest) <= (signed_rows > 0 ? close_fit : rough_fit) * scale)) return false;
  }
  const std::size_t count = unknowns.coordinates.size();
  for (std::size_t j = 0; j < count; ++j) {
    if (!std::isfinite(weights[j])) return false;
    if (signs[j] != Sign::free && (shares[j] <= tolerance * scale || weights[j] < 0)) continue;
    draft.set(unknowns.coordinates[j], Kind::unknown, shares[j] <= noise * scale ? 0 : weights[j]);
  }
  for (std::size_t i = 0; i < equations.size(); ++i) {
    if (i < first_signed || shares[count + i - first_signed] <= tolerance * scale)
      draft.witness.equations.push_back(equations[i]);
  }
  return true;
}

Unknowns multipliers_of(const std::vector<std::size_t>& active, const std::vector<Role>& roles,
                        std::size_t first) {
  Unknowns unknowns;
  for (const std::size_t j : active) unknowns.add(first + j, roles[j] == Role::equality);
  std::ranges::replace(unknowns.signs, Sign::nonnegative,
                       Sign::positive);  // few rows stay biactive
  return unknowns;
}

/// The leader has chosen the follower's multipliers, so they are not fitted again.
void keep_multipliers(Draft& draft, const std::vector<std::size_t>& active, double tolerance) {
  const verifier::Layout& layout = draft.layout();
  for (std::size_t j = 0; j < layout.q; ++j) {
    const bool free = draft.catalogue->follower_roles[j] == Role::equality;
    if (!free &&
        (draft.value(layout.omega + j) <= tolerance || !std::ranges::binary_search(active, j))) {
      draft.set(layout.omega + j, Kind::rational, 0);
    }
  }
  draft.require("follower", 0, layout.m);
}

bool fit_leader(Draft& draft, const std::vector<std::size_t>& leader_active,
                const std::vector<std::size_t>& follower_active, bool with_follower,
                double tolerance) {
  const verifier::Layout& layout = draft.layout();
  Unknowns unknowns = multipliers_of(leader_active, draft.catalogue->leader_roles, layout.a);
  std::ranges::replace(unknowns.signs, Sign::positive, Sign::nonnegative);
  std::vector<EquationName> equations = names("leader", 0, layout.n + layout.m);
  std::vector<EquationName> biactive;
  for (const std::size_t j : follower_active) {
    const bool tight =
        with_follower && draft.witness.coordinates[layout.omega + j].kind == Kind::unknown;
    unknowns.add(layout.b + j, tight || draft.catalogue->follower_roles[j] == Role::equality);
    if (tight) equations.push_back({"slope", j});
    if (!tight && with_follower) biactive.push_back({"slope", j});
  }
  for (std::size_t k = 0; with_follower && k < layout.m; ++k) unknowns.add(layout.s + k, true);
  for (std::size_t t = 0; t < layout.shape.replies; ++t) unknowns.add(layout.kappa(t), false);
  // Multipliers that serve all pieces at once spare a large model an exact simplex method.
  if (!biactive.empty() && unknowns.coordinates.size() > max_small_system) {
    std::vector<EquationName> all = equations;
    all.insert(all.end(), biactive.begin(), biactive.end());
    if (fit(draft, all, unknowns, tolerance, biactive.size())) return true;
  }
  return fit(draft, equations, unknowns, tolerance);
}

}  // namespace

Draft draft_zero(Draft draft, const std::vector<Rational>& zeta, double tolerance) {
  const verifier::Layout& layout = draft.layout();
  const model::Problem& problem = draft.catalogue->problem;
  draft.witness.equations.clear();
  draft.set(0, Kind::unknown, zeta);
  const auto pair_up = [&](const std::string& family, const model::Level& level,
                           std::size_t first) {
    const std::vector<double> slack = slacks(draft, names(family, 0, level.rows.size()));
    for (std::size_t j = 0; j < slack.size(); ++j) {
      const double multiplier = zeta[first + j].get_d();
      const bool equality = level.rows[j].equality;
      const bool biactive =
          !equality && std::max(std::abs(slack[j]), std::abs(multiplier)) < tolerance;
      const bool active = equality || biactive || multiplier >= slack[j];
      if (active) draft.require(family, j);
      if (!active || biactive) draft.set(first + j, Kind::rational, 0);
    }
  };
  pair_up("G", problem.leader, layout.u);
  pair_up("g", problem.follower(), layout.v);
  pair_up("g_z", problem.follower(), layout.w);
  draft.require("phi_z", 0, layout.m);
  draft.require("phi_y", 0, layout.m);
  draft.require("phi_x", 0, layout.n);
  return draft;
}

bool draft_reply(Draft& draft, std::size_t t, const std::vector<double>& z, double tolerance) {
  const verifier::Layout& layout = draft.layout();
  const verifier::Reply reply = layout.reply(t);
  const std::vector<Role>& roles = draft.catalogue->follower_roles;
  draft.set(reply.variables, Kind::unknown, std::vector<Rational>(z.begin(), z.end()));
  const auto active = require_active(draft, "reply_g", t * layout.q, roles, tolerance);
  return fit(draft, names("reply", t * layout.m, layout.m),
             multipliers_of(active, roles, reply.variables + layout.m), tolerance);
}

std::optional<Draft> draft_solution(const model::Problem& problem,
                                    const std::vector<Rational>& point,
                                    const std::vector<std::vector<double>>& ties, Plan plan,
                                    double tolerance, const numeric::Deadline& deadline) {
  if (problem.uses_duals && plan > Plan::reply) return std::nullopt;
  Draft draft(problem,
              {std::nullopt, plan <= Plan::reply, plan <= Plan::constraints_alone, ties.size()});
  const verifier::Layout& layout = draft.layout();
  const std::vector<Role>& roles = draft.catalogue->follower_roles;
  draft.deadline = deadline;
  draft.set(0, Kind::unknown, point);
  const auto leader_active =
      require_active(draft, "G", 0, draft.catalogue->leader_roles, tolerance);
  const auto follower_active = require_active(draft, "g", 0, roles, tolerance);
  if (problem.uses_duals) {
    keep_multipliers(draft, follower_active, tolerance);
  } else if (layout.shape.follower &&
             !fit(draft, names("follower", 0, layout.m),
                  multipliers_of(follower_active, roles, layout.omega), tolerance)) {
    return std::nullopt;
  }
  for (std::size_t t = 0; t < ties.size(); ++t) {
    if (!draft_reply(draft, t, ties[t], tolerance)) return std::nullopt;
    draft.require("tie", t);
  }
  if (layout.shape.leader &&
      !fit_leader(draft, leader_active, follower_active, plan == Plan::stationary, tolerance)) {
    return std::nullopt;
  }
  return draft;
}

}  // namespace bicert::solver

#include "solve/global/local_tree.hpp"

#include "solve/global/bounding.hpp"
#include "solve/refine/outcome.hpp"
#include "verify/point/krawczyk.hpp"

namespace bicert::solver::global {
namespace {

/// Relative radii. Within a smaller one a linear program could not see F's curvature.
constexpr std::array<double, 2> local_radii = {0x1p-6, 0x1p-11};
/// The work for each radius: a part for any problem, and a part for each row and column.
constexpr double local_work = 2e7, local_work_per_line = 1e6, greatest_local_work = 1e10;

}  // namespace

std::optional<std::vector<Rational>> rational_point(const model::Problem& problem,
                                                    const Certified& certified) {
  const verifier::Findings& findings = certified.findings;
  if (status_of(certified, "bilevel_feasible") != verifier::Status::proved || !findings.rational ||
      !findings.objective || !findings.objective->is_exact()) {
    return std::nullopt;
  }
  std::vector<Rational> point;
  while (point.size() < problem.n() + problem.m() + (problem.uses_duals ? problem.q() : 0)) {
    point.push_back(verifier::bounds_of(certified.witness, point.size()).first);
  }
  return point;
}

Steps prove_locally(const Root& root, LocalSearch& search, std::span<const Rational> point,
                    const Rational& value, const numeric::Deadline& deadline) {
  const auto lines = static_cast<double>(root.relaxation.rows.size() + root.relaxation.columns());
  for (const double radius : local_radii) {
    ProofTree proof(root.steps);
    Steps& steps = proof.root().steps;
    for (Unknown v = 0; v < point.size(); ++v) {
      const double grain = radius * std::max(1.0, std::abs(point[v].get_d()));
      if (!std::isfinite(2 * grain / radius)) return {};
      const double reach = root.node.is_integer(v) ? 0.5 : grain;
      for (const Side far : {Side::upper, Side::lower}) {
        const Rational edge = far == Side::upper ? loosened(point[v] - reach, Side::lower, reach)
                                                 : loosened(point[v] + reach, Side::upper, reach);
        steps.insert(steps.end(), {split_step(v, far, edge), "leaf"});
      }
    }
    Bounding bounding(root, search, std::move(proof), 0, 0);
    const double work = std::min(local_work + local_work_per_line * lines, greatest_local_work);
    if (bounding.close_exactly(value, point, work, deadline)) return bounding.tree().write(true);
  }
  return {};
}

}  // namespace bicert::solver::global

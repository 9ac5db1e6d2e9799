#include "solve/global/local_tree.hpp"

#include "model/input_error.hpp"
#include "solve/bnb/exact_point.hpp"
#include "solve/bnb/tree_search.hpp"
#include "solve/global/route.hpp"
#include "solve/refine/outcome.hpp"
#include "verify/point/krawczyk.hpp"

namespace bicert::solver::global {
namespace {

using namespace bnb;

/// Relative radii. Within a smaller one a linear program could not see F's curvature.
constexpr std::array<double, 2> local_radii = {0x1p-6, 0x1p-11};
/// The work for each radius: a part for any problem, and a part for each row and column.
constexpr double local_work = 1e7, local_work_per_line = 3e5, greatest_local_work = 3e9;

/// Sets aside all but a box of that radius around the point.
bool narrow_to(Formulation& model, std::span<const Rational> point, double radius) {
  tree::Prover prover(model.ledger, {});
  for (Unknown v = 0; v < point.size(); ++v) {
    const double grain = radius * std::max(1.0, std::abs(point[v].get_d()));
    if (!std::isfinite(2 * grain / radius)) return false;
    const double reach = model.node().is_integer(v) ? 0.5 : grain;
    for (const Side side : both_sides) {
      const Number edge =
          loosened(Number(point[v]) - Number::from_double(inward(side) * reach), side, reach);
      prover.take(tree::Branch(tree::Split{v, opposite(side), edge}));
      prover.take(tree::Leaf());
    }
  }
  prover.commit();
  return true;
}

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

std::vector<std::string> prove_locally(const model::Problem& problem, const PointSearch& points,
                                       std::span<const Rational> point, const Rational& value,
                                       const numeric::Deadline& deadline) {
  if (problem.n() + problem.m() + problem.q() > max_modest_lines) return {};
  try {
    for (const double radius : local_radii) {
      Formulation model({&problem}, points.advice(), false, deadline);
      if (!narrow_to(model, point, radius)) break;
      TreeSearch search(model, model.ledger, points.oracle(), 0, 0, deadline);
      if (search.size() > max_modest_lines) break;
      const double work =
          std::min(local_work + local_work_per_line * static_cast<double>(search.size()),
                   greatest_local_work);
      if (search.close_exactly(value, with_sums(model.node(), {point.begin(), point.end()}), work,
                               deadline)) {
        return model.ledger.write(true);
      }
    }
  } catch (const tree::Fault&) {
    return {};
  } catch (const model::LimitError&) {
    return {};
  }
  return {};
}

}  // namespace bicert::solver::global

#include "solve/refine/precise_point.hpp"

#include <algorithm>
#include <utility>

#include "solve/follower/local/central_path.hpp"
#include "solve/refine/candidates.hpp"
#include "solve/refine/exact_solution.hpp"
#include "solve/refine/outcome.hpp"
#include "solve/refine/recover.hpp"
#include "solve/refine/tolerances.hpp"
#include "verify/follower/feasibility.hpp"

namespace bicert::solver {
namespace {

/// The path is followed to so many digits, and then to twice as many until its active set is that
/// of a KKT point. The last stage tells the smallest double from zero.
constexpr int first_path_digits = 24, last_path_digits = 768;
/// Only curved rows can square a small number again and again.
constexpr int last_affine_digits = 48;
/// The digits times the follower's variables and rows: past this a stage takes over a second.
constexpr std::size_t max_path_work = 40'000;

/// The KKT system of the rows that bind.
Draft draft_on(Draft draft, const CentralPath& path) {
  const verifier::Layout& layout = draft.layout();
  for (std::size_t i = layout.y; i < layout.size(); ++i) {
    if (i >= layout.omega && !path.binds(i - layout.omega)) continue;
    draft.set(i, Draft::Kind::unknown, centre_of(path.point()[i]));
    if (i >= layout.omega) draft.require("g", i - layout.omega);
  }
  draft.require("follower", 0, layout.m);
  return draft;
}

/// Whether the draft's equations leave no entry of y open. Else y is one of many tied replies, and
/// the leader may prefer another.
bool determines_reply(Draft draft, const PolishOptions& options) {
  const verifier::Layout& layout = draft.layout();
  return polish(draft, Reading::ill_scaled, options) &&
         std::ranges::count_if(draft.unknowns(), [&](std::size_t i) { return i < layout.omega; }) ==
             static_cast<long>(layout.m);
}

bool is_kkt_point(const Draft& draft, const numeric::Deadline& deadline) {
  verifier::ExactPoint point(draft.catalogue->problem, draft.witness, deadline);
  if (!point.fault().empty()) return false;
  point.set_bits(draft.witness.bits);
  if (!decide_open(point, point.layout.at_y()).proved()) return false;
  const auto found = find_multipliers(point, point.layout.at_y());
  return found && found->from_witness;
}

}  // namespace

std::optional<Certified> find_precise_point(const model::Problem& problem,
                                            const model::Point& start,
                                            const CertifyOptions& options) {
  const std::size_t size = problem.m() + problem.q();
  if (problem.q() == 0 || size * first_path_digits > max_path_work || options.deadline.expired())
    return std::nullopt;
  Draft blank(problem, {std::nullopt, true, false, 0});
  for (std::size_t i = 0; i < problem.n(); ++i) {
    blank.set(i, Draft::Kind::rational,
              evident_rational(start.x[i], accuracy_of::usual)
                  .value_or(plain_fraction(start.x[i].get_d())));
  }
  CentralPath path(*blank.catalogue, blank.values(0, problem.n()), start.y, options.deadline);
  const auto is_curved = [&](const model::Row& row) { return problem.graph.degree(row.value) > 1; };
  const int last_digits =
      std::ranges::any_of(problem.g(), is_curved) ? last_path_digits : last_affine_digits;
  std::vector<std::size_t> tried;
  for (int digits = first_path_digits; digits <= last_digits && size * digits <= max_path_work;
       digits *= 2) {
    if (!path.follow(digits)) break;
    const Draft draft = draft_on(blank, path);
    if (std::exchange(tried, draft.unknowns()) == draft.unknowns()) continue;
    PolishOptions polish = polish_options(options, 0);
    polish.digits += digits;
    std::optional<Draft> found;
    offer_candidates(draft, polish, [&](const Draft& candidate) {
      if (is_kkt_point(candidate, options.deadline)) found = candidate;
      return found.has_value();
    });
    if (!found) continue;
    const double move = distance(coordinates_of({start.x, start.y, std::nullopt}), *found);
    // A point that doubles can find is left to the usual way.
    if (!options.precise_reply && move < accuracy_of::degenerate && digits == first_path_digits)
      break;
    if (move >= accuracy_of::degenerate && !determines_reply(draft, polish)) break;
    Certified result = judge_draft(*found, start, options);
    return merit_of(result) >= Merit::feasible ? std::optional(std::move(result)) : std::nullopt;
  }
  return std::nullopt;
}

}  // namespace bicert::solver

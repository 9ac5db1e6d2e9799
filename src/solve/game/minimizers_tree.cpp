#include "solve/game/minimizers_tree.hpp"

#include <algorithm>
#include <cmath>

#include "model/input_error.hpp"
#include "solve/bnb/exact_point.hpp"
#include "solve/bnb/tree_search.hpp"
#include "verify/rewrite/followers.hpp"
#include "verify/rewrite/side_conditions.hpp"

namespace bicert::solver {
namespace {

using numeric::Rational;

/// In about nanoseconds. It is less than the search of boxes that would follow.
constexpr double minimizers_work = 2e9;
/// A reply that is better by this, relative to f, is no rounding, and no tree will close.
constexpr double beaten_by = 1e-7;

}  // namespace

std::vector<std::string> prove_over_minimizers(const model::Problem& problem,
                                               std::span<const Rational> point,
                                               const Rational& value,
                                               const numeric::Deadline& deadline) {
  const model::Problem minimizers = verifier::over_minimizers(problem, point);
  if (!verifier::best_reply_exists(minimizers, deadline)) return {};
  try {
    bnb::Formulation model({&minimizers}, {false, [] { return false; }}, false, deadline);
    bnb::TreeSearch search(model, model.ledger, nullptr, 0, 0, deadline);
    const double target = value.get_d();
    search.want_below(target);
    search.run(minimizers_work, minimizers_work, deadline);
    if (search.has_point() && search.best() < target - beaten_by * std::max(1.0, std::abs(target)))
      return {};
    search.close_exactly(value, bnb::with_sums(model.node(), {point.begin(), point.end()}),
                         minimizers_work, deadline);
    search.conclude();
    if (model.ledger.bound() < verifier::Bound(value)) return {};
    return model.ledger.write(true);
  } catch (const verifier::tree::Fault&) {
    return {};
  } catch (const model::LimitError&) {
    return {};
  }
}

}  // namespace bicert::solver

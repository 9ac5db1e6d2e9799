#include "solve/bnb/node_bound.hpp"

#include <cmath>

#include "solve/bnb/dual_proof.hpp"

namespace bicert::solver::bnb {
namespace {

/// What the bound of a leaf that stays open may lose, relative to F: far less than a gap shows.
constexpr double open_loss = 1e-8;
/// A value this share of a step above a whole one is taken for that one.
constexpr double step_doubt = 1e-6;

/// From the whole number's lower end to the objective's.
bool follow_whole(Context& at, const WholeObjective& whole) {
  return at.domain.tighten_exactly(at.relaxation.unknown_of(at.relaxation.target), Side::lower, 0,
                                   {{1, whole.fact}});
}

double in_steps(const WholeObjective& whole, double value) {
  return (value - whole.offset.approximate()) / whole.slope.approximate();
}

void prove_whole_bound(Context& at, const WholeObjective& whole) {
  const double steps = in_steps(whole, at.lp.value());
  const double slope = whole.slope.approximate();
  double reached = std::ceil(steps - step_doubt - value_accuracy * std::abs(steps));
  if (std::isfinite(at.goal.best))
    reached = std::min(reached, std::round(in_steps(whole, at.goal.best)));
  const int column = at.relaxation.column_of(whole.unknown);
  if (!at.records()) {
    at.domain.narrow(at.relaxation.target, Side::lower,
                     whole.offset.approximate() + slope * reached);
    return;
  }
  if (!std::isfinite(reached) || reached <= at.domain.lower(column)) return;
  const Number value = Number::from_double(reached - 0.5);  // so that the number below fails
  prove_by(
      at.relaxation, at.domain, objective_duals(at).weights,
      {column, slope * (steps - reached + 1) / 2}, [&](Summands terms) {
        return at.domain.take(tree::Tighten{whole.unknown, Side::lower, value, std::move(terms)});
      });
  follow_whole(at, whole);
}

}  // namespace

ObjectiveDuals objective_duals(const Context& at) {
  Weights weights = at.lp.weights(lp::Outcome::optimal);
  const std::optional<WholeObjective>& whole = at.relaxation.whole;
  if (!whole) return {std::move(weights), at.relaxation.target};
  const int link = at.relaxation.find_fact(whole->fact);
  std::erase_if(weights,
                [&](const WeightedRow& row) { return row.cut == nullptr && row.fact == link; });
  return {std::move(weights), at.relaxation.column_of(whole->unknown), whole->slope.approximate(),
          whole->offset.approximate()};
}

void prove_lp_bound(Context& at) {
  const int target = at.relaxation.target;
  const double value = at.lp.value();
  if (at.lp.is_on_floor() || at.domain.is_empty()) return;
  if (at.relaxation.whole) return prove_whole_bound(at, *at.relaxation.whole);
  if (!at.records()) {
    at.domain.narrow(target, Side::lower, value);
    return;
  }
  const Unknown v = at.relaxation.unknown_of(target);
  const double scale = std::max(at.goal.scale(), std::abs(value));
  const double room = value - at.goal.cutoff();
  const auto prove = [&](double tolerated, const std::function<bool(Summands)>& accept) {
    return prove_by(at.relaxation, at.domain, at.lp.weights(lp::Outcome::optimal),
                    {target, tolerated}, accept);
  };
  // Far above the incumbent the bound need not be the best one, and short weights will do.
  if (room > open_loss * scale) {
    const Number enough = Number::from_double(rounded_to(value - 3 * room / 4, room / 4));
    if (prove(room / 2, [&](Summands terms) {
          return at.domain.take(tree::Tighten{v, Side::lower, enough, std::move(terms)});
        })) {
      return;
    }
  }
  // A tie with the incumbent is proved sharp, since `global_minimum` will need that.
  const bool closes = value >= at.goal.closing_value();
  const bool is_sharp = closes && (at.goal.exact || at.relaxation.squares.empty());
  const double loss = is_sharp ? 0 : scale * (closes ? value_accuracy / 16 : open_loss);
  const auto accept = [&](Summands terms) {
    const bool rose = at.domain.tighten_exactly(v, Side::lower, loss, std::move(terms));
    return closes ? at.is_closed() : rose;
  };
  if (value > at.domain.lower(target) + loss || closes) prove(loss, accept);
}

double apply_cutoff(Context& at) {
  const Goal& goal = at.goal;
  const int target = at.relaxation.target;
  if (!std::isfinite(goal.best) || at.domain.is_empty()) return infinity;
  const std::optional<WholeObjective>& whole = at.relaxation.whole;
  const bool has_steps = whole && goal.cutoff() < goal.best;
  const int column = has_steps ? at.relaxation.column_of(whole->unknown) : target;
  const double end = has_steps      ? std::ceil(in_steps(*whole, goal.cutoff())) - 1
                     : at.records() ? rounded_to(goal.cutoff(), (goal.cutoff() - goal.best) / 4)
                                    : goal.threshold();
  if (!(end < at.domain.upper(column))) return infinity;
  if (!at.records()) {
    at.domain.narrow(column, Side::upper, end);
  } else if (!at.domain.all_or_none([&] {
               const tree::Split above{at.relaxation.unknown_of(column), Side::lower,
                                       Number::from_double(end)};
               if (!at.domain.take(tree::Branch(above))) return false;
               if (has_steps) follow_whole(at, *whole);
               return at.domain.take(tree::Leaf());
             })) {
    return infinity;
  }
  return has_steps ? whole->offset.approximate() + whole->slope.approximate() * (end + 1) : end;
}

}  // namespace bicert::solver::bnb

#include "verify/follower/lower_bound.hpp"

#include <algorithm>

namespace bicert::verifier {

using numeric::infinity;
namespace {

/// An exact operation costs so many on double intervals, and so many more for each word.
constexpr long exact_overhead = 100, exact_work_per_word = 10;
/// A bound this close to the target, relatively, may miss it by rounding alone.
constexpr double near_target = 1e-11;

}  // namespace

LowerBounds::LowerBounds(Follower& follower, const Reply& reply, const std::vector<Anchor>& anchors,
                         Budget& budget)
    : follower_(follower),
      budget_(budget),
      target_value_(follower.moved(follower.objective, reply)),
      target_(follower.point.value(target_value_).to_interval()) {
  constexpr std::size_t max_minorants = 3;
  Graph& graph = follower.point.graph;
  long longest = 0;
  for (std::size_t i = 0; i < follower.in_y.first + follower.in_y.count; ++i) {
    const Real& entry = follower.point.coordinate(i);
    longest = std::max(longest, numeric::work_of({{0, entry}, {1, entry.midpoint()}}));
  }
  exact_work_ = exact_overhead + exact_work_per_word * longest;
  add_minorant(follower.objective);
  // Any weights of the right signs give a minorant. Those of a KKT point give a tight one near it.
  for (const Anchor& anchor : anchors) {
    std::vector<model::Term> terms{{Graph::one, follower.objective}};
    for (const std::size_t j : follower.binding) {
      const double weight = anchor.weights[j].approximate();
      const bool equality = follower.point.equations.follower_roles[j] == Role::equality;
      const bool is_bound = !equality && graph.degree(follower.rows[j]) <= 1 &&
                            graph.variables(follower.rows[j]).size() == 1;
      if (!is_bound && std::isnormal(weight) && (equality || weight > 0)) {
        terms.push_back({graph.rational(weight), follower.rows[j]});
      }
    }
    if (terms.size() > 1 && minorants_.size() < max_minorants) add_minorant(graph.sum(terms));
  }
}

void LowerBounds::add_minorant(Expr e) {
  ExactPoint& point = follower_.point;
  Dependence& in_y = follower_.in_y;
  const std::vector<Expr> slopes = point.equations.derivatives(e, in_y.first, in_y.count);
  minorants_.push_back({BoxProgram(point, {&e, 1}, in_y), BoxProgram(point, slopes, in_y)});
}

double LowerBounds::on(const Box& box, bool keep_ties) {
  double lower = by_slopes(minorants_[0], box, face_);
  const double scale = std::max(1.0, target_.magnitude());
  if (!keep_ties && lower < target_.upper() && lower > target_.lower() - near_target * scale &&
      reaches_target_exactly(box)) {
    return infinity;
  }
  Box face;
  for (std::size_t i = 1; i < minorants_.size() && lower < target_.upper(); ++i) {
    lower = std::max(lower, by_slopes(minorants_[i], box, face));
  }
  return lower;
}

/// Moves to the face where monotonicity puts the minimum, and takes the better of the plain and
/// the mean-value enclosure there.
double LowerBounds::by_slopes(Minorant& minorant, const Box& box, Box& face) {
  budget_.spend(3 * minorant.value.work() + minorant.slopes.work());
  face = box;
  minorant.value.evaluate(box);
  if (minorant.value[0].is_empty()) return infinity;
  double lower = minorant.value[0].lower();
  if (!minorant.value[0].is_smooth() || lower >= target_.upper()) return lower;
  minorant.slopes.evaluate(box);
  Box centre = box;
  Interval change;
  for (std::size_t k = 0; k < box.size(); ++k) {
    const Interval& slope = minorant.slopes[k];
    if (slope.domain() > numeric::Domain::defined) return lower;
    if (slope.lower() >= 0 && box[k].lower() > -infinity) {
      face[k] = box[k].lower();
    } else if (slope.upper() <= 0 && box[k].upper() < infinity) {
      face[k] = box[k].upper();
    }
    centre[k] = face[k].midpoint();
    change = change + slope * (face[k] - centre[k]);
  }
  minorant.value.evaluate(face);
  lower = std::max(lower, minorant.value[0].lower());
  minorant.value.evaluate(centre);
  return std::max(lower, (minorant.value[0] + change).lower());
}

/// Repeats the evaluation on the lowest face without rounding, which settles ties. Where the face
/// is a rounded copy of an exact bound on the variable, the bound takes its place.
bool LowerBounds::reaches_target_exactly(const Box& box) {
  ExactPoint& point = follower_.point;
  Graph& graph = point.graph;
  if (!budget_.spend(static_cast<long>(graph.size()) + exact_work_ * minorants_[0].value.work()))
    return false;
  const std::size_t first = follower_.in_y.first;
  const std::size_t spare = point.layout.size();  // stands for y, which the target may mention
  const auto pinned = [&](std::size_t i) {
    if (i < first) return graph.variable(i);
    const std::size_t k = i - first;
    const double end = face_[k].lower();
    if (end != face_[k].upper()) return graph.variable(spare + k);
    const bool low = end == box[k].lower();
    for (const Expr bound : low ? follower_.lower_bounds[k] : follower_.upper_bounds[k]) {
      const Interval value = point.value(bound).to_interval();
      if (value.lower() >= box[k].lower() && value.upper() <= box[k].upper()) return bound;
    }
    return graph.rational(end);
  };
  const Expr on_face = model::substitute(graph, {&follower_.objective, 1}, pinned)[0];
  Variation variation(point, spare, as_reals(face_));
  const Real& excess = variation.values(graph.subtract(on_face, target_value_));
  return excess.lower_sign() >= 0;
}

}  // namespace bicert::verifier

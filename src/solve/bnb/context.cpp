#include "solve/bnb/context.hpp"

#include <algorithm>
#include <cmath>

#include "solve/follower/replies.hpp"

namespace bicert::solver::bnb {
namespace {

/// A member of a pair counts as zero below this.
constexpr double least_breach = 1e-8;
/// Below this distance the gain for each unit of it is mostly rounding.
constexpr double least_distance = 1e-4;
constexpr double work_per_column = 40;

}  // namespace

Context::Context(const Setup& given)
    : setup(given),
      relaxation(given.relaxation),
      study(given.study),
      domain(relaxation),
      lp(relaxation, domain) {
  const std::size_t n = study.node->problem().n();
  for (int column = 0; column < relaxation.unknowns; ++column) {
    const Unknown v = relaxation.unknown_of(column);
    if (!relaxation.is_outside[column] && v >= n && v - n < study.part_of.size() &&
        study.parts[study.part_of[v - n]].entries[0] == v) {
      parts.push_back(study.part_of[v - n]);
    }
  }
}

Context::~Context() = default;

Replies& Context::replies() {
  if (!replies_) replies_ = std::make_unique<Replies>(*this);
  return *replies_;
}

void Context::forget_replies() { replies_.reset(); }

bool Context::is_closed() const {
  if (domain.is_empty()) return true;
  if (!goal.exact) return domain.lower(relaxation.target) >= goal.threshold();
  return domain.prover()->node().range(relaxation.unknown_of(relaxation.target)).low >=
         tree::End(*goal.exact);
}

double Context::breach(int fact) const {
  const double distance =
      domain.sign(fact) == Sign::zero ? 0 : std::abs(relaxation.facts[fact].form.at(solution()));
  return distance > least_breach ? distance : 0;
}

bool Context::is_integral() const {
  return std::ranges::all_of(relaxation.integers, [&](int column) {
    return relaxation.is_defined[column] ||
           fractionality(solution()[column]) <= integrality_tolerance;
  });
}

bool Context::is_complementary() const {
  return is_integral() && std::ranges::all_of(relaxation.pairs, [&](const Relaxation::Pair& pair) {
           return breach(pair.members[0]) == 0 || breach(pair.members[1]) == 0;
         });
}

void Context::observe(const Branching& branching, int child, double gain) {
  if (branching.key < 0 || !(branching.distances[child] > least_distance) || !std::isfinite(gain))
    return;
  observations.push_back({branching.key, child, std::max(gain, 0.0) / branching.distances[child]});
  known.costs.record(observations.back());
}

bool Context::offer(std::span<const double> values) {
  if (!study.trusts_solutions || goal.exact) return false;
  domain.work += work_per_column * relaxation.columns();
  std::vector<double> point(values.begin(), values.begin() + relaxation.unknowns);
  for (const int column : relaxation.integers) point[column] = std::round(point[column]) + 0.0;
  if (!goal.is_improved_by(relaxation.complete(point)) || !relaxation.is_feasible(point))
    return false;
  for (int column = relaxation.unknowns; column < relaxation.columns(); ++column) {
    double product = 1;
    for (const int factor : relaxation.factors(column)) product *= point[factor];
    point.push_back(product);
  }
  for (const Relaxation::Pair& pair : relaxation.pairs) {
    const auto size = [&](int k) { return std::abs(relaxation.facts[k].form.at(point)); };
    if (size(pair.members[0]) > 2 * least_breach && size(pair.members[1]) > 2 * least_breach)
      return false;
  }
  point.resize(relaxation.unknowns);
  for (const int part : parts) {
    if (study.parts[part].replies == FollowerPart::Comparison::by_engine &&
        !replies().is_best(part, point))
      return false;
  }
  return accept(std::move(point));
}

bool Context::accept(std::vector<double> values) {
  const double value = relaxation.complete(values);
  if (!goal.is_improved_by(value) || goal.exact) return false;
  goal.best = value;
  goal.incumbent = std::make_shared<const Incumbent>(Incumbent{std::move(values), value});
  return true;
}

std::vector<double> Context::whole_point(std::span<const double> values) const {
  std::vector<double> point = *setup.surroundings;
  relaxation.put_into(point, values);
  return point;
}

}  // namespace bicert::solver::bnb

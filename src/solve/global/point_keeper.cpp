#include "solve/global/point_keeper.hpp"

#include <cmath>

#include "solve/refine/outcome.hpp"
#include "verify/judge.hpp"
#include "verify/point/krawczyk.hpp"

namespace bicert::solver::global {
namespace {

/// Seconds past the deadline for the proof of the point.
constexpr double grace_seconds = 0.6;
/// After a request to stop, a proof that the point is feasible is worth a longer wait.
constexpr double stopping_seconds = 3;
/// The share of those seconds that a first proof of feasibility may take, beyond the time left.
constexpr double saving_share = 0.6;
/// A point that is proved feasible replaces one that is not, if it is worse by at most this share.
constexpr double saved_loss = 1e-7;
/// A deadline farther off than this is none.
constexpr double max_run_seconds = 1e9;

}  // namespace

const Certified* proof_in(const BilevelResult& found) {
  return found.solution && found.solution->certified ? &*found.solution->certified : nullptr;
}

bool is_feasible(const Certified* point) {
  return point != nullptr && status_of(*point, "bilevel_feasible") == verifier::Status::proved &&
         point->findings.objective;
}

void PointKeeper::offer(const verifier::Witness& witness) {
  const verifier::Layout layout(problem_, witness.shape);
  if (!find_malformation(layout, witness).empty()) return;
  const auto block = [&](std::size_t first, std::size_t count) {
    std::vector<double> values;
    for (std::size_t i = first; i < first + count; ++i)
      values.push_back(numeric::to_double(verifier::bounds_of(witness, i).first));
    return values;
  };
  // It is the earlier run's work, so it is kept even if the time is up.
  const numeric::Deadline until(std::max(options_.deadline.seconds_left(), grace_seconds));
  Candidate point{block(0, layout.n), block(layout.y, layout.m),
                  block(layout.omega, witness.shape.follower ? layout.q : 0)};
  const verifier::Findings findings =
      verifier::judge(problem_, witness, {{"bilevel_feasible"}, 1, true, until}).findings;
  const bool is_proved = findings.verdicts.at("bilevel_feasible").proved() && findings.objective;
  if (is_proved) point.value = findings.objective->approximate();
  points_.offer(point, is_proved);
}

void PointKeeper::offer(const model::Point& start) {
  Candidate point;
  for (auto [from, to] : {std::pair(&start.x, &point.x),
                          {&start.y, &point.y},
                          {&start.multipliers, &point.multipliers}}) {
    for (const numeric::Rational& entry : *from) to->push_back(numeric::to_double(entry));
  }
  points_.offer(point, false);
}

const std::optional<Candidate>& PointKeeper::save(const numeric::Deadline& deadline) {
  const std::optional<Candidate> best = points_.best();
  if (!best || !(best->value < saved_best_)) return saved_;
  if (std::optional<Candidate> proved = points_.prove_best(deadline, true))
    saved_ = std::move(proved);
  if (saved_ && !deadline.expired()) saved_best_ = best->value;
  return saved_;
}

BilevelResult PointKeeper::finish(bool brief, bool may_be_slow) {
  const numeric::Deadline& deadline = options_.deadline;
  if (options_.verify && may_be_slow && deadline.seconds_left() < max_run_seconds &&
      !deadline.expired()) {
    save(numeric::Deadline(deadline.seconds_left() + saving_share * grace_seconds));
  }
  BilevelResult found = points_.finish(brief);
  if (options_.verify && deadline.expired() && !is_feasible(proof_in(found))) prove_late(found);
  return found;
}

double PointKeeper::grace_left() const {
  return grace_seconds + std::min(0.0, options_.deadline.seconds_left());
}

void PointKeeper::prove_late(BilevelResult& found) {
  const double left = options_.deadline.seconds_left();  // positive after a request to stop
  if (!save(numeric::Deadline(left > 0 ? std::min(stopping_seconds, left + grace_seconds)
                                       : grace_left())))
    return;
  const double value = saved_ ? saved_->value : bnb::infinity;
  if (found.solution && value > found.solution->value + saved_loss * std::abs(value)) {
    if (!found.best_proved) found.best_proved = saved_;
    return;
  }
  const bool has_time = grace_left() > grace_seconds / 2;
  found.solution =
      has_time ? points_.prove_best(numeric::Deadline(grace_left() / 2), false) : std::nullopt;
  if (!found.solution) found.solution = saved_;
  found.origin.reset();
}

}  // namespace bicert::solver::global

// Points of games and of problems with integer followers. Nearly all come from the tree; equilibria
// of smooth games also from a descent. Each is made exact, and is dropped if that is refuted.
#include <cmath>
#include <numeric>

#include "solve/bnb/exact_point.hpp"
#include "solve/bnb/formulation.hpp"
#include "solve/game/certify_discrete.hpp"
#include "solve/game/equilibrium.hpp"
#include "solve/game/rational_game.hpp"
#include "solve/global/point_search.hpp"
#include "solve/refine/outcome.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::solver::global {
namespace {

/// So many of the best points are tried, in search of one that is proved.
constexpr std::size_t max_tried_points = 4;

class DiscreteSearch : public PointSearch {
 public:
  DiscreteSearch(const model::Problem& problem, const BilevelOptions& options)
      : problem_(problem), options_(options) {}

  void look_around(Breadth /*breadth*/, double share,
                   const std::function<void(double)>& on_better) override {
    if (problem_.has_integer_follower() ||
        (model_ != nullptr && (model_->study.is_linear || !model_->study.ties.empty())))
      return;
    Candidate start;
    verifier::Values constants =
        values_at(problem_, std::vector<Rational>(problem_.n() + problem_.m()));
    for (const model::Level* level : problem_.levels()) {
      for (const model::Variable& variable : level->variables) {
        (level == &problem_.leader ? start.x : start.y)
            .push_back(constants(variable.start).approximate());
      }
    }
    descend(start, options_.deadline.share(share));
    if (!points_.empty() && on_better) on_better(points_[0].value);
  }

  void offer(const Candidate& point, bool is_feasible) override {
    if (is_feasible) return insert(point);
    if (point.y.size() != problem_.m()) return;
    if (!problem_.has_integer_follower()) return descend(point, options_.deadline);
    insert_if_proved(exact_start(point), options_.deadline);
  }

  std::optional<Candidate> best() const override {
    return points_.empty() ? std::nullopt : std::optional(points_[0]);
  }

  std::optional<Candidate> prove_best(const numeric::Deadline& deadline,
                                      bool feasibility_only) override {
    if (points_.empty()) return std::nullopt;
    Candidate point = certified(exact_start(points_[0]), deadline, feasibility_only);
    return status(point) == verifier::Status::proved ? std::optional(std::move(point))
                                                     : std::nullopt;
  }

  BilevelResult finish(bool /*brief*/) override {
    BilevelResult result;
    if (!options_.verify) result.solution = best();
    for (std::size_t tried = 0, next = 0;
         options_.verify && next < points_.size() && tried < max_tried_points; ++tried) {
      Candidate& point = points_[next];
      if (!point.certified) {
        const Candidate exact = certified(exact_start(point), options_.deadline, false);
        point.certified = exact.certified;
        if (status(exact) == verifier::Status::proved) point = exact;
      }
      if (status(point) == verifier::Status::refuted) {
        points_.erase(points_.begin() + static_cast<long>(next));
        continue;
      }
      const bool is_proved = status(point) == verifier::Status::proved;
      if (!result.solution || is_proved)
        (result.solution ? result.best_proved : result.solution) = point;
      if (is_proved) break;
      ++next;
    }
    const bool is_late = options_.deadline.expired();
    result.status = is_late           ? BilevelStatus::time_limit
                    : result.solution ? BilevelStatus::converged
                                      : BilevelStatus::no_point_found;
    if (!result.solution) {
      result.diagnosis =
          is_late ? "time ran out before a feasible point was found"
          : problem_.is_game()
              ? "no equilibrium of the followers was found that meets the leader's rows"
              : "no best reply of the follower was found that meets the leader's rows";
    }
    return result;
  }

  void use(const bnb::Formulation* model) override { model_ = model; }

 private:
  static verifier::Status status(const Candidate& point) {
    return point.certified ? status_of(*point.certified, "bilevel_feasible")
                           : verifier::Status::undecided;
  }

  void insert(Candidate point) {
    const auto place = std::ranges::lower_bound(points_, point.value, {}, &Candidate::value);
    if (place == points_.end() || place->x != point.x || place->y != point.y)
      points_.insert(place, std::move(point));
  }

  void insert_if_proved(const model::Point& start, const numeric::Deadline& deadline) {
    Candidate point = certified(start, deadline, true);
    if (status(point) != verifier::Status::proved) return;
    point.certified.reset();
    insert(std::move(point));
  }

  void descend(const Candidate& start, const numeric::Deadline& deadline) {
    if (const auto end = descend_over_equilibria(problem_, start.x, start.y, deadline))
      insert_if_proved(*end, deadline);
  }

  /// The vertex of the facts that are tight at the point, as far as they are linear.
  model::Point exact_start(const Candidate& point) const {
    const bool has_multipliers =
        !point.multipliers.empty() && model_ != nullptr && model_->study.states_conditions;
    std::vector<double> values = joined(problem_, point);
    if (!has_multipliers && !problem_.uses_duals) values.resize(problem_.n() + problem_.m());
    std::vector<Rational> exact;
    if (model_ == nullptr) {
      for (const double value : values) exact.emplace_back(std::isfinite(value) ? value : 0);
    } else {
      std::map<bnb::Unknown, bnb::Approximation> near;
      for (bnb::Unknown v = 0; v < values.size(); ++v) near[v] = {values[v]};
      std::vector<std::size_t> facts(model_->first_derived);
      std::iota(facts.begin(), facts.end(), 0);
      for (const auto& entry : bnb::exact_point(model_->node(), facts, near, options_.deadline))
        exact.push_back(entry.second.rational());
    }
    const auto y = exact.begin() + static_cast<long>(problem_.n()),
               w = y + static_cast<long>(problem_.m());
    return {{exact.begin(), y}, {y, w}, std::nullopt, {w, problem_.uses_duals ? exact.end() : w}};
  }

  Candidate certified(const model::Point& start, const numeric::Deadline& deadline,
                      bool feasibility_only) const {
    CertifyOptions certify = options_.certify;
    certify.deadline = deadline;
    certify.feasibility_only = feasibility_only;
    Candidate point;
    const Certified& exact = point.certified.emplace(certify_discrete(problem_, start, certify));
    for (auto [from, to] : {std::pair(&exact.point.x, &point.x),
                            {&exact.point.y, &point.y},
                            {&exact.point.multipliers, &point.multipliers}}) {
      for (const Rational& entry : *from) to->push_back(numeric::to_double(entry));
    }
    point.value =
        exact.findings.objective ? exact.findings.objective->approximate() : bnb::infinity;
    return point;
  }

  const model::Problem& problem_;
  const BilevelOptions& options_;
  const bnb::Formulation* model_ = nullptr;
  std::vector<Candidate> points_;  // the best first
};

}  // namespace

std::unique_ptr<PointSearch> make_discrete_search(const model::Problem& problem,
                                                  const BilevelOptions& options) {
  return std::make_unique<DiscreteSearch>(problem, options);
}

}  // namespace bicert::solver::global

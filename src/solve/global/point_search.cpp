#include "solve/global/point_search.hpp"

#include "solve/game/certify_discrete.hpp"
#include "verify/rewrite/followers.hpp"

namespace bicert::solver::global {
namespace {

class ContinuousSearch : public PointSearch, bnb::Oracle {
 public:
  /// Followers that do not interact are one: `sum` is then that problem.
  ContinuousSearch(const model::Problem& problem, std::optional<model::Problem> sum,
                   const BilevelOptions& options)
      : sum_(std::move(sum)), problem_(sum_ ? *sum_ : problem), search_(problem_, options) {}

  void look_around(Breadth breadth, double share,
                   const std::function<void(double)>& on_better) override {
    search_.run(breadth, share, on_better);
  }
  void offer(const Candidate& point, bool is_feasible) override {
    search_.offer(point.x, point.y, point.multipliers,
                  is_feasible ? Offer::as_it_is : Offer::descend);
  }
  std::optional<Candidate> best() const override { return search_.best(); }
  std::optional<Candidate> prove_best(const numeric::Deadline& deadline,
                                      bool feasibility_only) override {
    return search_.prove_best(deadline, feasibility_only);
  }
  BilevelResult finish(bool brief) override { return search_.finish(brief); }
  bool seems_unbounded() const override { return search_.seems_unbounded(); }
  void note_bounded() override { search_.note_bounded(); }
  bnb::SearchAdvice advice() const override {
    return {true, [this] { return search_.follower_seems_convex(); }};
  }
  const bnb::Oracle* oracle() const override { return this; }

 private:
  std::vector<double> descend(std::span<const double> point, double& work) const override {
    const Candidate start = split(problem_, point);
    const Trial trial = search_.try_point(start.x, start.y, start.multipliers, Offer::descend);
    work += trial.work;
    return trial.best ? joined(problem_, *trial.best) : std::vector<double>();
  }
  std::vector<std::vector<double>> replies(std::span<const double> point) const override {
    return search_.replies(point.first(problem_.n()), point.subspan(problem_.n(), problem_.m()));
  }

  const std::optional<model::Problem> sum_;
  const model::Problem& problem_;
  LocalSearch search_;
};

}  // namespace

std::vector<double> joined(const model::Problem& problem, const Candidate& point) {
  std::vector<double> all = point.x;
  all.insert(all.end(), point.y.begin(), point.y.end());
  all.insert(all.end(), point.multipliers.begin(), point.multipliers.end());
  all.resize(problem.n() + problem.m() + problem.q());
  return all;
}

Candidate split(const model::Problem& problem, std::span<const double> point) {
  const auto y = point.begin() + static_cast<long>(problem.n()),
             w = y + static_cast<long>(problem.m());
  return {{point.begin(), y}, {y, w}, {w, point.end()}};
}

std::unique_ptr<PointSearch> make_point_search(const model::Problem& problem,
                                               const BilevelOptions& options) {
  std::optional<model::Problem> sum;
  if (problem.is_game() && !problem.has_integer_follower()) sum = verifier::added_up(problem);
  if (is_discrete(problem) && !sum) return make_discrete_search(problem, options);
  return std::make_unique<ContinuousSearch>(problem, std::move(sum), options);
}

}  // namespace bicert::solver::global

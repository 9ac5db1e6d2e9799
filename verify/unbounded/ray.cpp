#include "verify/unbounded/ray.hpp"

#include <algorithm>

#include "numeric/environment.hpp"
#include "verify/follower/follower.hpp"
#include "verify/local/series.hpp"
#include "verify/rewrite/kinks.hpp"

namespace bicert::verifier {
namespace {

/// Of the model's polynomials. A multiplier times a derivative has no higher degree.
constexpr int max_ray_degree = 8;

bool is_zero_series(const Series& series) { return leading_sign(series) == 0; }

/// Whether the polynomial is at most zero for all t >= 0, by the signs of its coefficients.
bool stays_nonpositive(const Series& series) {
  return std::ranges::all_of(series, [](const Rational& c) { return c <= 0; });
}

class Ray {
 public:
  Ray(ExactPoint& start, std::span<const Rational> direction)
      : start_(start), problem_(start.problem) {
    for (std::size_t i = 0; i < direction.size(); ++i) {
      line_.push_back({start.witness.coordinates[i].value, direction[i]});
    }
  }

  bool keeps_whole_numbers() const {
    for (std::size_t i = 0; i < problem_.n(); ++i) {
      if (problem_.leader.variables[i].integer &&
          !std::ranges::all_of(line_[i], numeric::is_integer))
        return false;
    }
    return true;
  }

  bool keeps_rows(const model::Level& level) const {
    const std::vector<Series> values = along_ray(functions_of(level));
    for (std::size_t j = 0; j < level.rows.size(); ++j) {
      if (!(level.rows[j].equality ? is_zero_series(values[j + 1])
                                   : stays_nonpositive(values[j + 1])))
        return false;
    }
    return true;
  }

  bool keeps_kkt_conditions() const {
    const std::vector<Series> rows = along_ray(start_.equations.family("g"));
    for (std::size_t j = 0; j < rows.size(); ++j) {
      const Series& weight = line_[start_.layout.omega + j];
      if (problem_.g()[j].equality || is_zero_series(weight)) continue;
      if (weight[0] < 0 || weight[1] < 0 || !is_zero_series(rows[j])) return false;
    }
    return std::ranges::all_of(along_ray(start_.equations.family("follower")), is_zero_series);
  }

  /// In y everywhere, at each x of a box that holds the ray.
  bool has_convex_follower() const {
    Box box(problem_.n() + problem_.m(), Interval::whole());
    for (std::size_t i = 0; i < problem_.n(); ++i) {
      const Interval from(line_[i][0]);
      box[i] = {line_[i][1] < 0 ? -numeric::infinity : from.lower(),
                line_[i][1] > 0 ? numeric::infinity : from.upper()};
    }
    return is_convex_follower_on(start_, box);
  }

  bool lowers_objective() const {
    Series value = along_ray({problem_.leader.objective})[0];
    value[0] = 0;
    std::ranges::reverse(value);
    return leading_sign(value) < 0;
  }

  std::vector<NamedValue> direction() const {
    std::vector<NamedValue> entries;
    std::size_t i = 0;
    for (const model::Level* level : problem_.levels()) {
      for (const model::Variable& variable : level->variables) {
        if (const Rational& rate = line_[i++][1]; rate != 0)
          entries.push_back({variable.name, Real(rate)});
      }
    }
    for (std::size_t k = 0; problem_.uses_duals && k < problem_.duals.size(); ++k) {
      const Rational rate = along_ray({problem_.duals[k].value})[0][1];
      if (rate != 0) entries.push_back({problem_.duals[k].name + ".dual", Real(rate)});
    }
    return entries;
  }

 private:
  std::vector<Series> along_ray(const std::vector<Expr>& functions) const {
    return along(start_.graph, functions, line_, max_ray_degree + 1);
  }

  ExactPoint& start_;
  const model::Problem& problem_;
  std::vector<Series> line_;
};

}  // namespace

Verdict decide_unbounded(const model::Problem& problem, std::span<const Rational> ray,
                         const numeric::Deadline& deadline) {
  const numeric::DefaultEnvironment environment;
  const std::size_t size = problem.n() + problem.m() + problem.q();
  if (problem.is_game() || problem.has_integer_follower())
    return undecided("a ray needs one follower without integers");
  if (ray.size() != 2 * size) return undecided("the ray does not fit the model");
  for (const model::Level* level : problem.levels()) {
    if (!are_polynomials(problem.graph, functions_of(*level), max_ray_degree)) {
      return undecided("a ray needs polynomials with rational coefficients");
    }
  }
  Witness witness;
  witness.shape.follower = true;
  for (const Rational& value : ray.first(size))
    witness.coordinates.push_back({Coordinate::Kind::rational, value, 0});
  ExactPoint start(problem, witness, deadline);
  const Ray line(start, ray.subspan(size));
  if (!line.lowers_objective()) return undecided("F does not improve without bound along the ray");
  if (!line.keeps_whole_numbers() || !line.keeps_rows(problem.leader) ||
      !line.keeps_rows(problem.follower())) {
    return undecided("the ray is not proved to keep the constraints");
  }
  if (!line.keeps_kkt_conditions() || !line.has_convex_follower()) {
    return undecided("the replies on the ray are not proved best");
  }
  Verdict verdict = proved("F improves without bound along a ray of bilevel-feasible points");
  verdict.evidence.direction = line.direction();
  return verdict;
}

}  // namespace bicert::verifier

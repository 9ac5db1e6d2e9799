#include "verify/rewrite/side_conditions.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "numeric/linear/definite.hpp"
#include "verify/follower/follower.hpp"
#include "verify/rewrite/followers.hpp"
#include "verify/rewrite/kinks.hpp"

namespace bicert::verifier {
namespace {

Witness origin_of(const model::Problem& problem) {
  Witness witness;
  witness.coordinates.resize(problem.n() + problem.m());
  return witness;
}

/// A box around all (x, z) that meet the follower's rows and those of the leader that are free of
/// y, and the functions on it. It begins as `box`.
class ReplyBox {
 public:
  ReplyBox(const model::Problem& problem, Box box, const numeric::Deadline& deadline)
      : problem_(sum_of_followers(problem)),
        origin_(origin_of(problem)),
        carrier_(problem_, origin_, deadline),
        graph_(carrier_.graph),
        in_y_(graph_, problem.n(), problem.m()),
        box_(std::move(box)),
        has_points_(contract()),
        values_(Values::at(graph_, numeric::double_bits,
                           as_reals(has_points_ ? box_ : Box(box_.size())), deadline)) {}

  bool leader_is_defined() {
    return !has_points_ || all_nodes(problem_.leader, [&](Expr e) { return is_defined(e); });
  }

  bool maxima_are_attained() { return !has_points_ || is_polyhedral() || is_compact(); }

  bool minimum_is_attained() { return !has_points_ || is_compact(); }

 private:
  bool contract() {
    std::vector<Expr> rows;
    std::vector<Interval> ranges;
    for (const model::Level* level : std::as_const(problem_).levels()) {
      for (const model::Row& row : level->rows) {
        if (level == &problem_.leader && in_y_(row.value)) continue;
        rows.push_back(row.value);
        ranges.emplace_back(row.equality ? 0 : -numeric::infinity, 0);
      }
    }
    Dependence in_all(graph_, 0, box_.size());
    BoxProgram program(carrier_, rows, in_all);
    return contract_fully(program, box_, ranges);
  }

  /// Of those that depend on y.
  bool all_nodes(const model::Level& level, const std::function<bool(Expr)>& test) {
    return std::ranges::all_of(
        graph_.reachable(functions_of(level), [&](Expr e) { return !in_y_(e); }), test);
  }

  bool is(Expr e, model::Unary function) const {
    return graph_.kind(e) == model::Kind::unary && graph_.unary(e) == function;
  }
  bool is(Expr e, model::Binary function) const {
    return graph_.kind(e) == model::Kind::binary && graph_.binary(e) == function;
  }

  /// Whether this operation puts no limit on y within the box.
  bool is_defined(Expr e) {
    const bool limits_y = is(e, model::Unary::log) || is(e, model::Unary::sqrt) ||
                          is(e, model::Unary::tan) || is(e, model::Binary::power) ||
                          (is(e, model::Binary::divide) && in_y_(graph_.right(e))) ||
                          (graph_.kind(e) == model::Kind::integer_power && graph_.exponent(e) < 0);
    return !limits_y || values_(e).is_defined();
  }

  bool has_closed_domain(Expr e) {
    return is(e, model::Unary::sqrt) ||
           (is(e, model::Binary::power) && values_(graph_.right(e)).is_positive()) || is_defined(e);
  }

  /// On its domain. A power jumps only where its base and its exponent are both 0.
  bool is_continuous(Expr e) {
    if (is(e, model::Unary::sign)) return false;
    return !is(e, model::Binary::power) || !in_y_(graph_.right(e)) ||
           values_(graph_.left(e)).is_positive();
  }

  bool is_bounded(bool integers_only) const {
    const std::vector<model::Variable>& variables = problem_.follower().variables;
    for (std::size_t k = 0; k < variables.size(); ++k) {
      if ((variables[k].integer || !integers_only) && !box_[problem_.n() + k].is_bounded()) {
        return false;
      }
    }
    return true;
  }

  /// A quadratic that is bounded on a polyhedron takes its bound (Frank and Wolfe).
  bool is_polyhedral() const {
    const auto is_continuous_entry = [&](std::size_t i) {
      return i >= problem_.n() && !problem_.follower().variables[i - problem_.n()].integer;
    };
    return is_bounded(true) &&
           degree_in(graph_, functions_of(problem_.follower()), is_continuous_entry) <= 1 &&
           degree_in(graph_, functions_of(problem_.leader), is_continuous_entry) <= 2;
  }

  bool is_compact() {
    return all_nodes(problem_.leader, [&](Expr e) { return is_continuous(e); }) &&
           all_nodes(problem_.follower(),
                     [&](Expr e) { return is_continuous(e) && has_closed_domain(e); }) &&
           (is_bounded(false) || is_coercive());
  }

  /// Whether f is quadratic in y with a positive definite Hessian, which bounds its level sets.
  bool is_coercive() {
    const std::size_t n = problem_.n();
    if (degree_in(graph_, {problem_.f()}, [&](std::size_t i) { return i >= n; }) > 2) return false;
    const std::optional<numeric::IntervalRows> form = numeric::in_doubles(
        hessian(carrier_.equations, values_, problem_.f(), Columns::of(n, problem_.m())));
    return form && numeric::definiteness(*form, {}, 1, carrier_.deadline);
  }

  const model::Problem problem_;
  const Witness origin_;
  ExactPoint carrier_;  // only its graph and its constants are used
  const Graph& graph_;
  Dependence in_y_;
  Box box_;
  bool has_points_;
  Values values_;
};

}  // namespace

int degree_in(const Graph& graph, const std::vector<Expr>& functions,
              const std::function<bool(std::size_t)>& varies) {
  constexpr int past_quadratic = 3;
  std::unordered_map<Expr, int> degrees;
  for (const Expr e : graph.reachable(functions)) {
    int highest = 0;
    graph.for_each_operand(e, [&](Expr a) { highest = std::max(highest, degrees.at(a)); });
    int degree = highest == 0 ? 0 : past_quadratic;
    const model::Kind kind = graph.kind(e);
    const bool is_binary = kind == model::Kind::binary;
    if (kind == model::Kind::variable) {
      degree = varies(graph.variable_index(e)) ? 1 : 0;
    } else if (kind == model::Kind::sum || (is_binary && graph.binary(e) == model::Binary::divide &&
                                            degrees.at(graph.right(e)) == 0)) {
      degree = highest;
    } else if (kind == model::Kind::integer_power && graph.exponent(e) > 0) {
      // The graph keeps t^0 only if t may be undefined, so that is no polynomial.
      degree = highest * std::min(graph.exponent(e), past_quadratic);
    } else if (is_binary && graph.binary(e) == model::Binary::multiply) {
      degree = degrees.at(graph.left(e)) + degrees.at(graph.right(e));
    }
    degrees.emplace(e, std::min(degree, past_quadratic));
  }
  int highest = 0;
  for (const Expr e : functions) highest = std::max(highest, degrees.at(e));
  return highest;
}

bool leader_is_defined_at_replies(const model::Problem& problem,
                                  std::span<const numeric::Interval> x,
                                  const numeric::Deadline& deadline) {
  const auto is_total = [&](Expr e) { return problem.graph.is_total(e); };
  if (std::ranges::all_of(functions_of(problem.leader), is_total)) return true;
  Box box(x.begin(), x.end());
  box.resize(problem.n() + problem.m(), Interval::whole());
  return ReplyBox(problem, std::move(box), deadline).leader_is_defined();
}

bool worst_replies_exist(const model::Problem& problem, const numeric::Deadline& deadline) {
  return ReplyBox(problem, Box(problem.n() + problem.m(), Interval::whole()), deadline)
      .maxima_are_attained();
}

bool best_reply_exists(const model::Problem& problem, const numeric::Deadline& deadline) {
  return ReplyBox(problem, Box(problem.n() + problem.m(), Interval::whole()), deadline)
      .minimum_is_attained();
}

}  // namespace bicert::verifier

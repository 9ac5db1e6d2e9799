#include "verify/rewrite/kinks.hpp"

#include <algorithm>
#include <unordered_map>

#include "model/calculus.hpp"
#include "verify/point/values.hpp"
#include "verify/rewrite/integers.hpp"

namespace bicert::verifier {
namespace {

using model::Binary;
using model::Expr;
using model::Graph;
using model::Kind;
using model::Unary;
using numeric::infinity;
using numeric::Interval;
using Images = std::unordered_map<Expr, Expr>;

bool is_min(const Graph& graph, Expr kink) {
  return graph.kind(kink) == Kind::binary && graph.binary(kink) == Binary::min;
}

/// The same operation on the images of the operands.
Expr with_operands(Graph& graph, Expr e, const Images& images) {
  switch (graph.kind(e)) {
    case Kind::sum: {
      std::vector<model::Term> terms(graph.terms(e).begin(), graph.terms(e).end());
      for (model::Term& term : terms) term.value = images.at(term.value);
      return graph.sum(std::move(terms));
    }
    case Kind::integer_power:
      return graph.integer_power(images.at(graph.left(e)), graph.exponent(e));
    case Kind::unary:
      return graph.apply(graph.unary(e), images.at(graph.left(e)));
    case Kind::binary:
      return graph.apply(graph.binary(e), images.at(graph.left(e)), images.at(graph.right(e)));
    default:
      return e;
  }
}

std::array<Expr, 2> images_of_sides(Graph& graph, Expr kink, const Images& images) {
  const Expr first = images.at(graph.left(kink));
  return {first,
          graph.kind(kink) == Kind::unary ? graph.negate(first) : images.at(graph.right(kink))};
}

/// Narrows the variables in [first, last) by the level's rows that bound one variable.
void apply_bounds(Graph& graph, const model::Level& level, std::size_t first, std::size_t last,
                  std::vector<Interval>& box) {
  Values at_zero = Values::at(graph, numeric::double_bits, std::vector<Real>(box.size()), {});
  for (const model::Row& row : level.rows) {
    if (graph.degree(row.value) != 1) continue;
    const std::vector<model::Partial> slopes = model::gradient(graph, row.value);
    if (slopes.size() != 1 || slopes[0].variable < first || slopes[0].variable >= last) continue;
    const Real slope = at_zero(slopes[0].value);
    if (!slope.is_nonzero() || !at_zero(row.value).is_defined()) continue;
    const Interval end = (-at_zero(row.value) / slope).to_interval();
    Interval& side = box[slopes[0].variable];
    const Interval allowed(row.equality || slope.is_negative() ? end.lower() : -infinity,
                           row.equality || slope.is_positive() ? end.upper() : infinity);
    if (!intersect(side, allowed).is_empty()) side = intersect(side, allowed);
  }
}

/// Which change of a node can only make a level's functions larger.
using Harm = unsigned;
constexpr Harm rise = 1, fall = 2, either = rise | fall;

Harm reversed(Harm harm) { return harm == either ? either : harm ^ either; }

/// Through a function whose slope has the sign of `factor`.
Harm through(Harm harm, const Real& factor) {
  return factor.lower_sign() >= 0 ? harm : factor.upper_sign() <= 0 ? reversed(harm) : either;
}

class Monotonicity {
 public:
  Monotonicity(const Graph& graph, const model::Level& level, const std::vector<Interval>& box)
      : graph_(graph),
        nodes_(graph.reachable(functions_of(level))),
        ranges_(graph, numeric::double_bits,
                [this, &box](Expr e) -> std::optional<Real> {
                  if (graph_.kind(e) == Kind::variable) return Real(box[graph_.variable_index(e)]);
                  const auto own = widened_.find(e);
                  return own == widened_.end() ? std::nullopt : std::optional(own->second);
                },
                {}) {
    for (const Expr e : nodes_) {
      if (is_kink(graph, e)) widen(e);
    }
    harms_[level.objective] = rise;
    for (const model::Row& row : level.rows) harms_[row.value] |= row.equality ? either : rise;
    for (auto e = nodes_.rbegin(); e != nodes_.rend(); ++e) pass_down(*e, harms_[*e]);
  }

  /// The kinks that may be lifted, oldest first.
  std::vector<Expr> liftable() const {
    std::vector<Expr> kinks;
    for (const Expr e : nodes_) {
      if (is_kink(graph_, e) && harms_.at(e) == (is_min(graph_, e) ? fall : rise))
        kinks.push_back(e);
    }
    return kinks;
  }

 private:
  /// The range of a kink holds all that a variable in its place could be.
  void widen(Expr e) {
    const Real& left = ranges_(graph_.left(e));
    const Interval own =
        (graph_.kind(e) == Kind::unary ? apply(Unary::abs, left)
                                       : apply(graph_.binary(e), left, ranges_(graph_.right(e))))
            .to_interval();
    widened_.emplace(
        e, is_min(graph_, e) ? Interval(-infinity, own.upper()) : Interval(own.lower(), infinity));
  }

  void pass_down(Expr e, Harm harm) {
    if (graph_.kind(e) == Kind::sum) {
      for (const auto& [coefficient, term] : graph_.terms(e)) {
        harms_[term] |= graph_.value(coefficient) < 0 ? reversed(harm) : harm;
      }
    } else if (graph_.kind(e) == Kind::integer_power) {
      const Real& base = ranges_(graph_.left(e));
      const int exponent = graph_.exponent(e);
      const Harm own = exponent % 2 == 0 ? through(harm, base) : harm;
      const bool has_no_pole = base.lower_sign() > 0 || base.upper_sign() < 0;
      harms_[graph_.left(e)] |= exponent > 0 ? own : has_no_pole ? reversed(own) : either;
    } else if (graph_.kind(e) == Kind::unary) {
      harms_[graph_.left(e)] |= of_unary(graph_.unary(e), harm, ranges_(graph_.left(e)));
    } else if (graph_.kind(e) == Kind::binary) {
      const auto [left, right] = of_binary(e, harm);
      harms_[graph_.left(e)] |= left;
      harms_[graph_.right(e)] |= right;
    }
  }

  static Harm of_unary(Unary function, Harm harm, const Real& operand) {
    if (function == Unary::abs) return through(harm, operand);
    const bool rises = function == Unary::exp || function == Unary::atan ||
                       function == Unary::tanh ||
                       (function == Unary::sqrt && operand.lower_sign() >= 0) ||
                       (function == Unary::log && operand.lower_sign() > 0);
    return rises ? harm : either;
  }

  std::array<Harm, 2> of_binary(Expr e, Harm harm) {
    const Real& a = ranges_(graph_.left(e));
    const Real& b = ranges_(graph_.right(e));
    switch (graph_.binary(e)) {
      case Binary::multiply:
        return {through(harm, b), through(harm, a)};
      case Binary::divide:
        if (b.lower_sign() <= 0 && b.upper_sign() >= 0) break;
        return {through(harm, b), through(reversed(harm), a)};
      case Binary::power:
        if (a.lower_sign() < 0 || b.lower_sign() <= 0) break;
        return {harm, either};
      default:
        return {harm, harm};
    }
    return {either, either};
  }

  const Graph& graph_;
  std::vector<Expr> nodes_;
  std::unordered_map<Expr, Real> widened_;
  Values ranges_;
  std::unordered_map<Expr, Harm> harms_;
};

/// Puts the variables from `first` on in place of the level's `kinks`.
void lift_level(Lifting& lifting, model::Level& level, const std::vector<Expr>& kinks,
                std::size_t first) {
  Graph& graph = lifting.problem.graph;
  Images images;
  std::vector<model::Row> new_rows;
  for (const Expr e : graph.reachable(functions_of(level))) {
    if (graph.kind(e) == Kind::variable) {
      images[e] = graph.variable(lifting.places[graph.variable_index(e)]);
    } else if (!std::ranges::binary_search(kinks, e)) {
      images[e] = with_operands(graph, e, images);
    } else {
      const std::string name = "kink " + std::to_string(lifting.added.size() + 1);
      const Expr own = images[e] = graph.variable(first);
      std::array<Expr, 2> rows = images_of_sides(graph, e, images);
      for (Expr& row : rows) {
        row = is_min(graph, e) ? graph.subtract(own, row) : graph.subtract(row, own);
        new_rows.push_back({"a side of " + name, row, false});
      }
      level.variables.push_back({name, Graph::one, false});
      lifting.added.push_back({first++, e, rows});
    }
  }
  level.objective = images.at(level.objective);
  for (model::Row& row : level.rows) row.value = images.at(row.value);
  level.rows.insert(level.rows.end(), new_rows.begin(), new_rows.end());
}

bool has_kinks(const Graph& graph, const model::Level& level) {
  return std::ranges::any_of(graph.reachable(functions_of(level)),
                             [&](Expr e) { return is_kink(graph, e); });
}

}  // namespace

bool is_kink(const Graph& graph, Expr e) {
  if (graph.is_constant(e)) return false;
  if (graph.kind(e) == Kind::unary) return graph.unary(e) == Unary::abs;
  return is_min(graph, e) || (graph.kind(e) == Kind::binary && graph.binary(e) == Binary::max);
}

std::array<Expr, 2> sides_of(Graph& graph, Expr kink) {
  const Expr first = graph.left(kink);
  return {first, graph.kind(kink) == Kind::unary ? graph.negate(first) : graph.right(kink)};
}

std::vector<Expr> functions_of(const model::Level& level) {
  std::vector<Expr> functions{level.objective};
  for (const model::Row& row : level.rows) functions.push_back(row.value);
  return functions;
}

std::optional<Lifting> lift_kinks(const model::Problem& problem) {
  if (!has_kinks(problem.graph, problem.leader) && !has_kinks(problem.graph, problem.follower())) {
    return std::nullopt;
  }
  const std::size_t n = problem.n();
  const std::size_t m = problem.m();
  Lifting lifting{problem, {}, {}, {}};
  Graph& graph = lifting.problem.graph;
  std::vector<Interval> box(n + m + (problem.uses_duals ? problem.q() : 0), Interval::whole());
  apply_bounds(graph, problem.leader, 0, n, box);
  apply_bounds(graph, problem.follower(), 0, n + m, box);
  lifting.valid_for.assign(box.begin(), box.begin() + static_cast<long>(n));

  const std::vector<Expr> upper = Monotonicity(graph, problem.leader, box).liftable();
  std::vector<Expr> lower;
  if (!problem.uses_duals) lower = Monotonicity(graph, problem.follower(), box).liftable();
  Dependence in_y(graph, n, m);
  std::erase_if(lower, [&](Expr e) { return !in_y(e); });
  if (upper.empty() && lower.empty()) return std::nullopt;

  for (std::size_t i = 0; i < box.size(); ++i)
    lifting.places.push_back(i < n ? i : i + upper.size());
  lifting.problem.duals.clear();
  lift_level(lifting, lifting.problem.leader, upper, n);
  lift_level(lifting, lifting.problem.follower(), lower, n + upper.size() + m);
  return lifting;
}

model::Problem piece_of_kinks(const model::Problem& problem, std::span<const Expr> kinks,
                              unsigned choice) {
  model::Problem piece = problem;
  Graph& graph = piece.graph;
  const std::vector<Expr> of_follower = graph.reachable(functions_of(problem.follower()));
  Dependence in_y(graph, problem.n(), problem.m());
  std::vector<std::pair<model::Level*, Expr>> new_rows;
  rewrite_functions(piece, [&](std::span<const Expr> functions) {
    Images images;
    for (const Expr e : graph.reachable(functions)) {
      const auto place = std::ranges::find(kinks, e);
      if (place == kinks.end()) {
        images[e] = with_operands(graph, e, images);
        continue;
      }
      auto [kept, other] = images_of_sides(graph, e, images);
      if ((choice >> static_cast<unsigned>(place - kinks.begin()) & 1U) != 0)
        std::swap(kept, other);
      images[e] = kept;
      const bool lower = in_y(e) && std::ranges::binary_search(of_follower, e);
      new_rows.emplace_back(
          lower ? &piece.follower() : &piece.leader,
          is_min(graph, e) ? graph.subtract(kept, other) : graph.subtract(other, kept));
    }
    std::vector<Expr> result;
    for (const Expr e : functions) result.push_back(images.at(e));
    return result;
  });
  for (const auto& [level, row] : new_rows) level->rows.push_back({"a side of a kink", row, false});
  return piece;
}

}  // namespace bicert::verifier

#include "verify/tree/translate.hpp"

#include <set>

#include "model/input_error.hpp"

namespace bicert::verifier::tree {
namespace {

using model::Binary;
using model::Expr;
using model::Kind;
using model::Unary;

class Translation {
 public:
  Translation(Node& node, const numeric::Deadline& deadline, const Wish& wish)
      : node_(node), graph_(node.problem().graph), deadline_(deadline), wish_(wish) {
    for (Unknown v = node.objective() + 1; v < node.size(); ++v) {
      defined_.try_emplace(node.definition(v), v);
    }
  }

  /// The objective, then the rows.
  std::vector<Polynomial> of(const model::Level& level, bool is_follower) {
    for_follower_ = is_follower;
    std::vector<Expr> roots{level.objective};
    for (const model::Row& row : level.rows) roots.push_back(row.value);
    for (const Expr e : graph_.reachable(roots, [&](Expr e) { return known_.contains(e); })) {
      if (deadline_.expired()) throw model::TimeLimitError("the time limit was reached");
      known_.emplace(e, translate(e));
    }
    std::vector<Polynomial> functions;
    functions.reserve(roots.size());
    for (const Expr e : roots) functions.push_back(known_.at(e));
    return functions;
  }

  /// The unknowns for functions that were looked up so far.
  std::set<Unknown> evaluated;

 private:
  Polynomial translate(Expr e) {
    switch (graph_.kind(e)) {
      case Kind::rational:
        return constant(graph_.value(e));
      case Kind::pi:
        return node_.algebra.unknown(demand({Function::pi}));
      case Kind::variable:
        return node_.algebra.unknown(graph_.variable_index(e));
      case Kind::integer_power:
        return integer_power(known_.at(graph_.left(e)), graph_.exponent(e));
      case Kind::unary:
        return unary(graph_.unary(e), known_.at(graph_.left(e)));
      case Kind::binary:
        return binary(e);
      case Kind::sum:
        break;
    }
    node_.accumulator.clear();
    for (const auto& [coefficient, value] : graph_.terms(e)) {
      node_.accumulator.add(graph_.value(coefficient), known_.at(value));
    }
    return node_.accumulator.total();
  }

  Polynomial integer_power(const Polynomial& base, int exponent) {
    if (exponent < 0) return node_.algebra.power(applied(Function::inverse, base), -exponent);
    const std::optional<Unknown> name = find({Function::name, base}, exponent);
    return node_.algebra.power(name ? node_.algebra.unknown(*name) : base, exponent);
  }

  Polynomial unary(Unary function, const Polynomial& a) {
    static const std::map<Unary, Function> same = {
        {Unary::exp, Function::exp},   {Unary::log, Function::log}, {Unary::sin, Function::sin},
        {Unary::cos, Function::cos},   {Unary::tan, Function::tan}, {Unary::atan, Function::atan},
        {Unary::tanh, Function::tanh}, {Unary::abs, Function::abs}};
    if (function == Unary::sqrt) return applied(Function::power, a, numeric::fraction(1, 2));
    if (!same.contains(function)) throw Fault("a tree cannot state the function sign");
    return applied(same.at(function), a);
  }

  Polynomial binary(Expr e) {
    Algebra& algebra = node_.algebra;
    const Polynomial& a = known_.at(graph_.left(e));
    const Polynomial& b = known_.at(graph_.right(e));
    const Binary function = graph_.binary(e);
    if (function == Binary::multiply) return algebra.product(a, b);
    if (function == Binary::divide) return algebra.product(a, applied(Function::inverse, b));
    if (function == Binary::power) {
      if (graph_.is_rational(graph_.right(e))) {
        return applied(Function::power, a, graph_.value(graph_.right(e)));
      }
      if (!graph_.is_total(e)) throw Fault("a tree cannot state a power with this exponent");
      return applied(Function::exp, algebra.product(b, applied(Function::log, a)));
    }
    // |a - b| and |b - a| are the same, so a writer may have defined either.
    Polynomial difference = algebra.sum(a, b, -1);
    if (!is_argument_of_abs(difference) && is_argument_of_abs(scaled(difference, -1))) {
      difference = scaled(difference, -1);
    }
    const Polynomial distance = applied(Function::abs, difference);
    return scaled(algebra.sum(algebra.sum(a, b), distance, function == Binary::max ? 1 : -1),
                  numeric::fraction(1, 2));
  }

  std::optional<Unknown> as_unknown(const Polynomial& p) const {
    if (p.size() == 1 && p[0].coefficient == 1 &&
        node_.algebra.factors(p[0].monomial).size() == 1) {
      return node_.algebra.factors(p[0].monomial)[0];
    }
    const auto entry = defined_.find({Function::sum, p});
    return entry == defined_.end() ? std::nullopt : std::optional(entry->second);
  }

  bool is_argument_of_abs(const Polynomial& p) const {
    const std::optional<Unknown> argument = as_unknown(p);
    return argument && defined_.contains({Function::abs, {}, *argument});
  }

  Polynomial applied(Function function, const Polynomial& operand, const Rational& exponent = 0) {
    const std::optional<Unknown> known = as_unknown(operand);
    const Unknown argument = known ? *known : demand({Function::sum, operand});
    const Unknown value = demand({function, {}, argument, exponent});
    evaluated.insert(value);
    return node_.algebra.unknown(value);
  }

  std::optional<Unknown> find(const Definition& wanted, int exponent = 0) {
    if (const auto entry = defined_.find(wanted); entry != defined_.end()) return entry->second;
    if (!wish_ || !wish_(wanted, exponent, for_follower_)) return std::nullopt;
    return defined_[wanted] = node_.define(wanted);
  }

  Unknown demand(const Definition& wanted) {
    const std::optional<Unknown> found = find(wanted);
    if (!found) throw Fault("a function of the model has no unknown");
    return *found;
  }

  Node& node_;
  const model::Graph& graph_;
  const numeric::Deadline& deadline_;
  const Wish& wish_;
  bool for_follower_ = false;
  std::map<Definition, Unknown> defined_;  // the first of equal ones
  std::unordered_map<Expr, Polynomial> known_;
};

}  // namespace

void state_model(Node& node, const numeric::Deadline& deadline, const Wish& wish) {
  const model::Problem& problem = node.problem();
  Translation translation(node, deadline, wish);
  std::vector<Polynomial> lower = translation.of(problem.follower(), true);
  FollowerForm follower{
      std::move(lower[0]), {}, {translation.evaluated.begin(), translation.evaluated.end()}};
  const std::vector<Polynomial> upper = translation.of(problem.leader, false);
  for (Unknown v = 0; v < node.size(); ++v) {
    if (node.definition(v).has_argument() && !translation.evaluated.contains(v)) {
      throw Fault("an unknown stands for a function that the model does not evaluate");
    }
  }

  const auto add_row = [&](const model::Row& row, const Polynomial& value) {
    return node.add_fact(scaled(value, -1), row.equality ? Sign::zero : Sign::nonnegative);
  };
  node.add_fact(node.algebra.sum(node.algebra.unknown(node.objective()), upper[0], -1), Sign::zero);
  for (std::size_t i = 0; i < problem.p(); ++i) add_row(problem.leader.rows[i], upper[i + 1]);
  for (std::size_t j = 0; j < problem.q(); ++j) {
    follower.rows.push_back(add_row(problem.g()[j], lower[j + 1]));
  }
  node.follower = std::move(follower);
}

}  // namespace bicert::verifier::tree

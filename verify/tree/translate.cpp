#include "verify/tree/translate.hpp"

#include <map>
#include <set>

#include "verify/tree/statement.hpp"

namespace bicert::verifier::tree {
namespace {

using model::Binary;
using model::Expr;
using model::Kind;
using model::Unary;

class Translation {
 public:
  Translation(Node& node, const Wish& wish)
      : node_(node), graph_(node.problem().graph), wish_(wish) {
    for (Unknown v = node.objective() + 1; v < node.size(); ++v) {
      defined_.try_emplace(node.definition(v), v);
    }
  }

  /// The objective, then the rows. It adds the unknowns of the functions in them to `functions`.
  std::vector<Polynomial> of(const model::Level& level, bool is_follower,
                             std::vector<Unknown>& functions) {
    for_follower_ = is_follower;
    std::vector<Expr> roots{level.objective};
    for (const model::Row& row : level.rows) roots.push_back(row.value);
    for (const Expr e : graph_.reachable(roots)) {
      node_.mind_deadline();
      if (!known_.contains(e)) {
        current_ = e;
        within(terms_ += known_.emplace(e, translate(e)).first->second.size(), max_terms_in_facts,
               "the size of the model's polynomials");
      }
      const auto [first, last] = evaluated_.equal_range(e);
      for (auto entry = first; entry != last; ++entry) functions.push_back(entry->second);
    }
    std::vector<Polynomial> values;
    values.reserve(roots.size());
    for (const Expr e : roots) values.push_back(known_.at(e));
    return values;
  }

 private:
  Polynomial translate(Expr e) {
    switch (graph_.kind(e)) {
      case Kind::rational:
        return constant(graph_.value(e));
      case Kind::pi:
        return unknown(demand({Function::pi}));
      case Kind::variable:
        return unknown(graph_.variable_index(e));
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
    return merged(node_.accumulator.take());
  }

  Polynomial integer_power(const Polynomial& base, int exponent) {
    if (exponent < 0) return power(applied(Function::inverse, base), -exponent);
    const std::optional<Unknown> name = find({Function::name, base}, exponent);
    return power(name ? unknown(*name) : base, exponent);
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
    const Polynomial& a = known_.at(graph_.left(e));
    const Polynomial& b = known_.at(graph_.right(e));
    const Binary function = graph_.binary(e);
    if (function == Binary::multiply) return product(a, b);
    if (function == Binary::divide) return product(a, applied(Function::inverse, b));
    if (function == Binary::power) {
      if (graph_.is_rational(graph_.right(e))) {
        return applied(Function::power, a, graph_.value(graph_.right(e)));
      }
      if (!graph_.is_total(e)) throw Fault("a tree cannot state a power with this exponent");
      return applied(Function::exp, product(b, applied(Function::log, a)));
    }
    // |a - b| and |b - a| are the same, so a writer may have defined either.
    Polynomial difference = sum(a, b, -1);
    if (!is_argument_of_abs(difference) && is_argument_of_abs(scaled(difference, -1))) {
      difference = scaled(difference, -1);
    }
    const Polynomial distance = applied(Function::abs, difference);
    return scaled(sum(sum(a, b), distance, function == Binary::max ? 1 : -1),
                  numeric::fraction(1, 2));
  }

  std::optional<Unknown> as_unknown(const Polynomial& p) const {
    if (p.size() == 1 && p[0].coefficient == 1 && p[0].monomial.degree() == 1) {
      return p[0].monomial[0];
    }
    const auto entry = defined_.find({Function::sum, p});
    return entry == defined_.end() ? std::nullopt : std::optional(entry->second);
  }

  bool is_argument_of_abs(const Polynomial& p) const {
    const std::optional<Unknown> argument = as_unknown(p);
    return argument && defined_.contains({Function::abs, {}, *argument});
  }

  Polynomial applied(Function function, const Polynomial& operand, const Number& exponent = 0) {
    const std::optional<Unknown> known = as_unknown(operand);
    const Unknown argument = known ? *known : demand({Function::sum, operand});
    const Unknown value = demand({function, {}, argument, exponent});
    evaluated_.emplace(current_, value);
    return unknown(value);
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

  const Wish& wish_;
  bool for_follower_ = false;
  std::map<Definition, Unknown> defined_;  // the first of equal ones
  std::unordered_map<Expr, Polynomial> known_;
  std::size_t terms_ = 0;
  Expr current_{};
  std::multimap<Expr, Unknown> evaluated_;  // the functions that an expression itself applies
};

}  // namespace

void state_model(Node& node, const Wish& wish) {
  const model::Problem& problem = node.problem();
  Translation translation(node, wish);
  Statement stated;
  std::vector<std::vector<Polynomial>> lower;
  std::set<Unknown> evaluated;
  Statement::Follower next{.last = static_cast<Unknown>(problem.n())};
  for (std::size_t i = 0; i < problem.followers.size() && !node.follower(); ++i) {
    const model::Level& level = problem.followers[i];
    next = {next.last, static_cast<Unknown>(next.last + level.variables.size()), next.last_row,
            next.last_row + level.rows.size()};
    Statement::Follower& follower = stated.followers.emplace_back(next);
    follower.objective = lower.emplace_back(translation.of(level, true, follower.functions))[0];
    evaluated.insert(follower.functions.begin(), follower.functions.end());
  }
  const std::optional<std::size_t>& alone = node.follower();
  const model::Level& top = alone ? problem.followers[*alone] : problem.leader;
  std::vector<Unknown> functions;
  const std::vector<Polynomial> upper = translation.of(top, false, functions);
  evaluated.insert(functions.begin(), functions.end());
  for (Unknown v = 0; v < node.size(); ++v) {
    if (node.definition(v).has_argument() && !evaluated.contains(v)) {
      throw Fault("an unknown stands for a function that the model does not evaluate");
    }
  }

  const auto add_rows = [&](const model::Level& level, const std::vector<Polynomial>& values) {
    for (std::size_t i = 0; i < level.rows.size(); ++i) {
      node.add_fact(scaled(values[i + 1], -1),
                    level.rows[i].equality ? Sign::zero : Sign::nonnegative);
    }
  };
  stated.objective = node.add_fact(sum(unknown(node.objective()), upper[0], -1), Sign::zero);
  add_rows(top, upper);
  stated.first_row = node.facts().size();
  stated.unknowns = node.size();
  for (std::size_t i = 0; i < lower.size(); ++i) add_rows(problem.followers[i], lower[i]);
  if (!alone) stated.index(node);
  node.set_statement(std::make_shared<const Statement>(std::move(stated)));
}

}  // namespace bicert::verifier::tree

#include "verify/tree/follower.hpp"

#include <algorithm>

#include "model/input_error.hpp"

namespace bicert::verifier::tree {
namespace {

/// The derivatives by y that are not zero, by the position in y.
using Gradient = std::map<std::size_t, Polynomial>;

const FollowerForm& follower_of(const Node& node) {
  if (!node.follower) throw Fault("the model is not stated");
  return *node.follower;
}

/// Which unknowns change with y in f and g, directly or through others.
std::vector<bool> moving_unknowns(const Node& node) {
  const FollowerForm& follower = follower_of(node);
  std::vector<bool> moving(node.size());
  const auto mark = [&](const Polynomial& p) {
    for (const Term& term : p) {
      for (const Unknown v : node.algebra.factors(term.monomial)) moving[v] = node.depends_on_y(v);
    }
  };
  mark(follower.objective);
  for (const std::size_t row : follower.rows) mark(node.facts()[row].value);
  for (const Unknown v : follower.functions) moving[v] = node.depends_on_y(v);
  for (std::size_t v = node.size(); v-- > 0;) {
    if (!moving[v]) continue;
    mark(node.definition(v).sum);
    if (node.definition(v).has_argument()) moving[node.definition(v).argument] = true;
  }
  return moving;
}

class Optimality {
 public:
  Optimality(Node& node, const numeric::Deadline& deadline)
      : node_(node), algebra_(node.algebra), problem_(node.problem()), deadline_(deadline) {}

  void state() {
    differentiate_unknowns();
    const FollowerForm& follower = follower_of(node_);
    std::vector<Polynomial> stationarity(problem_.m());  // with like terms not yet merged
    const auto add = [&](const Polynomial& weight, const Gradient& slopes) {
      for (const auto& [k, slope] : slopes) append(stationarity[k], weight, slope);
    };
    Polynomial norm;  // of the multipliers of the rows that are not affine in y
    for (std::size_t j = 0; j < problem_.q(); ++j) {
      const Polynomial w = algebra_.unknown(problem_.n() + problem_.m() + j);
      const bool equality = problem_.g()[j].equality;
      const Gradient slopes = gradient(scaled(node_.facts()[follower.rows[j]].value, -1));
      add(w, slopes);
      if (!equality) node_.add_pair(node_.add_fact(w, Sign::nonnegative), follower.rows[j]);
      if (std::ranges::any_of(slopes, [&](const auto& slope) { return varies(slope.second); })) {
        append(norm, w, equality ? w : constant(1));
      }
    }
    add(norm.empty() || problem_.uses_duals ? constant(1) : weight_of_objective(norm),
        gradient(follower.objective));
    for (const Polynomial& terms : stationarity)
      node_.add_fact(algebra_.sum(terms, {}), Sign::zero);
  }

 private:
  void append(Polynomial& terms, const Polynomial& a, const Polynomial& b) {
    if (deadline_.expired()) throw model::TimeLimitError("the time limit was reached");
    std::ranges::move(algebra_.product(a, b), std::back_inserter(terms));
  }

  /// Whether it holds an unknown that changes with y: a slope of abs does, though it is undefined.
  bool varies(const Polynomial& p) const {
    return node_.depends_on_y(p) || std::ranges::any_of(p, [&](const Term& term) {
             return std::ranges::any_of(algebra_.factors(term.monomial),
                                        [&](Unknown v) { return v >= slopes_.size(); });
           });
  }

  Polynomial weight_of_objective(const Polynomial& norm) {
    Polynomial w0 = algebra_.unknown(node_.define({}));
    const std::size_t absent = node_.add_fact(w0, Sign::nonnegative);
    const std::size_t present =
        node_.add_fact(algebra_.sum(constant(1), w0, -1), Sign::nonnegative);
    node_.add_pair(absent, present);
    node_.add_pair(node_.add_fact(algebra_.sum(norm, constant(-1)), Sign::any), present);
    return w0;
  }

  void differentiate_unknowns() {
    const std::vector<bool> moving = moving_unknowns(node_);
    slopes_.resize(moving.size());
    for (Unknown v = 0; v < moving.size(); ++v) {
      if (!moving[v]) continue;
      const Definition definition = node_.definition(v);
      if (definition.is_sum()) {
        slopes_[v] = gradient(definition.sum);
      } else if (definition.has_argument()) {
        const Polynomial outer = derivative(v, definition);
        for (const auto& [k, inner] : slopes_[definition.argument]) {
          slopes_[v][k] = algebra_.product(outer, inner);
        }
      } else {
        slopes_[v][v - problem_.n()] = constant(1);
      }
    }
  }

  /// By the product rule.
  Gradient gradient(const Polynomial& p) {
    Gradient result;
    for (const auto& [monomial, coefficient] : p) {
      const std::vector<Unknown> factors = algebra_.factors(monomial);
      for (std::size_t i = 0; i < factors.size(); ++i) {
        std::vector<Unknown> others = factors;
        others.erase(others.begin() + static_cast<long>(i));
        for (const auto& [k, slope] : slopes_[factors[i]]) {
          append(result[k], {{algebra_.monomial(others), coefficient}}, slope);
        }
      }
    }
    for (auto& [k, terms] : result) terms = algebra_.sum(terms, {});
    return result;
  }

  /// Of the function that defines v, by its argument.
  Polynomial derivative(Unknown v, const Definition& d) {
    Polynomial s = algebra_.unknown(v);
    const auto fresh = [&](Function function, Unknown argument, const Rational& exponent = 0) {
      return algebra_.unknown(node_.define({function, {}, argument, exponent}));
    };
    switch (d.function) {
      case Function::exp:
        return s;
      case Function::log:
        return fresh(Function::inverse, d.argument);
      case Function::inverse:
        return scaled(algebra_.power(s, 2), -1);
      case Function::power:
        if (node_.range(d.argument).low <= Bound(0)) {
          throw Fault("the follower may be at the edge of the domain of a power");
        }
        return scaled(fresh(Function::power, d.argument, d.exponent - 1), d.exponent);
      case Function::sin:
        return fresh(Function::cos, d.argument);
      case Function::cos:
        return scaled(fresh(Function::sin, d.argument), -1);
      case Function::tan:
      case Function::tanh:
        return algebra_.sum(constant(1), algebra_.power(s, 2),
                            d.function == Function::tan ? 1 : -1);
      case Function::atan: {
        const Polynomial square = algebra_.power(algebra_.unknown(d.argument), 2);
        return fresh(Function::inverse,
                     node_.define({Function::sum, algebra_.sum(constant(1), square)}));
      }
      default:
        return slope_of_abs(s, algebra_.unknown(d.argument));
    }
  }

  /// 1 where u > 0, -1 where u < 0, and between them at the kink.
  Polynomial slope_of_abs(const Polynomial& s, const Polynomial& u) {
    if (problem_.uses_duals) throw Fault("a follower with a kink has no duals");
    Polynomial slope = algebra_.unknown(node_.define({}));
    for (const int side : {1, -1}) {
      const std::size_t room =
          node_.add_fact(algebra_.sum(constant(1), slope, -side), Sign::nonnegative);
      node_.add_pair(room, node_.add_fact(algebra_.sum(s, u, side), Sign::nonnegative));
    }
    return slope;
  }

  Node& node_;
  Algebra& algebra_;
  const model::Problem& problem_;
  const numeric::Deadline& deadline_;
  std::vector<Gradient> slopes_;  // of the unknowns that were there before
};

Polynomial substituted(Algebra& algebra, const Polynomial& p,
                       const std::map<Unknown, Polynomial>& values) {
  Polynomial terms;
  for (const auto& [monomial, coefficient] : p) {
    Polynomial product = constant(coefficient);
    for (const Unknown v : std::vector(algebra.factors(monomial))) {
      const auto value = values.find(v);
      product =
          algebra.product(product, value != values.end() ? value->second : algebra.unknown(v));
    }
    std::ranges::move(product, std::back_inserter(terms));
  }
  return algebra.sum(terms, {});
}

}  // namespace

void state_optimality(Node& node, const numeric::Deadline& deadline) {
  Optimality(node, deadline).state();
}

std::vector<Polynomial> follower_at(Node& node, std::span<const Polynomial> z) {
  const model::Problem& problem = node.problem();
  if (z.size() != problem.m()) throw Fault("a reply does not have one entry for each of y");
  const std::vector<bool> moving = moving_unknowns(node);
  std::map<Unknown, Polynomial> values;
  for (Unknown v = 0; v < moving.size(); ++v) {
    if (!moving[v]) continue;
    const Definition& definition = node.definition(v);
    if (definition.has_argument()) throw Fault("a reply needs a follower that is polynomial in y");
    values[v] = definition.is_sum() ? substituted(node.algebra, definition.sum, values)
                                    : z[v - problem.n()];
  }
  std::vector<Polynomial> functions;
  for (const std::size_t row : follower_of(node).rows) {
    functions.push_back(substituted(node.algebra, node.facts()[row].value, values));
  }
  functions.push_back(substituted(node.algebra, follower_of(node).objective, values));
  return functions;
}

bool keeps_row(const Node& node, std::size_t j, const Polynomial& slack) {
  return slack == node.facts()[follower_of(node).rows[j]].value ||
         (node.extreme(slack, Side::lower) >= Bound(0) &&
          (!node.problem().g()[j].equality || node.extreme(slack, Side::upper) <= Bound(0)));
}

Polynomial gain_against(Node& node, std::span<const Polynomial> z) {
  const std::vector<Polynomial> at_z = follower_at(node, z);
  for (std::size_t j = 0; j < node.problem().q(); ++j) {
    if (!keeps_row(node, j, at_z[j]))
      throw Fault("a reply is not proved feasible on the whole box");
  }
  return node.algebra.sum(at_z.back(), follower_of(node).objective, -1);
}

}  // namespace bicert::verifier::tree

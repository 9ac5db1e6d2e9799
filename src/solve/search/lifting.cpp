#include "solve/search/lifting.hpp"

#include <algorithm>
#include <unordered_map>

#include "numeric/interval.hpp"

namespace bicert::solver::search {
namespace {

using model::Binary;
using model::Expr;
using model::Graph;
using model::Kind;
using model::Level;
using model::Unary;
using numeric::Interval;

/// How the level's objective and rows respond when a node grows: a set of these two bits.
constexpr unsigned rises = 1;
constexpr unsigned falls = 2;

bool is_call(const Graph& graph, Expr e, Unary function) {
  return graph.kind(e) == Kind::unary && graph.unary(e) == function;
}

bool is_call(const Graph& graph, Expr e, Binary function) {
  return graph.kind(e) == Kind::binary && graph.binary(e) == function;
}

/// The exponent of a root whose first or second derivative is infinite at zero.
std::optional<model::Rational> root_exponent(const Graph& graph, Expr e) {
  if (graph.is_constant(e)) return {};
  if (is_call(graph, e, Unary::sqrt)) return numeric::fraction(1, 2);
  if (!is_call(graph, e, Binary::power) || !graph.is_rational(graph.right(e))) return {};
  const model::Rational& exponent = graph.value(graph.right(e));
  if (sgn(exponent) <= 0 || exponent >= 2 || exponent.get_den() > 10) return {};
  return exponent;
}

/// Its square would have hundreds of thousands of second derivatives.
bool is_long_sum(const Graph& graph, Expr e) {
  constexpr std::size_t length = 500;
  return graph.kind(e) == Kind::sum && graph.terms(e).size() > length &&
         graph.variables(e).size() > length;
}

/// Whether a long sum is squared, multiplied by another or passed to a function here.
bool is_dense(const Graph& graph, Expr e) {
  if (graph.kind(e) == Kind::sum) return false;
  int long_sums = 0;
  graph.for_each_operand(e,
                         [&](Expr operand) { long_sums += is_long_sum(graph, operand) ? 1 : 0; });
  return long_sums >= (is_call(graph, e, Binary::multiply) ? 2 : 1);
}

class Lifter {
 public:
  Lifter(Graph& graph, Level& level, const Box& bounds, std::size_t first_own, std::size_t next)
      : graph_(graph), level_(level), bounds_(bounds), first_own_(first_own), next_(next) {}

  /// Returns what each added variable stands for.
  std::vector<Expr> run() {
    const std::vector<Expr> roots = values_of(level_);
    const std::vector<Expr> nodes = graph_.reachable(roots);
    const auto special = [&](Expr e) {
      return is_kink(graph_, e) || root_exponent(graph_, e) || is_dense(graph_, e);
    };
    if (std::ranges::none_of(nodes, special)) return {};

    survey(nodes);
    facts_[level_.objective].response |= rises;
    for (const model::Row& row : level_.rows) {
      facts_[row.value].response |= row.equality ? rises | falls : rises;
    }
    for (const Expr e : nodes) {
      if (!is_dense(graph_, e)) continue;
      graph_.for_each_operand(e, [&](Expr sum) { facts_[sum].named = is_long_sum(graph_, sum); });
    }
    for (auto e = nodes.rbegin(); e != nodes.rend(); ++e) pass_response_down(*e);
    for (const Expr e : nodes) facts_[e].image = rewrite(e);
    level_.objective = image(level_.objective);
    for (std::size_t j = 0; j + 1 < roots.size(); ++j) level_.rows[j].value = image(roots[j + 1]);
    return definitions_;
  }

 private:
  struct Facts {
    Interval range;
    bool own = false;     // one of the level's variables occurs in it
    bool kinked = false;  // a kink occurs in it
    bool named = false;   // a long sum that gets a variable
    unsigned response = 0;
    Expr image{};
  };

  Expr image(Expr e) { return facts_[e].image; }

  void survey(const std::vector<Expr>& nodes) {
    std::vector<Interval> box(bounds_.lower.size());
    for (std::size_t i = 0; i < box.size(); ++i) box[i] = {bounds_.lower[i], bounds_.upper[i]};
    const model::Tape tape(graph_, nodes);
    model::Evaluator<Interval> ranges(tape);
    ranges.run(box.data());
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      const Expr e = nodes[k];
      const bool own = graph_.kind(e) == Kind::variable && graph_.variable_index(e) >= first_own_;
      Facts facts{ranges[k], own, is_kink(graph_, e)};
      graph_.for_each_operand(e, [&](Expr operand) {
        facts.own = facts.own || facts_[operand].own;
        facts.kinked = facts.kinked || facts_[operand].kinked;
      });
      facts_[e] = facts;
    }
  }

  void pass_response_down(Expr e) {
    const unsigned same = facts_[e].response;
    const unsigned opposite = ((same & rises) != 0 ? falls : 0) | ((same & falls) != 0 ? rises : 0);
    const auto times = [&](Expr factor) {
      const Facts& facts = facts_[factor];
      if (!facts.kinked && facts.range.lower() >= 0) return same;
      return !facts.kinked && facts.range.upper() <= 0 ? opposite : rises | falls;
    };
    if (graph_.kind(e) == Kind::sum) {
      for (const model::Term& term : graph_.terms(e)) {
        facts_[term.value].response |= graph_.value(term.coefficient) > 0 ? same : opposite;
      }
    } else if (is_call(graph_, e, Binary::multiply) || is_call(graph_, e, Binary::divide)) {
      const bool product = is_call(graph_, e, Binary::multiply);
      facts_[graph_.left(e)].response |= times(graph_.right(e));
      facts_[graph_.right(e)].response |= product ? times(graph_.left(e)) : rises | falls;
    } else {
      const bool monotone = is_call(graph_, e, Binary::max) || is_call(graph_, e, Binary::min) ||
                            is_call(graph_, e, Unary::exp);
      graph_.for_each_operand(
          e, [&](Expr operand) { facts_[operand].response |= monotone ? same : rises | falls; });
    }
  }

  Expr add_variable(Expr definition) {
    definitions_.push_back(definition);
    level_.variables.push_back({});
    return graph_.variable(next_++);
  }

  void add_row(Expr value, bool equality = false) {
    level_.rows.push_back({"the domain of a root", value, equality});
  }

  Expr rewrite(Expr e) {
    if (!facts_[e].own) return e;
    if (facts_[e].named) {
      const Expr total = add_variable(e);
      add_row(graph_.subtract(total, with_new_operands(e)), true);
      return total;
    }
    const bool minimum = is_call(graph_, e, Binary::min);
    if (is_kink(graph_, e) && facts_[e].response == (minimum ? falls : rises)) {
      const Expr a = image(graph_.left(e));
      const Expr b = graph_.kind(e) == Kind::unary ? graph_.negate(a) : image(graph_.right(e));
      const Expr t = add_variable(e);
      for (const Expr side : {a, b}) {
        add_row(minimum ? graph_.subtract(t, side) : graph_.subtract(side, t));
      }
      return t;
    }
    if (const auto exponent = root_exponent(graph_, e)) {
      const Expr base = graph_.left(e);
      const double least = facts_[base].range.lower();
      if (least < 0 || (least == 0 && graph_.degree(base) == 1)) {
        const auto k = static_cast<int>(exponent->get_den().get_si());
        const Expr s = add_variable(graph_.power(graph_.apply(Binary::max, base, Graph::zero),
                                                 graph_.rational(numeric::fraction(1, k))));
        add_row(graph_.negate(s));
        add_row(graph_.subtract(graph_.integer_power(s, k), image(base)), true);
        return graph_.integer_power(s, static_cast<int>(exponent->get_num().get_si()));
      }
    }
    return with_new_operands(e);
  }

  Expr with_new_operands(Expr e) {
    switch (graph_.kind(e)) {
      case Kind::sum: {
        std::vector<model::Term> terms(graph_.terms(e).begin(), graph_.terms(e).end());
        for (model::Term& term : terms) term.value = image(term.value);
        return graph_.sum(std::move(terms));
      }
      case Kind::integer_power:
        return graph_.integer_power(image(graph_.left(e)), graph_.exponent(e));
      case Kind::unary:
        return graph_.apply(graph_.unary(e), image(graph_.left(e)));
      case Kind::binary:
        return graph_.apply(graph_.binary(e), image(graph_.left(e)), image(graph_.right(e)));
      default:
        return e;
    }
  }

  Graph& graph_;
  Level& level_;
  const Box& bounds_;
  std::size_t first_own_, next_;
  std::unordered_map<Expr, Facts> facts_;
  std::vector<Expr> definitions_;
};

}  // namespace

bool is_kink(const Graph& graph, Expr e) {
  return !graph.is_constant(e) &&
         (is_call(graph, e, Unary::abs) || is_call(graph, e, Binary::max) ||
          is_call(graph, e, Binary::min));
}

std::vector<Expr> values_of(const Level& level) {
  std::vector<Expr> values{level.objective};
  for (const model::Row& row : level.rows) values.push_back(row.value);
  return values;
}

std::vector<Expr> lift_level(Graph& graph, Level& level, const Box& bounds, std::size_t first_own,
                             std::size_t next) {
  return Lifter(graph, level, bounds, first_own, next).run();
}

}  // namespace bicert::solver::search

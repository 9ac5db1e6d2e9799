#include "solve/nlp/lifting.hpp"

#include <algorithm>
#include <unordered_set>

#include "model/calculus.hpp"
#include "numeric/interval.hpp"

namespace bicert::solver::search {
namespace {

/// A higher power of the new variable would be as hard for Newton's method as the root is.
constexpr int max_root_degree = 10;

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
  if (sgn(exponent) <= 0 || exponent >= 2 || exponent.get_den() > max_root_degree) return {};
  return exponent;
}

/// The square of a longer sum would have over a hundred thousand second derivatives.
constexpr std::size_t longest_sum = 500;
/// A shorter sum costs less inside a function than its variable and its row would.
constexpr std::size_t shortest_named_sum = 9;
/// Sums in between get variables if that divides the number of matrix entries by this.
constexpr double worthwhile_thinning = 4;

/// The sums of at least `length` variables that are squared, multiplied by another such sum or
/// passed to a function.
std::unordered_set<Expr> nonlinear_sums(const Graph& graph, const std::vector<Expr>& nodes,
                                        std::size_t length) {
  std::unordered_set<Expr> sums;
  std::vector<Expr> operands;
  for (const Expr e : nodes) {
    if (graph.kind(e) == Kind::sum) continue;
    operands.clear();
    graph.for_each_operand(e, [&](Expr a) {
      if (graph.kind(a) != Kind::sum || graph.terms(a).size() < length) return;
      if (graph.variables(a).size() >= length) operands.push_back(a);
    });
    if (operands.size() >= (is_call(graph, e, Binary::multiply) ? 2 : 1)) {
      sums.insert(operands.begin(), operands.end());
    }
  }
  return sums;
}

/// Naming pays when the sums have few variables in common, as the loads of a network's links do.
/// The residuals of a regression share all of theirs, and its Hessian is smaller than its data.
std::unordered_set<Expr> sums_to_name(const Graph& graph, const std::vector<Expr>& nodes,
                                      bool for_follower) {
  std::unordered_set<Expr> sums;
  if (for_follower) sums = nonlinear_sums(graph, nodes, shortest_named_sum);
  std::erase_if(sums, [&](Expr sum) { return graph.degree(sum) > 1; });
  std::unordered_set<std::size_t> variables;
  double entries = 0;
  double squares = 0;
  for (const Expr sum : sums) {
    const Indices own = graph.variables(sum);
    variables.insert(own.begin(), own.end());
    entries += static_cast<double>(own.size());
    squares += static_cast<double>(own.size() * own.size());
  }
  squares = std::min(squares, static_cast<double>(variables.size() * variables.size()));
  if (sums.size() < shortest_named_sum || squares / 2 < worthwhile_thinning * entries) sums.clear();
  sums.merge(nonlinear_sums(graph, nodes, longest_sum + 1));
  return sums;
}

class Lifter {
 public:
  Lifter(Graph& graph, Level& level, const Box& bounds, std::size_t first_own, std::size_t next,
         NamedSums& named)
      : graph_(graph),
        level_(level),
        bounds_(bounds),
        first_own_(first_own),
        next_(next),
        named_(named) {}

  /// Returns what each added variable stands for.
  std::vector<Expr> run() {
    const std::vector<Expr> roots = functions_of(level_);
    const std::vector<Expr> nodes = graph_.reachable(roots);
    const std::unordered_set<Expr> sums = sums_to_name(graph_, nodes, first_own_ > 0);
    const auto special = [&](Expr e) {
      return is_kink(graph_, e) || root_exponent(graph_, e) || named_.contains(e);
    };
    if (sums.empty() && std::ranges::none_of(nodes, special)) return {};

    survey(nodes);
    facts_[level_.objective].response |= rises;
    for (const model::Row& row : level_.rows) {
      facts_[row.value].response |= row.equality ? rises | falls : rises;
    }
    for (const Expr sum : sums) facts_[sum].named = true;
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
    if (const auto known = named_.find(e); known != named_.end()) return known->second;
    if (facts_[e].named) {
      const Expr total = add_variable(e);
      add_row(graph_.subtract(total, with_new_operands(e)), true);
      if (!facts_[e].kinked) named_.emplace(e, total);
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
    if (graph_.kind(e) == Kind::variable) return e;
    return model::rebuild(graph_, e, graph_, [&](Expr a) { return image(a); });
  }

  Graph& graph_;
  Level& level_;
  const Box& bounds_;
  std::size_t first_own_, next_;
  NamedSums& named_;
  std::unordered_map<Expr, Facts> facts_;
  std::vector<Expr> definitions_;
};

}  // namespace

std::vector<Expr> lift_level(Graph& graph, Level& level, const Box& bounds, std::size_t first_own,
                             std::size_t next, NamedSums& named) {
  return Lifter(graph, level, bounds, first_own, next, named).run();
}

}  // namespace bicert::solver::search

#include "verify/follower/one_argument.hpp"

#include <algorithm>
#include <unordered_map>

#include "verify/follower/fractions.hpp"
#include "verify/point/flat.hpp"

namespace bicert::verifier {
namespace {

using model::Kind;
using numeric::Interval;

/// The work for all nodes of one question: a part for small models, and a part for each node.
constexpr long least_argument_work = 20'000, argument_work_per_node = 300;
/// A longer formula has a second derivative too long to multiply out.
constexpr std::size_t max_formula_nodes = 40;
/// The argument's range is halved at most this often on the way to any piece.
constexpr int max_halvings = 14;

/// A node as a function of variable 0 of a graph of its own. The other variables are constants.
class Formula {
 public:
  Formula(ExactPoint& point, Values& on_box, Dependence& varying)
      : point_(point), on_box_(on_box), varying_(varying) {}

  Graph graph;
  std::vector<Real> variables{Real()};  ///< the first is the argument's range

  /// Each of `forms` is affine, and `e` depends on the box through them alone.
  std::optional<Expr> translate(Expr e, const std::vector<Expr>& forms) {
    variables[0] = on_box_(forms[0]);
    images_.emplace(forms[0], graph.variable(0));
    for (const Expr form : std::span(forms).subspan(1)) {
      if (!place(form, forms[0])) return std::nullopt;
    }
    const Graph& source = point_.graph;
    const std::vector<Expr> nodes =
        source.reachable({&e, 1}, [&](Expr a) { return !varying_(a) || images_.contains(a); });
    if (nodes.size() > max_formula_nodes) return std::nullopt;
    for (const Expr node : nodes) images_.emplace(node, image_of_node(node));
    return std::ranges::all_of(variables, &Real::is_defined) ? std::optional(images_.at(e))
                                                             : std::nullopt;
  }

 private:
  /// States `form` as a rational multiple of `argument`, plus a constant.
  bool place(Expr form, Expr argument) {
    const Columns columns = Columns::of(varying_.first, varying_.count);
    const Row unit = gradient(point_.equations, on_box_, argument, columns);
    Row slopes = gradient(point_.equations, on_box_, form, columns);
    if (unit.empty() || slopes.empty()) return false;
    const Real factor = slopes[0].value / unit[0].value;
    if (!factor.is_defined() || !factor.is_exact()) return false;
    add_multiple(slopes, -factor, unit);
    if (!slopes.empty()) return false;
    Graph& source = point_.graph;
    const Expr difference =
        source.sum({{Graph::one, form}, {source.rational(-factor.exact()), argument}});
    const Expr rest = model::substitute(source, {&difference, 1}, [&](std::size_t i) {
      return varying_(source.variable(i)) ? Graph::zero : source.variable(i);
    })[0];
    images_.emplace(form, graph.sum({{graph.rational(factor.exact()), graph.variable(0)},
                                     {Graph::one, image(rest)}}));
    return true;
  }

  Expr image(Expr e) {
    if (const auto known = images_.find(e); known != images_.end()) return known->second;
    const Real& value = on_box_(e);
    if (value.is_defined() && value.is_exact()) return graph.rational(value.exact());
    variables.push_back(value);
    return images_[e] = graph.variable(variables.size() - 1);
  }

  Expr image_of_node(Expr e) {
    return model::rebuild(point_.graph, e, graph, [&](Expr operand) { return image(operand); });
  }

  ExactPoint& point_;
  Values& on_box_;
  Dependence& varying_;
  std::unordered_map<Expr, Expr> images_;
};

Expr slope_of(Graph& graph, Expr e) {
  const std::vector<model::Partial> partials = model::gradient(graph, e);
  return !partials.empty() && partials[0].variable == 0 ? partials[0].value : Graph::zero;
}

/// The nodes that must be positive, and those that must not be zero, for `e` to be smooth.
struct Conditions {
  std::vector<Expr> positive, nonzero;

  bool collect(const Graph& graph, Expr e) {
    for (const Expr node : graph.reachable({&e, 1})) {
      if (graph.kind(node) == Kind::integer_power && graph.exponent(node) <= 0)
        nonzero.push_back(graph.left(node));
      if (graph.kind(node) == Kind::unary) {
        const numeric::Unary function = graph.unary(node);
        if (function == numeric::Unary::tan) return false;
        if (function == numeric::Unary::abs || function == numeric::Unary::sign) return false;
        if (function == numeric::Unary::log || function == numeric::Unary::sqrt)
          positive.push_back(graph.left(node));
      }
      if (graph.kind(node) != Kind::binary) continue;
      if (graph.binary(node) == numeric::Binary::min || graph.binary(node) == numeric::Binary::max)
        return false;
      if (graph.binary(node) == numeric::Binary::divide) nonzero.push_back(graph.right(node));
      if (graph.binary(node) == numeric::Binary::power) positive.push_back(graph.left(node));
    }
    return true;
  }
};

/// A point that divides the range; an infinite end is walked outward by doubling.
double middle_of(const Interval& range) {
  const double middle = range.midpoint();
  if (range.is_bounded()) return middle;
  return middle == range.lower()   ? 2 * middle + 1
         : middle == range.upper() ? 2 * middle - 1
                                   : middle;
}

}  // namespace

OneArgument::OneArgument(ExactPoint& point, Values& on_box, Dependence& varying)
    : point_(point),
      on_box_(on_box),
      varying_(varying),
      budget_(least_argument_work +
                  argument_work_per_node * static_cast<long>(point.problem.graph.size()),
              point.deadline) {}

int OneArgument::sign_of_curvature(Expr e) {
  if (point_.graph.degree(e) <= 1 || budget_.exhausted()) return 0;
  const std::vector<Expr> forms = inner_forms(point_.graph, {&e, 1}, varying_, false);
  if (!budget_.spend(static_cast<long>(point_.graph.reachable({&e, 1}).size())) || forms.empty() ||
      forms.size() > max_formula_nodes)
    return 0;
  Formula formula(point_, on_box_, varying_);
  const std::optional<Expr> function = formula.translate(e, forms);
  Conditions conditions;
  if (!function || !conditions.collect(formula.graph, *function)) return 0;
  const Expr curvature = slope_of(formula.graph, slope_of(formula.graph, *function));
  Fractions fractions(formula.graph, budget_);

  bool may_rise = true;
  bool may_fall = true;
  std::vector<std::pair<Interval, int>> pieces{{formula.variables[0].to_interval(), 0}};
  while (!pieces.empty()) {
    const auto [range, halvings] = pieces.back();
    pieces.pop_back();
    const auto values_on = [&](const Interval& argument) {
      formula.variables[0] = Real(Interval(argument.lower(), argument.upper()));
      return Values::at(formula.graph, numeric::double_bits, formula.variables, point_.deadline);
    };
    // One value shows which sign is worth proving.
    const double middle = middle_of(range);
    if (!std::isfinite(middle) || !budget_.spend(static_cast<long>(formula.graph.size()))) return 0;
    const Real sample = values_on(middle)(curvature);
    may_rise = may_rise && !sample.is_negative();
    may_fall = may_fall && !sample.is_positive();
    if (!may_rise && !may_fall) return 0;

    Values values = values_on(range);
    const auto signs_of = [&](Expr node) { return fractions.signs_of(node, values); };
    const Signs signs = signs_of(curvature);
    if (((may_rise && !signs.negative) || (may_fall && !signs.positive)) &&
        std::ranges::all_of(conditions.nonzero, [&](Expr node) { return !signs_of(node).zero; }) &&
        std::ranges::all_of(conditions.positive,
                            [&](Expr node) { return signs_of(node).is_positive(); })) {
      may_rise = may_rise && !signs.negative;
      may_fall = may_fall && !signs.positive;
      continue;
    }
    if (halvings == max_halvings) return 0;
    pieces.emplace_back(Interval(range.lower(), middle), halvings + 1);
    pieces.emplace_back(Interval(middle, range.upper()), halvings + 1);
  }
  return may_rise ? 1 : -1;
}

}  // namespace bicert::verifier

// A point whose largest unbounded coordinate has the size 1/t is u/t there, with u on a face of the
// unit cube. A function of degree d, times t^d, is then a bounded function of (u, t), of the same
// sign, and plain intervals can show it positive down to t = 0.
#include "verify/follower/far_field.hpp"

#include <algorithm>
#include <unordered_map>

namespace bicert::verifier {
namespace {

/// The distances tried, nearest first, since a small box is quick to search. Each is a power of
/// two.
constexpr std::array<double, 6> far_reaches = {0x1p2, 0x1p4, 0x1p7, 0x1p12, 0x1p20, 0x1p40};
/// More cells, or narrower ones, close in on a direction in which nothing grows.
constexpr int max_far_cells = 2000;
constexpr double narrowest_cell = 1e-3;
constexpr long scaling_work_per_node = 8;

using model::Kind;

/// t^degree times a node's value.
struct Scaled {
  int degree = 0;
  Interval value;
};

class FarField {
 public:
  FarField(Follower& follower, double target, const Box& box)
      : follower_(follower),
        graph_(follower.point.graph),
        roots_(follower.functions()),
        nodes_(graph_.reachable(roots_)),
        box_(box),
        target_(target) {
    BoxProgram program(follower.point, nodes_, follower.in_y);
    program.evaluate(box);
    for (std::size_t i = 0; i < nodes_.size(); ++i) plain_[nodes_[i]] = {0, program[i]};
  }

  /// Whether no better reply has an unbounded coordinate of size `reach` or more.
  bool is_clear_beyond(double reach, Budget& budget) {
    const Interval t(0, 1 / reach);  // exact: reach is a power of two
    Box cube;
    for (const Interval& side : box_) cube.push_back(intersect(t * side, {-1, 1}));
    std::vector<Box> cells;
    for (std::size_t k = 0; k < box_.size(); ++k) {
      for (const double end : {-1.0, 1.0}) {
        if (box_[k].is_bounded() || !cube[k].contains(end)) continue;
        cells.push_back(cube);
        cells.back()[k] = end;
      }
    }
    for (int count = 0; !cells.empty(); ++count) {
      if (count > max_far_cells ||
          !budget.spend(scaling_work_per_node * static_cast<long>(nodes_.size())))
        return false;
      Box cell = std::move(cells.back());
      cells.pop_back();
      if (is_clear(cell, t)) continue;
      std::size_t widest = 0;
      const auto width = [&](std::size_t k) { return box_[k].is_bounded() ? 0 : cell[k].radius(); };
      for (std::size_t k = 0; k < cell.size(); ++k) {
        if (width(k) > width(widest)) widest = k;
      }
      if (width(widest) < narrowest_cell) return false;
      const Interval side = cell[widest];
      for (const Interval& half :
           {Interval(side.lower(), side.midpoint()), Interval(side.midpoint(), side.upper())}) {
        cells.push_back(cell);
        cells.back()[widest] = half;
      }
    }
    return true;
  }

 private:
  bool is_clear(const Box& cell, const Interval& t) {
    for (const Expr e : nodes_) scaled_[e] = scale(e, cell, t);
    for (std::size_t j = 0; j < follower_.ranges.size(); ++j) {
      if (intersect(scaled_.at(roots_[j]).value, follower_.ranges[j]).is_empty()) return true;
    }
    const Scaled& objective = scaled_.at(roots_.back());
    return (objective.value - integer_power(t, objective.degree) * target_).lower() > 0;
  }

  Scaled scale(Expr e, const Box& cell, const Interval& t) const {
    constexpr int max_degree = 64;
    Scaled result = plain_.at(e);
    if (result.value.is_bounded()) return result;
    if (graph_.kind(e) == Kind::variable && follower_.in_y(e)) {
      result = {1, cell[graph_.variable_index(e) - follower_.in_y.first]};
    } else if (graph_.kind(e) == Kind::sum) {
      result = {};
      for (const model::Term& term : graph_.terms(e)) {
        result.degree = std::max(result.degree, scaled_.at(term.value).degree);
      }
      for (const auto& [coefficient, node] : graph_.terms(e)) {
        const Scaled& term = scaled_.at(node);
        result.value = result.value + Interval(graph_.value(coefficient)) * term.value *
                                          integer_power(t, result.degree - term.degree);
      }
    } else if (graph_.kind(e) == Kind::integer_power && graph_.exponent(e) > 0 &&
               graph_.exponent(e) <= max_degree) {
      const Scaled& base = scaled_.at(graph_.left(e));
      result = {base.degree * graph_.exponent(e), integer_power(base.value, graph_.exponent(e))};
    } else if (graph_.kind(e) == Kind::binary && graph_.binary(e) == model::Binary::multiply) {
      const Scaled& a = scaled_.at(graph_.left(e));
      const Scaled& b = scaled_.at(graph_.right(e));
      result = {a.degree + b.degree, a.value * b.value};
    }
    return result.degree <= max_degree ? result : plain_.at(e);
  }

  Follower& follower_;
  const Graph& graph_;
  std::vector<Expr> roots_;
  std::vector<Expr> nodes_;
  Box box_;
  double target_;
  std::unordered_map<Expr, Scaled> plain_, scaled_;
};

}  // namespace

void cut_far_field(Follower& follower, double target, Box& box, Budget& budget) {
  if (std::ranges::all_of(box, &Interval::is_bounded)) return;
  FarField field(follower, target, box);
  for (const double reach : far_reaches) {
    if (!field.is_clear_beyond(reach, budget)) continue;
    Box inner = box;
    for (Interval& side : inner) {
      if (!side.is_bounded()) side = intersect(side, {-reach, reach});
    }
    if (std::ranges::any_of(inner, &Interval::is_empty)) continue;
    box = inner;
    return;
  }
}

}  // namespace bicert::verifier

#include "verify/local/multiplier_set.hpp"

#include <algorithm>

#include "numeric/linear/elimination.hpp"

namespace bicert::verifier {

MultiplierSet::MultiplierSet(ExactPoint& point, const std::vector<PlacedRow>& active,
                             std::optional<std::vector<Real>> known, bool unique, Budget& budget)
    : known_(std::move(known)), unique_(unique), budget_(budget) {
  const Columns in_y = Columns::of(point.layout.y, point.layout.m);
  const Expr objective = point.problem.f();
  cone_ = {{in_y.size, {}}, gradient(point.equations, point.values(), objective, in_y), {}};
  for (const PlacedRow& row : active) {
    cone_.vectors.rows.push_back(gradient(point.equations, point.values(), row.value, in_y));
    cone_.free.push_back(row.role == Role::equality);
    root_.push_back(row.role == Role::equality ? Choice::tight : Choice::relaxed);
  }
  any_multiplier_binds_ = !unique && has_no_moving_dependence(point, active);
}

Node MultiplierSet::plain_root(const std::vector<Real>& weights) const {
  Node node = root_;
  for (std::size_t k = 0; k < node.size(); ++k) {
    if ((unique_ || any_multiplier_binds_) && weights[k].is_positive()) node[k] = Choice::tight;
  }
  return node;
}

const Node& MultiplierSet::root() {
  if (any_multiplier_binds_) tighten_root_by_any_multiplier();
  return root_;
}

/// Whether the rows are affine in (x, y), and each combination that is free of y is free of x too.
bool MultiplierSet::has_no_moving_dependence(ExactPoint& point,
                                             const std::vector<PlacedRow>& active) {
  const Columns all = Columns::of(0, point.layout.n + point.layout.m);
  Matrix gradients{all.size, {}};
  for (const PlacedRow& row : active) {
    if (point.graph.degree(row.value) > 1) return false;
    gradients.rows.push_back(gradient(point.equations, point.values(), row.value, all));
  }
  if (std::ranges::all_of(gradients.rows, [&](const Row& row) {
        return row.empty() || row.front().column >= point.layout.n;
      })) {
    return true;
  }
  const numeric::Elimination whole(std::move(gradients), budget_);
  return whole.rank_is_exact() &&
         numeric::Elimination(cone_.vectors, budget_).rank() == whole.rank();
}

void MultiplierSet::tighten_root_by_any_multiplier() {
  numeric::ConeSolution widest = within(root_);
  if (!widest.solved()) return;
  spread_weights(cone_, widest.weights, budget_);
  for (std::size_t k = 0; k < root_.size(); ++k) {
    if (widest.weights[k].is_positive()) root_[k] = Choice::tight;
  }
}

numeric::ConeSolution MultiplierSet::within(const Node& node) {
  const auto fits = [](Choice choice, const Real& weight) {
    return choice != Choice::released || weight.is_zero();
  };
  if (known_ && std::ranges::equal(node, *known_, fits)) {
    return {numeric::ConeSolution::Outcome::solved, *known_};
  }
  numeric::ConeProblem cone = cone_;
  for (std::size_t k = 0; k < node.size(); ++k) {
    if (node[k] == Choice::released) cone.vectors.rows[k].clear();
  }
  numeric::ConeSolution solution = solve_in_cone(cone, budget_);
  for (std::size_t k = 0; solution.solved() && k < node.size(); ++k) {
    if (node[k] == Choice::released) solution.weights[k] = 0;
  }
  return solution;
}

/// The rows that take part in no dependence among the gradients, and so have one weight in every
/// multiplier.
const std::vector<bool>& MultiplierSet::determined() {
  if (!determined_.empty()) return determined_;
  const numeric::Elimination elimination(transpose(cone_.vectors), budget_);
  const std::optional<Matrix> dependences = elimination.null_space(budget_);
  determined_.assign(root_.size(), dependences && !budget_.exhausted());
  for (const Row& dependence : dependences ? dependences->rows : std::vector<Row>()) {
    for (const numeric::Entry& entry : dependence) determined_[entry.column] = false;
  }
  return determined_;
}

void MultiplierSet::tighten(Node& node, const std::vector<Real>& weights) {
  for (std::size_t k = 0; k < node.size(); ++k) {
    if (node[k] != Choice::relaxed || !weights[k].is_positive()) continue;

    node[k] = Choice::released;
    node[k] =
        unique_ || determined()[k] || within(node).impossible() ? Choice::tight : Choice::relaxed;
  }
}

}  // namespace bicert::verifier

#include "verify/zero/second_order.hpp"

#include <span>

#include "numeric/linear/curvature.hpp"

namespace bicert::verifier {
namespace {

std::vector<std::string> primal_names(const model::Problem& problem) {
  std::vector<std::string> names = names_of(problem.leader);
  for (const char* suffix : {"", " (in z)"}) {
    for (std::string& name : names_of(problem.follower(), suffix)) names.push_back(std::move(name));
  }
  return names;
}

/// Proves the form positive on what the rows proved to be in nu annul. Refutes it on the smaller
/// subspace of the rows for which `may_bind` holds.
template <class MayBind>
Verdict decide_form(ExactPoint& point, const Matrix& form, std::span<const std::vector<Pair>> sets,
                    const Columns& columns, const std::vector<std::string>& names,
                    MayBind may_bind) {
  Matrix certain{columns.size, {}};
  Matrix possible{columns.size, {}};
  for (const std::vector<Pair>& pairs : sets) {
    for (const Pair& pair : pairs) {
      if (!pair.nu && !may_bind(pair)) continue;
      possible.rows.push_back(gradient(point.equations, point.values(), pair.row.value, columns));
      if (pair.nu) certain.rows.push_back(possible.rows.back());
    }
  }
  Budget budget = point.budget();
  numeric::Curvature curvature = curvature_on(form, certain, budget);
  if (curvature.trivial) return proved("the subspace holds no direction but 0");
  if (curvature.positive) {
    Verdict verdict = proved("the form is positive definite on the subspace");
    verdict.evidence.smallest_eigenvalue = curvature.bound;
    return verdict;
  }
  if (possible.rows.size() > certain.rows.size()) curvature = curvature_on(form, possible, budget);
  if (!curvature.direction) return undecided("the sign of the form on the subspace is not settled");
  Verdict verdict = refuted(std::string("the form is ") +
                            (curvature.value.is_zero() ? "exactly zero" : "negative") +
                            " in a direction of the subspace");
  verdict.evidence.direction = describe(*curvature.direction, names);
  verdict.evidence.value = curvature.value;
  return verdict;
}

/// The Hessian of the penalized Lagrangian minus lambda times `follower_form`, on Q.
Verdict decide_on_q(ExactPoint& point, const IndexSets& sets, const Matrix& follower_form) {
  const Columns columns = primal_columns(point.layout);
  Matrix form =
      hessian(point.equations, point.values(), point.equations.penalized_lagrangian(), columns);
  add_multiple(form, -Real(*point.layout.shape.lambda), follower_form);
  return decide_form(point, form, sets, columns, primal_names(point.problem),
                     [](const Pair& pair) { return !pair.not_nu; });
}

Matrix follower_hessian(ExactPoint& point, const Columns& columns) {
  const Expr lagrangian = point.equations.follower_lagrangian(point.layout.at_z());
  return hessian(point.equations, point.values(), lagrangian, columns);
}

Verdict not_smooth() { return undecided("a function is not proved smooth at the point"); }

}  // namespace

Columns primal_columns(const Layout& layout) { return Columns::of(0, layout.n + 2 * layout.m); }

Verdict decide_condition_5_6(ExactPoint& point, const IndexSets& sets) {
  if (!all_smooth(point)) return not_smooth();
  return decide_on_q(point, sets, follower_hessian(point, primal_columns(point.layout)));
}

// The off-diagonal blocks of (5.23) cancel in its quadratic form.
Verdict decide_condition_5_22(ExactPoint& point, const IndexSets& sets) {
  if (!all_smooth(point)) return not_smooth();
  const Layout& layout = point.layout;
  const std::size_t size = primal_columns(layout).size;
  Matrix form = follower_hessian(point, {size, {{0, layout.n, 0}}});
  add_multiple(form, -1, follower_hessian(point, {size, {{layout.z, layout.m, layout.z}}}));
  return decide_on_q(point, sets, form);
}

Verdict decide_condition_2_3(ExactPoint& point, const IndexSets& sets) {
  if (!all_smooth(point)) return not_smooth();
  const Columns columns = Columns::of(point.layout.z, point.layout.m);
  return decide_form(point, follower_hessian(point, columns), {&sets[2], 1}, columns,
                     names_of(point.problem.follower()),
                     [](const Pair& pair) { return !pair.eta; });
}

}  // namespace bicert::verifier

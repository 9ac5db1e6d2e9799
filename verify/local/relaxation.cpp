#include "verify/local/relaxation.hpp"

#include "verify/follower/feasibility.hpp"
#include "verify/follower/follower.hpp"
#include "verify/local/selection.hpp"

namespace bicert::verifier {

Relaxation::Relaxation(ExactPoint& point, std::size_t extra)
    : follower_constraint(point.layout.q),
      point_(point),
      columns_{primal_size(point) + extra, {{0, primal_size(point), 0}}} {
  const Layout& layout = point.layout;
  hints_fit = layout.has_leader() && point.all_zero(point.equations.family("leader"));
  piece.size = columns_.size;
  piece.objective =
      smooth_function(point, point.values(), point.problem.leader.objective, columns_);
  add_rows(leader_rows(point), layout.a, false);
  add_rows(follower_rows(point, layout.at_y()), layout.b, true);
  add_cuts();
  for (std::size_t i = 0; i < layout.n; ++i) {  // no other whole number is near
    if (!point.problem.leader.variables[i].integer) continue;
    piece.constraints.push_back(
        {"integer",
         smooth_function(point, point.values(), point.graph.variable(i), columns_),
         true,
         {}});
  }
}

Real Relaxation::take_hint(std::size_t coordinate, bool used) {
  if (!hints_fit) return {};
  const Real& hint = point_.coordinate(coordinate);
  if (!used && !hint.is_zero()) hints_fit = false;
  return hint;
}

void Relaxation::add_rows(const std::vector<PlacedRow>& rows, std::size_t first_hint,
                          bool of_follower) {
  for (const PlacedRow& row : rows) {
    const Real& value = point_.value(row.value);
    const bool used = row.role != Role::repeated && value.is_zero() && value.is_smooth();
    Real hint = take_hint(first_hint + row.index, used);
    if (!used) {
      if (row.role != Role::repeated && !stays_inactive(point_, row)) is_faithful = false;
      continue;
    }
    if (of_follower) follower_constraint[row.index] = piece.constraints.size();
    piece.constraints.push_back({row.name,
                                 smooth_function(point_, point_.values(), row.value, columns_),
                                 row.role == Role::equality, std::move(hint)});
  }
}

void Relaxation::add_cuts() {
  const Layout& layout = point_.layout;
  const Expr objective = point_.problem.f();
  std::vector<Reply> replies;
  for (std::size_t t = 0; t < layout.shape.replies; ++t) replies.push_back(layout.reply(t));
  if (layout.shape.lambda && decide_equal(point_, layout.at_y(), layout.at_z()).refuted()) {
    replies.push_back(layout.at_z());
  }
  for (std::size_t t = 0; t < replies.size(); ++t) {
    std::optional<Selection> selection;
    if (point_.value(objective).is_smooth() && decide_open(point_, replies[t]).proved() &&
        objective_gap(point_, layout.at_y(), replies[t]).is_zero()) {
      selection = select_through(point_, replies[t], piece.size);
    }
    Real hint;
    if (t < layout.shape.replies)
      hint = take_hint(layout.kappa(t), selection && selection->from_witness);
    if (!selection) continue;
    const Smooth own = smooth_function(point_, point_.values(), objective, columns_);
    piece.constraints.push_back({"cut", difference(own, selection->value), false, std::move(hint)});
    is_faithful = false;
    ++cuts;
  }
}

}  // namespace bicert::verifier

#include "verify/point/rows.hpp"

#include "numeric/linear/elimination.hpp"

namespace bicert::verifier {

std::vector<PlacedRow> leader_rows(ExactPoint& point) {
  std::vector<PlacedRow> rows;
  rows.reserve(point.layout.p);
  for (const model::Row& row : point.problem.leader.rows) {
    const std::size_t i = rows.size();
    rows.push_back({row.name, i, row.value, row.equality, point.equations.leader_roles[i]});
  }
  return rows;
}

std::vector<PlacedRow> follower_rows(ExactPoint& point, const Reply& reply) {
  const std::vector<Expr>& functions = point.equations.follower_at(reply);
  std::vector<PlacedRow> rows;
  rows.reserve(point.layout.q);
  for (const model::Row& row : point.problem.g()) {
    const std::size_t j = rows.size();
    rows.push_back(
        {row.name, j, functions[j + 1], row.equality, point.equations.follower_roles[j]});
  }
  return rows;
}

Verdict rows_hold(ExactPoint& point, const std::vector<PlacedRow>& rows) {
  Verdict verdict = proved("every constraint holds");
  double worst = -1;
  for (const PlacedRow& row : rows) {
    const Real& value = point.value(row.value);
    if (value.domain() == numeric::Domain::empty) {
      return refuted("the constraint " + row.name + " is undefined");
    }
    if (row.equality ? value.is_nonzero() : value.is_positive()) {
      const Real size = apply(numeric::Unary::abs, value);
      if (size.to_interval().lower() <= worst) continue;
      worst = size.to_interval().lower();
      verdict = refuted("the constraint " + row.name + " is violated by " + lower_text(size));
      verdict.evidence.violation = size;
    } else if (verdict.proved() && !(row.equality ? value.is_zero() : value.is_nonpositive())) {
      verdict = undecided("the constraint " + row.name + " has the value " + value.to_string() +
                          ", which may or may not satisfy it");
    }
  }
  return verdict;
}

Verdict independent_gradients(ExactPoint& point, const std::vector<PlacedRow>& rows,
                              const Columns& columns) {
  Matrix possible{columns.size, {}};
  Matrix certain{columns.size, {}};
  Evidence evidence;
  evidence.rows["active"];
  std::vector<std::string> certain_names;
  for (const PlacedRow& row : rows) {
    const Real& value = point.value(row.value);
    if (!row.equality && value.is_nonzero()) continue;
    if (!value.is_smooth()) return undecided(row.name + " is not proved smooth at the point");
    possible.rows.push_back(gradient(point.equations, point.values(), row.value, columns));
    const char* set = value.is_zero()      ? "active"
                      : value.is_nonzero() ? "violated"
                                           : "possibly_active";
    evidence.rows[set].push_back(row.name);
    if (!row.equality && !value.is_zero()) continue;
    certain.rows.push_back(possible.rows.back());
    certain_names.push_back(row.name);
  }
  const std::string count = std::to_string(certain.rows.size());
  Budget budget = point.budget();
  Verdict verdict = undecided("the rank of the active rows' gradients is not settled");
  if (certain.rows.size() > columns.size) {
    verdict = refuted(count + " rows are active, in dimension " + std::to_string(columns.size));
  } else if (numeric::Elimination(possible, budget).has_independent_rows()) {
    verdict = proved(possible.rows.empty() ? "no row is active"
                                           : "the active rows have independent gradients");
  } else if (const numeric::Elimination exact(certain, budget);
             exact.rank_is_exact() && !exact.has_independent_rows()) {
    verdict = refuted("the gradients of the " + count + " active rows have rank " +
                      std::to_string(exact.rank()));
    std::vector<std::string>& dependent = verdict.evidence.rows["dependent"];
    for (const std::size_t i : exact.other_rows()) dependent.push_back(certain_names[i]);
  }
  verdict.evidence.rows.merge(evidence.rows);
  return verdict;
}

bool stays_inactive(ExactPoint& point, const PlacedRow& row) {
  const Real& value = point.value(row.value);
  return value.is_negative() && (value.is_smooth() || point.graph.is_total(row.value));
}

std::vector<NamedValue> describe(const Row& vector, const std::vector<std::string>& names) {
  std::vector<NamedValue> entries;
  for (const auto& [column, value] : vector) {
    entries.push_back({names.at(column), value});
  }
  return entries;
}

std::vector<std::string> names_of(const model::Level& level, const std::string& suffix) {
  std::vector<std::string> names;
  names.reserve(level.variables.size());
  for (const model::Variable& variable : level.variables) names.push_back(variable.name + suffix);
  return names;
}

}  // namespace bicert::verifier

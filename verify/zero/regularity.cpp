#include "verify/zero/regularity.hpp"

#include "numeric/linear/elimination.hpp"
#include "numeric/linear/preconditioned.hpp"

namespace bicert::verifier {
namespace {

/// The matrix in which every biactive row is its constraint's gradient, and where those rows are.
struct Corner {
  Matrix matrix;
  struct Biactive {
    std::size_t row;
    const Pair* pair;
  };
  std::vector<Biactive> biactive;
};

std::optional<Corner> first_corner(ExactPoint& point, const IndexSets& sets) {
  const Columns columns = Columns::of(0, point.layout.w + point.layout.q);
  Corner corner{{columns.size, {}}, {}};
  std::vector<Row>& rows = corner.matrix.rows;
  const auto add = [&](Expr e) {
    rows.push_back(gradient(point.equations, point.values(), e, columns));
  };
  for (const char* family : {"phi_x", "phi_y", "phi_z"}) {
    for (const Expr e : point.equations.family(family)) add(e);
  }
  for (const std::vector<Pair>& pairs : sets) {
    for (const Pair& pair : pairs) {
      if (pair.theta) corner.biactive.push_back({rows.size(), &pair});
      if (pair.eta) {
        rows.push_back({{pair.multiplier, -1}});
      } else if (pair.theta || pair.nu) {
        add(pair.row.value);
      } else {
        return std::nullopt;
      }
    }
  }
  return corner;
}

bool is_nonsingular(const Matrix& matrix, const numeric::Deadline& deadline) {
  return numeric::contracts(matrix, std::vector<Real>(matrix.columns),
                            std::vector<Real>(matrix.columns, 1), deadline);
}

/// Goes through the other corners, given the sign of the first.
Verdict compare_corners(const Corner& first, int sign, bool attained, Budget& budget) {
  const std::size_t corners = std::size_t{1} << std::min(first.biactive.size(), max_biactive);
  bool settled = first.biactive.size() <= max_biactive;
  for (std::size_t choice = 1; choice < corners && !budget.exhausted(); ++choice) {
    Matrix matrix = first.matrix;
    std::vector<std::string> released;
    for (std::size_t k = 0; (choice >> k) != 0; ++k) {
      if (((choice >> k) & 1U) == 0) continue;
      const auto& [row, pair] = first.biactive[k];
      matrix.rows[row] = {{pair->multiplier, -1}};
      released.push_back(pair->row.name);
    }
    constexpr std::size_t places_per_entry = 8;  // what the copy costs, for a usual sparsity
    budget.spend(static_cast<long>(matrix.columns * matrix.columns / places_per_entry));
    const std::optional<int> other = numeric::Elimination(matrix, budget).determinant_sign();
    if (!other) settled = false;
    if (!other || *other == sign) continue;
    const std::string finding =
        *other == 0 ? "a corner matrix is singular" : "two corner determinants have opposite signs";
    if (!attained) return undecided(finding + ", but without ULICQ and LLICQ that refutes nothing");
    Verdict verdict = refuted(finding);
    verdict.evidence.rows["taken_as_inactive"] = released;
    return verdict;
  }
  if (!settled || budget.exhausted()) {
    return undecided("not all corner determinants are settled, with " +
                     std::to_string(first.biactive.size()) + " biactive indices");
  }
  return proved("the " + std::to_string(corners) + " corner determinants have one sign");
}

}  // namespace

Verdict decide_cd_regular_directly(ExactPoint& point, const IndexSets& sets, const Verdict& ulicq,
                                   const Verdict& llicq) {
  if (ulicq.refuted()) return refuted("ULICQ fails, so an element W has dependent rows");
  const std::optional<Corner> first = first_corner(point, sets);
  if (!first) return undecided("an index set is not settled");
  if (first->biactive.empty() && is_nonsingular(first->matrix, point.deadline)) {
    return proved("no index is biactive, and the Jacobian W is nonsingular");
  }
  Budget budget = point.budget();
  const std::optional<int> sign = numeric::Elimination(first->matrix, budget).determinant_sign();
  if (!sign) return undecided("W may be singular: the sign of its determinant is not settled");
  if (*sign == 0) return refuted("an element W of the generalized Jacobian is exactly singular");
  if (first->biactive.empty()) return proved("no index is biactive, and det W is not zero");
  return compare_corners(*first, *sign, ulicq.proved() && llicq.proved(), budget);
}

}  // namespace bicert::verifier

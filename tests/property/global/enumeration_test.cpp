// The proved optimum of small problems against all their pieces, each solved by Fourier-Motzkin
// elimination in rationals. Small whole coefficients make many degenerate, unbounded or infeasible.
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <set>

#include "model/read/reader.hpp"
#include "solve/global/global.hpp"
#include "support/draw.hpp"

namespace bicert::enumeration_test {
namespace {

using draw::pick;
using numeric::Rational;
using verifier::Bound;

// A row has the coefficients of x, y1, y2, the multipliers and F, and last a constant.
constexpr std::size_t primal = 3, rows_of_follower = 4, objective = primal + rows_of_follower;
using Row = std::array<Rational, objective + 2>;

Row random_row() {
  Row row;
  for (std::size_t i = 0; i < primal; ++i) row[i] = pick(-2, 2);
  row.back() = pick(-3, 1);
  return row;
}

Row combined(const Rational& s, const Row& a, const Rational& t, const Row& b) {
  Row row;
  for (std::size_t i = 0; i < row.size(); ++i) row[i] = s * a[i] + t * b[i];
  return row;
}

/// The rows without variable i, each scaled so that repeated ones fall together.
std::vector<Row> projected(const std::vector<Row>& rows, std::size_t i) {
  std::set<Row> kept;
  const auto keep = [&](const Row& row) {
    const auto* first = std::ranges::find_if(row, [](const Rational& t) { return t != 0; });
    if (first != row.end()) kept.insert(combined(1 / abs(*first), row, 0, row));
  };
  for (const Row& a : rows) {
    if (a[i] == 0) keep(a);
    for (const Row& b : rows) {
      if (a[i] > 0 && b[i] < 0) keep(combined(-b[i], a, a[i], b));
    }
  }
  return {kept.begin(), kept.end()};
}

/// The infimum of F where each row is at most zero, and each of `equations` is zero.
Bound infimum(std::vector<Row> rows, std::vector<Row> equations) {
  while (!equations.empty()) {
    const Row pivot = equations.back();
    equations.pop_back();
    std::size_t i = 0;
    while (i < objective && pivot[i] == 0) ++i;
    if (i == objective && pivot.back() != 0) return Bound::infinite();
    for (auto* list : {&rows, &equations}) {
      for (Row& row : *list)
        row = i < objective ? combined(1, row, -row[i] / pivot[i], pivot) : row;
    }
  }
  for (std::size_t i = objective; i-- > 0;) rows = projected(rows, i);
  Bound lowest;
  for (const Row& row : rows) {
    if (row[objective] == 0 && row.back() > 0) return Bound::infinite();
    if (row[objective] < 0)
      lowest = std::max(lowest, Bound(Rational(row.back() / -row[objective])));
  }
  return lowest;
}

std::string text_of(const Row& row) {
  return fmt::format("({})*x + ({})*y1 + ({})*y2 + ({})", row[0].get_str(), row[1].get_str(),
                     row[2].get_str(), row.back().get_str());
}

struct Instance {
  Row leader = random_row(), coupling = random_row(), slope = random_row(), square = random_row();
  std::array<Row, rows_of_follower> rows{random_row(), random_row(), random_row(), random_row()};
  int curvature = pick(0, 1);
  bool whole = pick(0, 3) == 0;
  static constexpr int reach = 2;  // of a whole x

  std::string text() const {
    std::string model = fmt::format(
        "leader: var x {}; minimize F: {}; G: {} <= 0; follower: var y1; var y2; minimize f: {} + "
        "{}*({})^2/2;",
        whole ? fmt::format("integer, >= -{0}, <= {0}", reach) : "", text_of(leader),
        text_of(coupling), text_of(slope), curvature, text_of(square));
    for (std::size_t j = 0; j < rows.size(); ++j)
      model += fmt::format(" g{}: {} <= 0;", j, text_of(rows[j]));
    return model;
  }

  Bound on_piece(unsigned tight, std::optional<int> x) const {
    std::vector<Row> below{coupling, leader};
    below.back()[objective] = -1;
    std::vector<Row> equations;
    for (std::size_t k = 1; k < primal; ++k) {
      Row& stationarity =
          equations.emplace_back(combined(curvature * square[k], square, 0, square));
      stationarity.back() += slope[k];
      for (std::size_t j = 0; j < rows.size(); ++j) stationarity[primal + j] = rows[j][k];
    }
    for (std::size_t j = 0; j < rows.size(); ++j) {
      Row minus_weight;
      minus_weight[primal + j] = -1;
      const bool is_tight = (tight >> j & 1U) != 0;
      (is_tight ? equations : below).push_back(rows[j]);
      (is_tight ? below : equations).push_back(minus_weight);
    }
    if (x) {
      equations.emplace_back()[0] = 1;
      equations.back().back() = -*x;
    }
    return infimum(below, equations);
  }

  Bound optimum() const {
    Bound best = Bound::infinite();
    for (unsigned tight = 0; tight < 1U << rows.size(); ++tight) {
      if (!whole) best = std::min(best, on_piece(tight, std::nullopt));
      for (int x = -reach; whole && x <= reach; ++x) best = std::min(best, on_piece(tight, x));
    }
    return best;
  }
};

RC_GTEST_PROP(Enumeration, GivesTheProvedOptimum, ()) {
  const Instance instance;
  RC_LOG() << instance.text() << "\n";
  const model::Problem problem = model::read_model(instance.text(), "model").problem;
  const solver::GlobalResult result = solver::solve_globally(problem, {}, {.gap = 0});
  const Bound optimum = instance.optimum();
  RC_TAG(optimum.is_finite() ? "finite" : optimum.text());
  RC_ASSERT(result.claims.bound.text() == optimum.text());
  const auto is_proved = [&](const char* key) {
    return result.verdicts.contains(key) && result.verdicts.at(key).proved();
  };
  RC_ASSERT(is_proved("global_minimum") == optimum.is_finite());
  RC_ASSERT(is_proved("infeasible") == (optimum == Bound::infinite()));
}

}  // namespace
}  // namespace bicert::enumeration_test

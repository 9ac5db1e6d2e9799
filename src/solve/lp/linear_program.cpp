#include "solve/lp/linear_program.hpp"

#include <algorithm>
#include <cmath>
#include <coin/ClpEventHandler.hpp>
#include <coin/ClpSimplex.hpp>

namespace bicert::solver::lp {
namespace {

/// Clp ends the process on a cost or a bound past 1e25, and takes one past 1e27 for infinite.
constexpr double largest_number = 1e20;
/// Below Clp's 1e-7, so that what a leaf's bound loses to rounding stays well inside a gap of 1e-6.
constexpr double simplex_tolerance = 1e-9;
/// ClpModel::setSpecialOptions: keep the ray of an infeasible program, and skip checks of the
/// input.
constexpr unsigned keep_ray = 32, skip_matrix_checks = 128;

double lower_of(double bound) {
  return bound > -largest_number ? std::min(bound, largest_number) : -COIN_DBL_MAX;
}
double upper_of(double bound) { return -lower_of(-bound); }

class DeadlineHandler : public ClpEventHandler {
 public:
  explicit DeadlineHandler(const numeric::Deadline& deadline) : deadline_(deadline) {}
  /// Clp goes on after -1, and stops after 0.
  int event(Event what) override { return what == endOfIteration && deadline_.expired() ? 0 : -1; }
  ClpEventHandler* clone() const override { return new DeadlineHandler(*this); }

 private:
  numeric::Deadline deadline_;
};

Place place_of(ClpSimplex::Status status) {
  return status == ClpSimplex::basic                                           ? Place::basic
         : status == ClpSimplex::atUpperBound                                  ? Place::upper
         : status == ClpSimplex::atLowerBound || status == ClpSimplex::isFixed ? Place::lower
                                                                               : Place::free;
}

/// A nonbasic variable must sit at a bound that it has.
ClpSimplex::Status status_of(Place place, double lower, double upper) {
  if (place == Place::basic) return ClpSimplex::basic;
  const bool has_lower = lower > -COIN_DBL_MAX;
  if (upper < COIN_DBL_MAX && (place == Place::upper || !has_lower))
    return ClpSimplex::atUpperBound;
  return has_lower ? ClpSimplex::atLowerBound : ClpSimplex::isFree;
}

std::vector<double> take_array(double* owned, int count, double factor) {
  std::vector<double> values;
  for (int i = 0; owned != nullptr && i < count; ++i) values.push_back(factor * owned[i]);
  delete[] owned;
  return values;
}

}  // namespace

LinearProgram::LinearProgram(int columns) : simplex_(std::make_unique<ClpSimplex>()) {
  simplex_->setLogLevel(0);
  simplex_->setPrimalTolerance(simplex_tolerance);
  simplex_->setDualTolerance(simplex_tolerance);
  simplex_->setSpecialOptions(simplex_->specialOptions() | keep_ray | skip_matrix_checks);
  add_columns(columns);
}

LinearProgram::LinearProgram(LinearProgram&&) noexcept = default;
LinearProgram& LinearProgram::operator=(LinearProgram&&) noexcept = default;
LinearProgram::~LinearProgram() = default;

int LinearProgram::columns() const { return simplex_->numberColumns(); }
int LinearProgram::rows() const { return simplex_->numberRows(); }

void LinearProgram::add_columns(int count) {
  if (count == 0) return;
  const std::vector<double> lower(count, -COIN_DBL_MAX), upper(count, COIN_DBL_MAX), cost(count);
  const std::vector<CoinBigIndex> starts(count + 1);
  const int no_row = 0;
  simplex_->addColumns(count, lower.data(), upper.data(), cost.data(), starts.data(), &no_row,
                       cost.data());
}

void LinearProgram::add_rows(std::span<const Row> rows) {
  if (rows.empty()) return;
  std::vector<double> lower, upper, values;
  std::vector<int> columns;
  std::vector<CoinBigIndex> starts{0};
  for (const Row& row : rows) {
    lower.push_back(lower_of(row.lower));
    upper.push_back(upper_of(row.upper));
    for (const auto& [column, value] : row.entries) {
      if (value == 0 || std::isnan(value)) continue;
      columns.push_back(column);
      values.push_back(std::clamp(value, -largest_number, largest_number));
    }
    starts.push_back(static_cast<CoinBigIndex>(columns.size()));
  }
  columns.push_back(0);  // so that rows without entries pass no null pointer
  values.push_back(0);
  simplex_->addRows(static_cast<int>(rows.size()), lower.data(), upper.data(), starts.data(),
                    columns.data(), values.data());
}

void LinearProgram::remove_rows(std::span<const int> rows) {
  if (!rows.empty()) simplex_->deleteRows(static_cast<int>(rows.size()), rows.data());
}

void LinearProgram::set_cost(int column, double cost) {
  simplex_->setObjectiveCoefficient(
      column, std::isnan(cost) ? 0 : std::clamp(cost, -largest_number, largest_number));
}

void LinearProgram::set_bounds(int column, double lower, double upper) {
  simplex_->setColumnBounds(column, lower_of(lower), upper_of(upper));
}

void LinearProgram::set_row_bounds(int row, double lower, double upper) {
  simplex_->setRowBounds(row, lower_of(lower), upper_of(upper));
}

Basis LinearProgram::basis() const {
  Basis basis;
  if (!simplex_->statusExists()) return basis;
  for (int j = 0; j < columns(); ++j)
    basis.columns.push_back(place_of(simplex_->getColumnStatus(j)));
  for (int i = 0; i < rows(); ++i) basis.rows.push_back(place_of(simplex_->getRowStatus(i)));
  return basis;
}

void LinearProgram::set_basis(const Basis& basis) {
  if (!simplex_->statusExists()) simplex_->createStatus();
  for (int j = 0; j < columns(); ++j) {
    const Place place = j < std::ssize(basis.columns) ? basis.columns[j] : Place::lower;
    simplex_->setColumnStatus(
        j, status_of(place, simplex_->columnLower()[j], simplex_->columnUpper()[j]));
  }
  for (int i = 0; i < rows(); ++i) {
    const Place place = i < std::ssize(basis.rows) ? basis.rows[i] : Place::basic;
    simplex_->setRowStatus(i, status_of(place, simplex_->rowLower()[i], simplex_->rowUpper()[i]));
  }
}

Outcome LinearProgram::run(bool primal, int max_iterations, const numeric::Deadline& deadline) {
  const DeadlineHandler handler(deadline);
  simplex_->passInEventHandler(&handler);
  simplex_->setMaximumIterations(max_iterations);
  primal ? simplex_->primal() : simplex_->dual();
  switch (simplex_->status()) {
    case 0:
      return Outcome::optimal;
    case 1:
      return Outcome::infeasible;
    case 2:
      return Outcome::unbounded;
    default:
      return Outcome::unfinished;
  }
}

Outcome LinearProgram::solve(int max_iterations, const numeric::Deadline& deadline) {
  return run(false, max_iterations, deadline);
}

Outcome LinearProgram::solve_primal(int max_iterations, const numeric::Deadline& deadline) {
  return run(true, max_iterations, deadline);
}

int LinearProgram::iterations() const { return simplex_->numberIterations(); }
double LinearProgram::value() const { return simplex_->objectiveValue(); }

std::span<const double> LinearProgram::solution() const {
  return {simplex_->primalColumnSolution(), static_cast<std::size_t>(columns())};
}

std::span<const double> LinearProgram::row_values() const {
  return {simplex_->primalRowSolution(), static_cast<std::size_t>(rows())};
}

std::span<const double> LinearProgram::duals() const {
  return {simplex_->dualRowSolution(), static_cast<std::size_t>(rows())};
}

std::span<const double> LinearProgram::reduced_costs() const {
  return {simplex_->dualColumnSolution(), static_cast<std::size_t>(columns())};
}

std::vector<double> LinearProgram::infeasibility_ray() const {
  return take_array(simplex_->infeasibilityRay(), rows(), -1);
}

std::vector<double> LinearProgram::violation_weights(int max_iterations,
                                                     const numeric::Deadline& deadline) const {
  LinearProgram elastic(0);
  elastic.simplex_->loadProblem(*simplex_->matrix(), simplex_->columnLower(),
                                simplex_->columnUpper(), nullptr, simplex_->rowLower(),
                                simplex_->rowUpper());
  const int count = 2 * rows();
  const std::vector<double> lower(count), upper(count, COIN_DBL_MAX), cost(count, 1);
  std::vector<CoinBigIndex> starts{0};
  std::vector<int> places;
  std::vector<double> signs;
  for (int k = 0; k < count; ++k) {
    starts.push_back(k + 1);
    places.push_back(k / 2);
    signs.push_back(k % 2 == 0 ? 1 : -1);
  }
  if (count == 0) return {};
  elastic.simplex_->addColumns(count, lower.data(), upper.data(), cost.data(), starts.data(),
                               places.data(), signs.data());
  if (elastic.solve_primal(max_iterations, deadline) != Outcome::optimal) return {};
  return {elastic.duals().begin(), elastic.duals().end()};
}

std::vector<double> LinearProgram::unbounded_ray() const {
  return take_array(simplex_->unboundedRay(), columns(), 1);
}

}  // namespace bicert::solver::lp

// A linear program that is changed and solved again from the last basis. This is the only door to
// the simplex library, Clp. Nothing that comes out of it is trusted.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "numeric/deadline.hpp"

class ClpSimplex;

namespace bicert::solver::lp {

struct Entry {
  int column;
  double value;
};

/// lower <= entries . x <= upper. An infinite end is no bound. No column occurs twice.
struct Row {
  std::vector<Entry> entries;
  double lower, upper;
};

enum class Outcome : std::uint8_t { optimal, infeasible, unbounded, unfinished };

enum class Place : std::uint8_t { basic, lower, upper, free };

/// Where each column is, and each row's value.
struct Basis {
  std::vector<Place> columns, rows;
};

/// It minimizes. One thread at a time may use an object; different objects share nothing.
class LinearProgram {
 public:
  /// Free columns with no cost.
  explicit LinearProgram(int columns);
  LinearProgram(LinearProgram&& other) noexcept;
  LinearProgram& operator=(LinearProgram&& other) noexcept;
  ~LinearProgram();

  int columns() const;
  int rows() const;
  void add_columns(int count);
  void add_rows(std::span<const Row> rows);
  /// The other rows keep their order.
  void remove_rows(std::span<const int> rows);
  void set_cost(int column, double cost);
  void set_bounds(int column, double lower, double upper);
  void set_row_bounds(int row, double lower, double upper);
  Basis basis() const;
  /// Columns and rows that the basis lacks are nonbasic and basic.
  void set_basis(const Basis& basis);

  /// By the dual method, which suits a change of bounds or rows.
  Outcome solve(int max_iterations, const numeric::Deadline& deadline = {});
  /// By the primal method, which suits a change of costs.
  Outcome solve_primal(int max_iterations, const numeric::Deadline& deadline = {});

  // About the last solve.
  int iterations() const;
  double value() const;
  std::span<const double> solution() const;
  std::span<const double> row_values() const;
  /// Weights y of the rows, >= 0 at a lower bound, with cost - y A = `reduced_costs()`.
  std::span<const double> duals() const;
  std::span<const double> reduced_costs() const;
  /// After `infeasible`: weights of the rows with the signs of `duals()` whose sum no point within
  /// the columns' bounds satisfies. Empty if the library has none.
  std::vector<double> infeasibility_ray() const;
  /// The same from a program of its own, which minimizes the violation of the rows. Clp has no ray,
  /// or a false one, for some programs with free columns.
  std::vector<double> violation_weights(int max_iterations,
                                        const numeric::Deadline& deadline) const;
  /// After `unbounded`: a feasible direction along which the cost falls, or nothing.
  std::vector<double> unbounded_ray() const;

 private:
  Outcome run(bool primal, int max_iterations, const numeric::Deadline& deadline);

  std::unique_ptr<ClpSimplex> simplex_;
};

}  // namespace bicert::solver::lp

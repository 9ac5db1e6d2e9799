// A linear program that is changed and solved again from the last basis, with its factorization
// kept. It takes any numbers: what it cannot solve is `unfinished`. Nothing from it is trusted.
#pragma once

#include "solve/lp/simplex.hpp"

namespace bicert::solver::lp {

/// lower <= entries . x <= upper. An infinite end is no bound. No column occurs twice.
struct Row {
  std::vector<Entry> entries;
  double lower, upper;
};

/// Where each column is, and each row's value.
struct Basis {
  std::vector<Place> columns, rows;
  /// Of the basic ones, in that order. Without them the pricing starts anew.
  std::vector<float> edge_weights{};
};

/// It minimizes. One thread at a time may use an object; different objects share nothing. What a
/// solve gives depends only on the data, the last `set_basis` and the calls since then.
class LinearProgram {
 public:
  /// Free columns with no cost.
  explicit LinearProgram(int columns) { add_columns(columns); }

  int columns() const { return static_cast<int>(scales_.size()); }
  int rows() const { return static_cast<int>(row_scales_.size()); }
  void add_columns(int count);
  /// The first call also chooses the scales of the columns.
  void add_rows(std::span<const Row> rows);
  /// They are ascending. The other rows keep their order.
  void remove_rows(std::span<const int> rows);
  void set_cost(int column, double cost);
  void set_bounds(int column, double lower, double upper);
  void set_row_bounds(int row, double lower, double upper);
  Basis basis() const;
  /// Columns and rows that the basis lacks are nonbasic and basic.
  void set_basis(const Basis& basis);

  /// By the dual method, which suits a change of bounds or rows.
  Outcome solve(int max_pivots, const numeric::Deadline& deadline = {},
                double max_value = infinity);
  /// By the primal method, which suits a change of costs.
  Outcome solve_primal(int max_pivots, const numeric::Deadline& deadline = {});
  /// The value after at most so many dual pivots, or infinity if it is infeasible. The basis, and
  /// all that follows here, stay as they were.
  double probe(int max_pivots, double max_value);

  // About the last solve.
  int iterations() const { return simplex_.pivots; }
  double value() const { return value_; }
  std::span<const double> solution() const { return solution_; }
  Place place(int column) const { return simplex_.at.places[column]; }
  Place row_place(int row) const;
  /// The row's weight y, >= 0 at a lower bound, with cost - y A = `reduced_cost`.
  double dual(int row) const;
  std::vector<double> duals() const;
  double reduced_cost(int column) const;
  /// After `infeasible`: weights of the rows with the signs of duals, whose sum no point within the
  /// columns' bounds satisfies. Empty if two bounds cross.
  std::vector<double> farkas_proof() const;
  /// The weights of the nonbasic rows whose sum has these entries on the basic columns: the form in
  /// terms of what is nonbasic.
  std::vector<double> represent(std::span<const Entry> form);

  /// All its arithmetic since the last call, in about nanoseconds.
  double take_work();

 private:
  void choose_scales(std::span<const Row> rows);
  void append_to_columns(int first_row);
  Outcome run(bool primal, const Limits& limits);

  Simplex simplex_;
  Simplex::Iterate before_probe_;
  std::vector<double> scales_, row_scales_;  // a column is its scale times the simplex's variable
  bool has_scales_ = false;
  std::vector<double> solution_;
  double value_ = 0;
};

}  // namespace bicert::solver::lp

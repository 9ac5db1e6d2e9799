// The factorization of a simplex basis: sparse LU with Markowitz's pivots under a threshold (Suhl
// and Suhl, 1990), and the product form for the exchanges since then.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace bicert::solver::lp {

/// In a row, `column` is the column. In a column it is the row.
struct Entry {
  int column;
  double value;
};

/// The matrix is [A I]: variable n + i is the unit column of row i.
class BasisFactor {
 public:
  /// Orders `basic` so that the variable at place i has its pivot in row i. Dependent columns are
  /// replaced by unit columns, and so are missing ones. Returns the variables that it left out.
  std::vector<int> factorize(std::span<const std::vector<Entry>> columns, int rows,
                             std::vector<int>& basic);

  /// x becomes the solution of B x = x.
  void solve(std::vector<double>& x) const;
  /// Likewise for the transpose.
  void solve_transposed(std::vector<double>& y) const;

  /// The column at that place is exchanged for the one whose `solve` is `solved`.
  void exchange(int place, const std::vector<double>& solved);
  std::size_t exchanges() const { return etas_.pivots.size(); }
  /// Goes back to that many exchanges.
  void truncate(std::size_t count) { etas_.truncate(count); }

  /// The entries that a solve may touch, in the factors and in the exchanges.
  std::size_t factor_size() const { return lower_.entries.size() + upper_.entries.size(); }
  std::size_t exchange_size() const { return etas_.entries.size(); }
  /// The arithmetic of the last `factorize`.
  std::size_t operations() const { return operations_; }

 private:
  /// Sparse vectors, each with a pivot.
  struct Vectors {
    std::vector<Entry> pivots, entries;
    std::vector<std::size_t> starts{0};

    std::span<const Entry> operator[](std::size_t k) const {
      return {entries.data() + starts[k], entries.data() + starts[k + 1]};
    }
    /// Ends the vector that has the entries since the last one.
    void finish(int place, double pivot) {
      pivots.push_back({place, pivot});
      starts.push_back(entries.size());
    }
    void truncate(std::size_t count) {
      pivots.resize(count);
      starts.resize(count + 1);
      entries.resize(starts.back());
    }
  };

  /// A column of the part that is still to be eliminated.
  struct Active {
    int variable = 0;
    int length = 0;                        // of `entries`, before they are filled in
    std::vector<Entry> entries, finished;  // in rows without a pivot, and in rows with one
    int previous = -1, next = -1;          // among those of its length
    bool is_done = false;
  };

  void take_singletons(std::span<const std::vector<Entry>> columns, int count,
                       std::vector<int>& placed);
  void link(int k);
  void unlink(int k);
  /// A column and a row, or -1 for the row if the column is dependent.
  std::pair<int, int> choose_pivot();
  void eliminate(int k, int row);
  void drop(int k);
  void transpose_upper(int rows);

  Vectors lower_, upper_, etas_;
  std::vector<std::size_t> upper_row_starts_;
  std::vector<Entry> upper_rows_;
  std::vector<int> unit_rows_;
  std::size_t operations_ = 0;

  // Work space of `factorize`, which keeps its memory.
  std::vector<Active> active_;
  std::vector<std::vector<int>> in_row_;
  std::vector<int> row_lengths_, first_of_length_, single_rows_, seen_;
  std::vector<double> multipliers_;
  std::size_t shortest_ = 0;
  int visit_ = 0;
};

}  // namespace bicert::solver::lp

// A bilevel problem in the form (1.1)-(1.3) of the paper, and a point of it.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "model/graph.hpp"

namespace bicert::model {

struct Variable {
  std::string name;
  Expr start = Graph::one;  ///< a constant
  bool integer = false;     ///< only ever of the leader
};

/// value <= 0, or value = 0. Bounds are rows too.
struct Row {
  std::string name;
  Expr value = Graph::zero;
  bool equality = false;
};

struct Level {
  std::vector<Variable> variables;
  std::string objective_name;
  Expr objective = Graph::zero;  ///< always minimized: the negative of what a maximizer wrote
  bool maximize = false;
  std::vector<Row> rows;
};

/// What `NAME.dual` means for a constraint of the follower: a signed sum of multipliers.
struct Dual {
  std::string name;
  Expr value = Graph::zero;
};

/// The graph's variables 0 to n - 1 are x, and n to n + m - 1 are y. Variable n + m + j is the
/// multiplier of the follower's row j, which is >= 0 unless that row is an equality. Code that
/// needs more nodes works on a copy of the graph, so one Problem serves many threads.
struct Problem {
  Graph graph;
  Level leader;
  Level follower;
  std::vector<Dual> duals{};
  bool uses_duals = false;  ///< a multiplier occurs in the leader's functions

  std::size_t n() const { return leader.variables.size(); }
  std::size_t m() const { return follower.variables.size(); }
  std::size_t p() const { return leader.rows.size(); }
  std::size_t q() const { return follower.rows.size(); }
  bool has_integers() const { return std::ranges::any_of(leader.variables, &Variable::integer); }
};

/// What a zero of Phi^lambda has besides x and y.
struct Multipliers {
  Rational lambda;
  std::vector<Rational> z, u, v, w;
};

/// A point read exactly from a file, or converted exactly from floating point.
struct Point {
  std::vector<Rational> x, y;
  std::optional<Multipliers> zero;
  std::vector<Rational> multipliers{};  ///< the follower's at y, one for each row; or none
};

/// A level's rows with each pair of opposite inequalities made one equality, and each repeated row
/// kept once. The feasible set is the same.
struct MergedRows {
  std::vector<Row> rows;
  /// For each merged row, the row as written that it is.
  std::vector<std::size_t> source;
  /// For an equality made from a pair: the other row as written, which is `factor` (< 0) times it.
  struct Opposite {
    std::size_t row;
    Rational factor;
  };
  std::vector<std::optional<Opposite>> opposite;
};

MergedRows merge_rows(const Graph& graph, const std::vector<Row>& rows);

}  // namespace bicert::model

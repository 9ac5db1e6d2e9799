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
  bool integer = false;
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
  std::string name{};  ///< of a follower that has one

  bool has_integers() const { return std::ranges::any_of(variables, &Variable::integer); }
};

/// What `NAME.dual` means for a constraint of the follower: a signed sum of multipliers.
struct Dual {
  std::string name;
  Expr value = Graph::zero;
};

/// The graph's variables 0 to n - 1 are x, and n to n + m - 1 are y: the variables of each follower
/// in turn. The followers' rows are numbered likewise, and variable n + m + j is the multiplier of
/// row j, which is >= 0 unless that row is an equality. Code that needs more nodes works on a copy
/// of the graph, so one Problem serves many threads.
struct Problem {
  Graph graph;
  Level leader;
  /// In Nash equilibrium, if there are several. There is at least one.
  std::vector<Level> followers = std::vector<Level>(1);
  std::vector<Dual> duals{};
  bool uses_duals = false;  ///< a multiplier occurs in the leader's functions

  std::size_t n() const { return leader.variables.size(); }
  std::size_t m() const { return first_variable(followers.size()) - n(); }
  std::size_t p() const { return leader.rows.size(); }
  std::size_t q() const { return first_row(followers.size()); }
  /// The graph's number of that follower's first variable, and the number j of its first row.
  std::size_t first_variable(std::size_t follower) const;
  std::size_t first_row(std::size_t follower) const;

  /// The leader, and then each follower.
  std::vector<const Level*> levels() const;
  std::vector<Level*> levels();

  bool is_game() const { return followers.size() > 1; }
  bool has_integers() const { return leader.has_integers() || has_integer_follower(); }
  bool has_integer_follower() const { return std::ranges::any_of(followers, &Level::has_integers); }

  // For code that is written for one follower. A game breaks their invariant.
  const Level& follower() const;
  Level& follower();
  Expr f() const { return follower().objective; }
  const std::vector<Row>& g() const { return follower().rows; }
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

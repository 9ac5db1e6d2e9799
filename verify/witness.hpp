// The definition of one exact point, as the solver hands it over and a certificate stores it.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "numeric/rational.hpp"

namespace bicert::verifier {

using numeric::Rational;

/// One coordinate of the exact point.
struct Coordinate {
  enum class Kind {
    rational,  ///< exactly `value`
    unknown,   ///< an unknown of the square system, within `Witness::radius` of `value`
    multiple,  ///< `value` times the unknown coordinate number `of`
  };
  Kind kind = Kind::rational;
  Rational value;
  std::size_t of = 0;
};

/// Which blocks of coordinates a witness has besides x and y. layout.hpp gives their order.
struct Shape {
  std::optional<Rational> lambda;  ///< with it: z, u, v and w of a zero of Phi^lambda
  bool follower = false;           ///< the follower's multipliers at y
  bool leader = false;             ///< the leader's multipliers in the follower's KKT system
  std::size_t replies = 0;         ///< other replies of the follower, with their multipliers
};

/// An equation of the catalogue in equations.hpp, such as {"G", 2} for "row 2 of G is zero".
struct EquationName {
  std::string family;
  std::size_t index = 0;
  friend bool operator==(const EquationName&, const EquationName&) = default;
};

/// Runs of the follower's branch and bound, as the steps that replay them: "y" for the reply y, "z"
/// for z, and "unique" for the run that leaves no tie. proofs/branch-and-bound.md
using Searches = std::map<std::string, std::vector<std::string>>;

/// What settles whether one follower's part of the point is a best reply. proofs/followers.md
struct FollowerWitness {
  std::vector<std::string> tree;        ///< bounds its objective over all its replies
  std::vector<std::string> other_tree;  ///< the same, over those with other integer entries
  std::vector<Rational> rival;          ///< another reply, at least as good: all its variables
  /// For an only follower: bounds its objective over its best replies, which must exist.
  std::vector<std::string> minimizers_tree{};
};

/// The point is the only zero of `equations` whose unknowns lie within `radius` * max(1, |value|)
/// of their values. Nothing here is trusted: the verifier proves that this zero exists, and then
/// decides every statement about it anew.
struct Witness {
  Shape shape;
  std::vector<Coordinate> coordinates;
  std::vector<EquationName> equations;
  Rational radius;
  int bits = 53;  ///< a working precision at which the box can be verified
  /// For `residual`: the printed (x, y, z, u, v, w) and the tolerance. Empty without lambda.
  std::vector<Rational> printed;
  Rational tolerance;
  /// None or one: the point in the problem with its kinks lifted. Then that witness defines the
  /// point, and this one only repeats its coordinates. proofs/kinks.md
  std::vector<Witness> lifted{};
  /// What is stored here is replayed, and not searched for again.
  Searches searches{};
  /// By the follower's number. Only in a game, or with integer variables of the follower.
  std::map<std::size_t, FollowerWitness> followers{};
  /// The rest is a witness of the pessimistic leader's game, whose first coordinates are x and a
  /// worst reply y. proofs/pessimistic.md
  bool of_game = false;
  /// For `unbounded`: a start (x, y, w), and then a direction. Or nothing. proofs/unbounded.md
  std::vector<Rational> ray{};
};

}  // namespace bicert::verifier

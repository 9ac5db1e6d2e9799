// From a solution in double to rationals that meet its tight facts exactly: the vertex of the LP,
// where the facts are linear once the integers are fixed.
#pragma once

#include <map>

#include "numeric/deadline.hpp"
#include "solve/bnb/numbers.hpp"

namespace bicert::solver::bnb {

struct Approximation {
  double value;
  std::optional<Number> exact{};  ///< if it is to stay at that
};

/// A value for each of the unknowns. Facts that have others, or that are not linear in those that
/// may move, are left alone; so are all if the tight ones contradict each other.
std::map<Unknown, Number> exact_point(const tree::Node& node, std::span<const std::size_t> facts,
                                      const std::map<Unknown, Approximation>& point,
                                      const numeric::Deadline& deadline);

/// Whether a fact is zero at the point, to rounding. False if it has other unknowns.
bool is_tight(const Polynomial& fact, const std::map<Unknown, Approximation>& point);

/// The values of a node's unknowns at a point of its first ones: those of defined sums follow.
std::vector<std::optional<Number>> with_sums(const tree::Node& node,
                                             std::vector<std::optional<Number>> values);
std::optional<Number> value_at(const Polynomial& p, std::span<const std::optional<Number>> values);

}  // namespace bicert::solver::bnb

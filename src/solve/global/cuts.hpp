// Cuts that hold on a node's box and that a solution of its program breaks: McCormick's planes,
// tangents to squares and cubics, and lines along functions.
#pragma once

#include "solve/global/program.hpp"

namespace bicert::solver::global {

/// A cut must be broken by this much, after scaling: clear of the simplex method's tolerance.
inline constexpr double least_violation = 4e-9;

Cuts separate(Position& position, std::span<const double> solution);

/// McCormick's planes for all products of two unknowns. Found one round at a time, they would let a
/// degenerate program escape to another product in each.
Cuts all_planes(Position& position);

/// Tangents to the squares and cubics at an exact point, which has a value for some unknowns. With
/// `wide` also on both sides of it, so that a program has a finite bound from the start.
Cuts tangents_at(Position& position, std::span<const std::optional<Rational>> point, bool wide);

/// The cut with these factors. Null if they are not proved on the box, or leave the columns.
std::shared_ptr<const Cut> cut_from(Position& position, std::string factors);

}  // namespace bicert::solver::global

// The directions along which a function is affine, whatever its form. proofs/flat-directions.md
#pragma once

#include "verify/point/exact_point.hpp"

namespace bicert::verifier {

/// Expressions, each affine in the variables of `varying`, such that every one of `functions` is
/// a function of these expressions alone; with `but_affine`, plus an affine function.
std::vector<Expr> inner_forms(const Graph& graph, std::span<const Expr> functions,
                              Dependence& varying, bool but_affine);

/// Coordinates that parametrize the directions which move neither an inner form of the `functions`
/// nor the linear part of one of the `tight` ones. Nothing if those are not known exactly.
std::optional<std::vector<std::size_t>> flat_coordinates(ExactPoint& point, Values& values,
                                                         const Columns& columns,
                                                         std::span<const Expr> functions,
                                                         std::span<const Expr> tight,
                                                         Budget& budget);

}  // namespace bicert::verifier

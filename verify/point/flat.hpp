// The directions along which a function is affine, whatever its form. proofs/flat-directions.md
#pragma once

#include "verify/point/exact_point.hpp"

namespace bicert::verifier {

/// Expressions, each affine in the variables of `varying`, such that every one of `functions` is
/// an affine function of those variables plus a function of these expressions alone.
std::vector<Expr> inner_forms(const Graph& graph, std::span<const Expr> functions,
                              Dependence& varying);

}  // namespace bicert::verifier

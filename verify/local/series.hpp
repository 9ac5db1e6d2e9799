// Polynomials of the model along a polynomial curve, in exact arithmetic.
#pragma once

#include <span>
#include <vector>

#include "model/graph.hpp"

namespace bicert::verifier {

/// The coefficients of 1, t, t^2 and so on.
using Series = std::vector<numeric::Rational>;

/// Whether the functions are polynomials with rational coefficients, of at most that degree.
bool are_polynomials(const model::Graph& graph, std::span<const model::Expr> functions, int degree);

/// The first `length` coefficients of each such function, where variable i is `curve[i]`.
std::vector<Series> along(const model::Graph& graph, std::span<const model::Expr> functions,
                          const std::vector<Series>& curve, std::size_t length);

/// The sign of the first coefficient from number `first` on that is not zero; else zero.
int leading_sign(const Series& series, std::size_t first = 0);

}  // namespace bicert::verifier

// Sines and cosines of rational multiples of pi, which data for hours and seasons are made of.
#pragma once

#include <optional>

#include "model/graph.hpp"

namespace bicert::verifier {

/// sign * sin(share * pi), with the share in [0, 1/2].
struct Sine {
  int sign;
  numeric::Rational share;

  /// Its square, where that is rational.
  std::optional<numeric::Rational> square() const;
  std::optional<numeric::Rational> value() const;
};

/// The node in that form, if it is sin or cos of a rational multiple of pi.
std::optional<Sine> as_sine(const model::Graph& graph, model::Expr e);

}  // namespace bicert::verifier

// The points at which the identities of Phi^lambda are tested, and the model's own functions there.
//
// The functions are evaluated from their expressions as read, with no derivative, so they are a
// reference that an error in the differentiation cannot reach.
#pragma once

#include <optional>
#include <random>
#include <vector>

#include "solve/newton/starts.hpp"
#include "solve/newton/system.hpp"

namespace bicert::solver {

/// A point zeta = (x, y, z, u, v, w), a direction, and a value of lambda.
struct IdentityCase {
  std::vector<numeric::Rational> zeta, direction;
  numeric::Rational lambda;
};

/// The model's functions at a point zeta.
struct ModelValues {
  numeric::Rational lagrangian;                ///< (4.2)
  std::vector<numeric::Rational> constraints;  ///< one for each multiplier
};

class IdentityCases {
 public:
  /// Both must outlive it.
  IdentityCases(const model::Problem& problem, const ZeroSystem::Compiled& system);

  /// Nothing where a function is undefined, or next to a kink of abs, min or max or to the edge of
  /// a domain: the identities assume two derivatives of F, G, f and g.
  std::optional<ModelValues> values_at(const std::vector<numeric::Rational>& zeta,
                                       const numeric::Rational& lambda, int digits) const;

  /// A random case that has values, if one is found. `on_kinks` makes some rows and their
  /// multipliers vanish together, where the Fischer-Burmeister function has no derivative.
  std::optional<IdentityCase> draw(const numeric::Rational& lambda, bool on_kinks,
                                   std::mt19937_64& random) const;

 private:
  std::vector<numeric::Rational> draw_point(int attempt, std::mt19937_64& random) const;
  /// Moves one entry of (x, y, z) until the constraint of that multiplier is zero, if it can.
  void activate(std::size_t multiplier, std::vector<numeric::Rational>& zeta,
                std::mt19937_64& random) const;

  const model::Problem& problem_;
  const ZeroSystem::Compiled& system_;
  Domains domains_;
  /// Of each level: its objective, its rows, then the operands that must stay away from zero.
  model::Tape leader_, follower_;
};

}  // namespace bicert::solver

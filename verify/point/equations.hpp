// The expressions that proofs speak of, in the coordinates of a Layout, and the catalogue of the
// equations that may define a point:
//
//   family                       expression
//   G, g                         a row at (x, y)
//   g_z                          a follower's row at (x, z)
//   phi_x, phi_y, phi_z          (3.5), (3.6) and (3.7)
//   follower                     the y-gradient of l(x, y, omega), where l = f + omega' g
//   leader                       the (x, y)-gradient of F + a' G + b' g + s' follower
//                                  + the sum over replies of kappa (f(x, y) - l(x, reply))
//   slope                        the omega-gradient of the same
//   reply, reply_g               `follower` and `g` at each reply in turn
//   tie                          f(x, y) - f(x, reply)
//
// A game has neither lambda nor replies. Its `g` holds the rows of all followers, and `follower`
// each one's gradient of its own l by its own variables.
#pragma once

#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "model/calculus.hpp"
#include "model/problem.hpp"
#include "verify/layout.hpp"

namespace bicert::verifier {

using model::Expr;
using model::Graph;

/// A row after opposite inequalities are merged: one of a pair is an equality, the other repeated.
enum class Role { inequality, equality, repeated };

class Equations {
 public:
  Equations(const model::Problem& source, const Shape& shape);

  const model::Problem& problem;
  const Layout layout;
  Graph graph;
  std::vector<Role> leader_roles, follower_roles;

  /// Empty for a name that is unknown, or that needs a block which the shape lacks.
  const std::vector<Expr>& family(const std::string& name);

  /// f and then the rows of g, at that reply.
  const std::vector<Expr>& follower_at(const Reply& reply);
  /// l = f + multipliers' g at a reply that has multipliers.
  Expr follower_lagrangian(const Reply& reply);
  /// F + u' G + v' g + lambda f at (x, y).
  Expr penalized_lagrangian();

  /// The nonzero partial derivatives, kept for the next call.
  const std::vector<model::Partial>& partials(Expr e);
  /// The derivatives by `count` variables from `first` on, zeros included.
  std::vector<Expr> derivatives(Expr e, std::size_t first, std::size_t count);

 private:
  std::vector<Expr> build(const std::string& name);
  std::vector<Expr> build_for_replies(const std::string& name);
  Expr weighted(std::span<const Expr> values, std::size_t first_multiplier);
  Expr leader_lagrangian();
  std::vector<Expr> stationarity();

  std::map<std::string, std::vector<Expr>> families_;
  std::map<std::size_t, std::vector<Expr>> followers_;
  std::unordered_map<Expr, std::vector<model::Partial>> partials_;
};

}  // namespace bicert::verifier

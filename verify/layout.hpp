// The order of a witness's coordinates. Coordinate i is the graph's variable i.
#pragma once

#include <optional>

#include "model/problem.hpp"
#include "verify/witness.hpp"

namespace bicert::verifier {

/// A choice of the follower: where its m variables begin, and its q multipliers if it has them.
struct Reply {
  std::size_t variables;
  std::optional<std::size_t> multipliers;
};

/// Where each block begins; a block that the shape lacks takes no room. Multipliers follow the
/// rows as written.
struct Layout {
  std::size_t n, m, p, q;
  Shape shape;
  std::size_t y;
  std::size_t z, u, v, w;  ///< a zero of Phi^lambda
  std::size_t omega;       ///< the follower's multipliers at y
  std::size_t a, b, s;     ///< the leader's multipliers of G, of g and of the follower's gradient
  std::size_t replies;     ///< for each: m variables, q multipliers, the multiplier of its cut

  Layout(const model::Problem& problem, const Shape& blocks)
      : n(problem.n()), m(problem.m()), p(problem.p()), q(problem.q()), shape(blocks), y(n) {
    std::size_t next = n + m;
    const auto take = [&](bool present, std::size_t count) {
      const std::size_t first = next;
      if (present) next += count;
      return first;
    };
    const bool zero = shape.lambda.has_value();
    z = take(zero, m);
    u = take(zero, p);
    v = take(zero, q);
    w = take(zero, q);
    omega = take(shape.follower, q);
    a = take(has_leader(), p);
    b = take(has_leader(), q);
    s = take(has_leader(), m);
    replies = next;
  }

  bool has_leader() const { return shape.leader && shape.follower; }
  std::size_t size() const { return replies + shape.replies * (m + q + 1); }

  Reply at_y() const { return {y, shape.follower ? std::optional(omega) : std::nullopt}; }
  Reply at_z() const { return {z, w}; }
  Reply reply(std::size_t t) const {
    const std::size_t first = replies + t * (m + q + 1);
    return {first, first + m};
  }
  std::size_t kappa(std::size_t t) const { return reply(t).variables + m + q; }
};

}  // namespace bicert::verifier

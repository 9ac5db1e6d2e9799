// One try of the Newton method in one arithmetic, behind an interface of exact rationals. The code
// that chooses starts and precisions is then written once, and compiled once.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "solve/newton/system.hpp"

namespace bicert::solver {

struct Task {
  const numeric::Rational& lambda;
  /// All of zeta; or (x, y), completed as in section 7.1; or nothing, for the model's own start.
  std::span<const numeric::Rational> start;
  Direction origin;
  /// Of these, the method, tolerance, iteration limit, deadline and trace count.
  const ZeroOptions& options;
  bool proximal = false;  ///< whether the free steps are proximal ones
};

struct Attempt {
  ZeroStatus status = ZeroStatus::undefined_start;
  std::vector<numeric::Rational> zeta;  ///< the best iterate; empty with `undefined_start`
  numeric::Rational residual;
  double leader_objective = 0;
  double follower_objective = 0;
  int iterations = 0;
  bool full_last_step = false;
  std::optional<double> eoc;
  /// The rounding errors in Phi are about its norm or, at a zero, above the tolerance.
  bool at_rounding_level = false;
  Precision precision;
  std::vector<TraceEntry> trace;

  bool converged() const { return status == ZeroStatus::converged; }
};

/// Thrown inside multiprecision arithmetic when the deadline passes. It never leaves an engine.
struct OutOfTime {};

/// The working memory for one system on one thread. A try does not depend on the earlier ones.
class Engine {
 public:
  virtual ~Engine() = default;
  virtual Attempt descend(const Task& task) = 0;
};

std::unique_ptr<Engine> make_double_engine(const ZeroSystem::Compiled& system);
std::unique_ptr<Engine> make_quad_engine(const ZeroSystem::Compiled& system);
std::unique_ptr<Engine> make_multiple_engine(const ZeroSystem::Compiled& system, int digits);

/// Throws model::InputError if the system's numbers would not fit into memory at that many digits.
void require_room_for(const ZeroSystem::Compiled& system, int digits);

}  // namespace bicert::solver

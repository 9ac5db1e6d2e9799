// The semismooth Newton method for Phi^lambda = 0 (Fischer, Zemkoho and Zhou, section 4).
//
// Nothing here is proved: a converged run is an approximate zero, and solve_zero.hpp certifies it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"

namespace bicert::solver {

enum class Method {
  safeguarded,  ///< with a watchdog, continuation in lambda and restarts: proofs/safeguards.md
  paper,        ///< Algorithm 4.1 as printed, with the settings of section 7.1
};

/// The arithmetic of an iteration.
struct Precision {
  enum class Kind { binary64, quad, multiple };
  static constexpr int max_digits = 10'000;

  Kind kind = Kind::binary64;
  int digits = 16;  ///< decimal digits: a choice only for `multiple`, from 1 to `max_digits`

  static Precision quad() { return {Kind::quad, 34}; }
  static Precision multiple(int digits) { return {Kind::multiple, digits}; }
  friend bool operator==(const Precision&, const Precision&) = default;
};

struct ZeroOptions {
  Method method = Method::safeguarded;
  Precision precision;
  numeric::Rational tolerance = numeric::fraction(1, 100'000'000);  ///< on the norm of Phi^lambda
  std::uint64_t seed = 0;
  /// In place of the model's start. Without multipliers it gets those of section 7.1; with them,
  /// v is scaled by the ratio of the two values of lambda.
  std::optional<model::Point> start;
  numeric::Deadline deadline;
  bool trace = false;

  // What `safeguarded` may do when its first try fails.
  bool continuation = true;  ///< start again from a zero at a neighbouring lambda
  int restarts = 6;          ///< perturbed starts; unless 0, a try with proximal steps too
  bool escalate = true;      ///< go on in a higher precision when rounding is the obstacle
  int iteration_limit = 0;   ///< for each try; 0 is the method's own (200, and 2000 for `paper`)

  /// A try that has converged goes on until rounding errors stop it. Its status stays.
  bool to_full_accuracy = false;
};

enum class ZeroStatus {
  converged,
  iteration_limit,
  stalled,
  time_limit,
  undefined_start,  ///< no start inside the functions' domains was found; `message` names the cause
};

/// How an iterate was reached.
enum class Direction {
  start,         ///< the first point of a run
  continuation,  ///< a new try, from a zero at another lambda or on the way to one
  restart,       ///< a new try, from a perturbed point
  escalation,    ///< the same point in a higher precision
  watchdog,      ///< back at the best iterate, because the free steps did not pay
  newton,
  levenberg_marquardt,
  gradient,
  proximal,  ///< a Newton step that is held near the current point
};

struct TraceEntry {
  int iteration = 0;  ///< steps taken so far in the whole run
  Direction direction = Direction::start;
  double step = 0;             ///< the step size; 0 for the first five kinds, which are no steps
  numeric::Rational residual;  ///< after the step; rational, because 1e-400 is no double
  double lambda = 0;           ///< differs from the run's during continuation
};

struct ZeroResult {
  ZeroStatus status = ZeroStatus::stalled;
  std::string message;  ///< why it stopped, for a person
  /// The zero, or the best attempt at one, with its multipliers. Empty only with `undefined_start`.
  std::optional<model::Point> point;
  numeric::Rational residual;     ///< the norm of Phi^lambda there, as the iteration computed it
  double leader_objective = 0;    ///< F(x, y) as minimized: negate it for a maximizer
  double follower_objective = 0;  ///< f(x, y), likewise
  int iterations = 0;             ///< of all tries, those at other values of lambda included
  int restarts = 0;               ///< tries after the first
  bool full_last_step = false;    ///< the last step had size 1 (alpha_K = 1 in Table 2)
  std::optional<double> eoc;      ///< section 7.2, of the try that gave the point; always finite
  Precision precision;            ///< the arithmetic that gave the point
  bool escalated = false;
  std::vector<std::string> notices;  ///< an escalation, a start that was moved
  std::vector<TraceEntry> trace;
};

/// Phi^lambda and its derivatives for one problem, compiled for every lambda and every precision.
/// Immutable, cheap to copy and safe to share between threads. The problem must outlive it.
class ZeroSystem {
 public:
  explicit ZeroSystem(const model::Problem& problem);

  const model::Problem& problem() const { return *problem_; }

  struct Compiled;  // system.hpp
  const Compiled& compiled() const { return *compiled_; }

 private:
  const model::Problem* problem_;
  std::shared_ptr<const Compiled> compiled_;
};

/// One run. Throws model::InputError if lambda is not positive or an option is out of range.
ZeroResult find_zero(const ZeroSystem& system, const numeric::Rational& lambda,
                     const ZeroOptions& options = {});

/// For each lambda exactly what `find_zero` gives, but cheaper, because the runs share their tries.
std::vector<ZeroResult> find_zeros(const ZeroSystem& system,
                                   std::span<const numeric::Rational> lambdas,
                                   const ZeroOptions& options = {});

/// The enumerator's own name, such as "iteration_limit".
std::string_view name_of(ZeroStatus status);
std::string_view name_of(Direction direction);
/// "double", "quad" or "200 digits".
std::string name_of(const Precision& precision);

}  // namespace bicert::solver

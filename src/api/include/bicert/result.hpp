// What `solve`, `verify` and `check` return. The fields are those of the JSON form.
#pragma once

#include <cstddef>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bicert/model.hpp"
#include "bicert/progress.hpp"

namespace bicert {

/// `proved` and `refuted` are theorems about one exact point.
enum class Status { undecided, proved, refuted };

const char* name_of(Status status);

struct Hypothesis;

struct Verdict {
  Status status = Status::undecided;
  std::string reason;
  /// Evidence by name: single values, lists, and a theorem's hypotheses with their own status.
  std::map<std::string, std::string> values;
  std::map<std::string, std::vector<std::string>> lists;
  std::vector<Hypothesis> hypotheses;
};

struct Hypothesis {
  std::string name;
  Verdict verdict;
};

using Verdicts = std::map<std::string, Verdict>;

/// Every key that `Verdicts` may have, in the order of a report.
const std::vector<std::string>& verdict_keys();

/// Decimal bounds, rounded outward.
struct Bounds {
  std::string low, high;
};

/// What a zero of Phi^lambda, or an attempt at one, has besides x and y.
struct Zero {
  double lambda = 0;
  std::vector<double> z, u, v, w;
  double residual = 0;  ///< the norm of Phi^lambda; `Point::decimals` has it below 1e-300
};

/// One of several followers, at a point.
struct FollowerValue {
  std::string name;
  double f = std::numeric_limits<double>::quiet_NaN();  ///< in the sense written
};

/// A point and what is known about it. The maps of numbers have the keys "x" and "y", and at a
/// zero "z", "u", "v" and "w".
struct Point {
  std::vector<double> x, y;  ///< y is empty if there is no point
  /// The objectives in the sense written; NaN if undefined.
  double F = std::numeric_limits<double>::quiet_NaN();
  double f = std::numeric_limits<double>::quiet_NaN();
  std::optional<Zero> zero;
  /// The numbers above as decimal text, where a double is too short for them.
  std::map<std::string, std::vector<std::string>> decimals;
  /// Fractions such as "3/7", when the exact point is rational.
  std::map<std::string, std::vector<std::string>> exact;
  std::map<std::string, std::vector<Bounds>> enclosure;  ///< around the exact point
  Verdicts verdicts;                                     ///< on the exact point
  std::map<std::string, std::string> omitted;            ///< why a verdict has no meaning here
  /// For each constraint of the follower, the rate at which its optimal objective, as written,
  /// changes when a constant is added to the right side. Empty if the point has no multipliers.
  std::map<std::string, double> duals{};
  /// With several followers, each one's objective. Then y has their variables in order, and f is
  /// NaN.
  std::vector<FollowerValue> followers{};
  std::map<std::string, double> defined{};  ///< the values of the defined variables

  bool has_point() const { return !y.empty(); }
  /// False also when the verdict is absent.
  bool proved(const std::string& key) const;
};

/// One iterate of the Newton method.
struct Iterate {
  int iteration = 0;
  std::string
      direction;  ///< "newton", "gradient", ..., or how a try began: "start", "restart", ...
  double step = 0;
  std::string residual;  ///< decimal text, since 1e-400 is no double
  double lambda = 0;
};

/// How the Newton method fared.
struct Run {
  int iterations = 0;  ///< of all tries
  int restarts = 0;
  bool full_last_step = false;
  std::optional<double> eoc;  ///< the experimental order of convergence
  std::string precision;      ///< the arithmetic that gave the point
  bool escalated = false;     ///< it raised the precision by itself
};

/// What a follower with several best replies can do to the leader.
struct Tie {
  double F = 0;              ///< in the sense written, at a reply that is proved to be a best one
  bool is_worst = false;     ///< it is proved that no best reply is worse for the leader
  bool breaks_rows = false;  ///< some best reply breaks a constraint of the leader
};

/// The work of one part of the branch and bound.
struct PartStatistics {
  std::string name;
  std::size_t calls = 0;
  double seconds = 0;
  std::size_t successes = 0;
};

struct Result : Point {
  std::string name;
  /// Why the run ended: "converged", "no_point_found", "unbounded", "iteration_limit", "stalled",
  /// "time_limit", or "judged" after `verify`. Only a line of a batch or a sweep says "error".
  std::string status = "no_point_found";
  std::string message;  ///< the same for a person, with the likely cause if there is no point
  Names names;
  std::vector<std::string> notices;

  std::optional<Run> run;
  std::vector<Iterate> trace;
  /// A proved bound on how far `verify` moved an entry t, relative to max(1, |t|).
  std::optional<double> moved;
  /// The zero that the point came from, if the point is no zero itself. Its verdicts are its own.
  std::optional<Point> source_zero;
  /// The best point proved feasible, if the feasibility of the returned one is undecided.
  std::optional<Point> best_proved;
  std::vector<Point> other_solutions;

  /// What was asked: the file, the model's text (if at most 64 KiB), its settings and the options.
  std::string file, model;
  Settings settings;
  std::map<std::string, std::string> options;
  double seconds = 0;

  /// The text of a certificate for `check`; empty if nothing is proved of a point or of the bound.
  std::string certificate;

  /// No feasible point has a better F than this: a fraction, a decimal, "inf" or "-inf". Empty with
  /// lambda, and after `verify` without `Options::global`.
  std::string bound{};
  /// |F - bound| / max(1, |F|), rounded up. Empty without a point or a finite bound.
  std::optional<double> gap{};
  bool maximize = false;    ///< the leader's sense; then `bound` is an upper bound
  bool uses_duals = false;  ///< the leader's functions do, so the verdicts concern the duals too
  /// After `verify` with `Options::global`: a point proved feasible and better than the given one.
  std::optional<Point> better{};
  std::size_t leaves = 0, open_leaves = 0;  ///< of the tree that proves the bound
  /// The best value and the bound over time: with `Options::trace`, or if the run was cut short.
  std::vector<Progress> history{};
  bool interrupted = false;  ///< by `Options::cancel` or `Options::progress`, not by the time limit
  std::vector<DataFile> data{};  ///< the model's data files, with their texts if at most 64 KiB
  std::string digest{};          ///< a checksum of the model's text and data

  bool pessimistic = false;  ///< the point, the bound and the verdicts are of that problem
  std::string slack{};       ///< of the pessimistic problem, exactly; empty for the optimistic one
  /// When `infeasible` is proved: rows and bounds that are proved not to hold together.
  std::vector<std::string> conflict{};
  /// The follower has no reply at any x that satisfies the leader's rows in the conflict.
  bool no_reply = false;
  /// When `unbounded` is proved: the nonzero entries of a direction in which F improves for ever.
  std::map<std::string, double> ray{};
  std::optional<Tie> tie{};  ///< if `unique_reply` is refuted, and the rest was cheap to prove
  /// The model is of a kind in which no point need have the best value that F approaches.
  bool may_not_be_attained = false;
  /// Why the tree stopped: "closed", "work", "time", "memory" or "stalled". Empty without a tree.
  std::string end{};
  std::vector<std::string> obstacles{};      ///< the variables and products that keep the gap open
  std::vector<PartStatistics> statistics{};  ///< with `Options::statistics`
  std::vector<std::string> sweep{};          ///< the entries of `settings` that a sweep varied
};

/// One line of JSON, in format 1, without a line end. It leaves out the certificate.
std::string to_json(const Result& result);
/// Reads it back. `origin` names it in messages. Throws InputError.
Result result_from_json(std::string_view text, const std::string& origin = "result");
/// The report for a person that the program prints: at most 25 lines, and the trace if it has one.
std::string to_text(const Result& result);
/// With `verbose`, the long report: the enclosure, and every verdict with its evidence.
std::string to_text(const Result& result, bool verbose);
/// The point, the objectives, the duals and the defined variables as CSV, with the columns name,
/// kind and value. A run with lambda, or in more than double precision, adds z, u, v and w.
std::string to_csv(const Result& result);

struct Check {
  bool accepted = false;
  std::string name;                 ///< of the model
  std::vector<std::string> faults;  ///< why it was rejected
  Verdicts verdicts;                ///< the claims that were proved again

  // What an accepted certificate is about, as the check itself has established it.
  Settings settings{};              ///< the values that override its model's params
  std::vector<std::string> data{};  ///< the names of the data files in it
  Names names{};
  bool maximize = false;
  std::map<std::string, std::vector<Bounds>> enclosure{};  ///< around the point, if it has one
  std::optional<Bounds> F{};                               ///< at the point, in the sense written
  // Each of these is exact, and empty if no claim rests on it.
  std::string bound{};      ///< on F at every feasible point
  std::string gap{};        ///< that `global_within_gap` allows
  std::string lambda{};     ///< that the verdicts on a zero speak of
  std::string tolerance{};  ///< that `residual` allows

  bool pessimistic = false;  ///< the claims are about the pessimistic problem
  std::string slack{};       ///< of that problem
  /// The time limit or a cancellation came before any fault: it is neither accepted nor rejected.
  bool out_of_time = false;
  std::map<std::string, Bounds> duals{};  ///< by constraint, if they are part of the point
};

/// What `bicert check` prints, without the file's name.
std::string to_text(const Check& check);

}  // namespace bicert

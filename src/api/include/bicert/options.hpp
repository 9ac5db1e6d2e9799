// What `solve` and `verify` may be told. The defaults are those of the program.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "bicert/number.hpp"
#include "bicert/progress.hpp"

namespace bicert {

enum class Method {
  safeguarded,  ///< semismooth Newton with a watchdog, continuation in lambda and restarts
  paper,        ///< Algorithm 4.1 of Fischer, Zemkoho and Zhou as printed
};

/// The most digits that `Options::digits` and `Options::precision` may ask for.
inline constexpr int max_digits = 10'000;

struct Options {
  /// With a value, `solve` finds one zero of Phi^lambda. Without, it solves the bilevel problem.
  std::optional<Number> lambda{};
  Method method = Method::safeguarded;
  /// The arithmetic of the iteration: "double", "quad" or a number of digits such as "200".
  std::string precision = "double";
  int digits = 30;  ///< correct digits wanted in the enclosure
  /// On the norm of Phi^lambda. While it is left alone, a run in more than double precision goes on
  /// to the accuracy of its arithmetic, and the default `digits` rise to match.
  Number tolerance = Number::by_default("1e-8");
  double radius = 1e-6;     ///< `verify` may move each entry t by radius * max(1, |t|)
  bool verify = true;       ///< false: no enclosure, no verdicts and no certificate
  bool certificate = true;  ///< fill `Result::certificate`
  bool trace = false;       ///< fill `Result::trace`
  double time_limit = std::numeric_limits<double>::infinity();  ///< seconds
  int jobs = 0;                                                 ///< threads; 0 is one for each core
  std::uint64_t seed = 0;
  /// Set it from another thread, and the call returns soon, as at a time limit.
  const std::atomic<bool>* cancel = nullptr;

  // With neither of the next two, `solve` spends a fixed, modest amount of work on the bound.
  bool global = false;  ///< go on until the gap is closed; `verify` adds the global verdicts
  bool local = false;   ///< prove no bound
  Number gap = "1e-6";  ///< of `global_within_gap`; with 0, go on for `global_minimum`
  /// The texts of certificates of this model, whose points and trees `solve` merges and continues.
  std::vector<std::string> from{};
  /// `solve` works only on share `shard` of `shards`, counted from 1, of the open leaves of `from`.
  std::size_t shard = 1, shards = 1;
  /// Called at the start, at each new stage and ten times a second, by one thread at a time.
  /// Returning false stops the run as `cancel` does. An exception stops it and is passed on.
  std::function<bool(const Progress&)> progress{};
  /// Called at intervals during a long run with a certificate that `from` can continue.
  std::function<void(const std::string& certificate)> checkpoint{};

  /// `check` refuses a certificate whose work it estimates at more seconds than this.
  double max_work = 4 * 3600;
  /// `check` calls it with that estimate before work that will take more than a few seconds.
  std::function<void(double seconds)> on_long_work{};

  /// The follower breaks ties against the leader, and the returned y is a worst reply.
  bool pessimistic = false;
  Number slack = 0;  ///< with `pessimistic`: every reply within this of the best value counts
  /// The text of a point file or of a result, at which `solve` begins; or nothing.
  std::string start{};
  bool statistics = false;  ///< fill `Result::statistics`
};

/// Throws InputError with the field, its value and the rule that it breaks. `solve` and `verify`
/// call it first.
void validate(const Options& options);

/// "safeguarded" or "paper", and back. `method_named` throws InputError.
const char* name_of(Method method);
Method method_named(const std::string& name);

}  // namespace bicert

// bicert solves nonlinear bilevel problems and proves what its answers are.
//
// The library never prints and never exits. It restores the caller's floating-point environment,
// and may be called from several threads at once. Bad input throws bicert::InputError.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bicert/builder.hpp"
#include "bicert/error.hpp"
#include "bicert/model.hpp"
#include "bicert/options.hpp"
#include "bicert/phi.hpp"
#include "bicert/result.hpp"
#include "bicert/tables.hpp"

namespace bicert {

const char* version();

/// The lowest F found among points not refuted as bilevel-feasible or, with `options.lambda`, one
/// zero of Phi^lambda.
Result solve(const Model& model, const Options& options = {});

/// The values that one param takes in a sweep.
struct SweepAxis {
  std::string name;
  std::vector<Number> values;
};

/// From "cost=1,2,4", or from "cost=1:4:0.5" for FROM:TO:STEP. Throws InputError.
SweepAxis sweep_axis(const std::string& text);

/// `solve` for each point of the grid, with the last axis running fastest. A value starts from its
/// neighbour's point, and has the time limit to itself. One that fails gets the status "error".
/// After a cancellation only the finished values are returned.
std::vector<Result> sweep(const Model& model, const std::vector<SweepAxis>& grid,
                          const Options& options = {});

/// A point from anywhere: x, y and either none or all of the rest.
struct GivenPoint {
  std::vector<Number> x{}, y{};
  std::optional<Number> lambda{};
  std::vector<Number> z{}, u{}, v{}, w{};
  /// The follower's duals by constraint, all or none. They count only if the leader uses duals.
  std::map<std::string, Number> duals{};
};

/// The point as the text of a point file, such as `Options::start` takes.
std::string to_json(const GivenPoint& point);

/// The verdicts on a point. One that is not exact may move by `options.radius` to one that is.
Result verify(const Model& model, const GivenPoint& point, const Options& options = {});
/// The same for the JSON text of a point file or a result. `origin` names it in messages.
Result verify_json(const Model& model, std::string_view point, const Options& options = {},
                   const std::string& origin = "point");

/// Proves a certificate's claims again, trusting nothing in it. A damaged one is rejected with the
/// reason. Of the options, only `time_limit`, `cancel`, `jobs`, `max_work` and `on_long_work`
/// matter.
Check check(std::string_view certificate, const Options& options = {},
            const std::string& origin = "certificate");
/// The same, and it is rejected unless it is about `model`: the same variables and functions,
/// however they are laid out and wherever their data came from.
Check check(std::string_view certificate, const Model& model, const Options& options = {},
            const std::string& origin = "certificate");

/// Phi^lambda and its Jacobian at a point with z, u, v and w, in `options.precision`.
/// `options.lambda` replaces the point's own. Throws InputError where a function is undefined.
Phi phi(const Model& model, const GivenPoint& point, const Options& options = {});
Phi phi_json(const Model& model, std::string_view point, const Options& options = {},
             const std::string& origin = "point");

/// Tests each identity of Phi^lambda on this model in that many random cases. Of the options,
/// `lambda` (else each case draws one), `seed`, `time_limit`, `cancel` and `jobs` matter.
std::vector<IdentityResult> identities(const Model& model, const Options& options = {},
                                       std::size_t cases = 100);

}  // namespace bicert

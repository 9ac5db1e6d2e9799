// `phi` and `identities`: the paper's system on the user's model.
#include <fmt/core.h>

#include "api/internal.hpp"
#include "api/result_json.hpp"
#include "api/text.hpp"
#include "api/wording.hpp"
#include "model/read/point_file.hpp"
#include "solve/newton/evaluation.hpp"
#include "solve/newton/identities.hpp"

namespace bicert {
namespace {

using numeric::Rational;

std::vector<std::string> names_of_zeta(const Names& names) {
  const std::size_t m = names.y.size(), q = names.g.size();
  const std::array sizes{names.x.size(), m, m, names.G.size(), q, q};
  std::vector<std::string> list;
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    for (std::size_t i = 0; i < sizes.at(k); ++i) {
      list.push_back(entry_name(names, block_names.at(k), i));
    }
  }
  return list;
}

/// "x = 1, y = 1/2, and 0 elsewhere".
std::string nonzero_entries(const std::vector<Rational>& values,
                            const std::vector<std::string>& names) {
  constexpr std::size_t most_entries = 200;
  std::vector<std::string> entries;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] != 0) entries.push_back(names[i] + " = " + numeric::to_fraction(values[i]));
  }
  if (entries.empty()) return "0";
  return listed(entries, most_entries) +
         (entries.size() < values.size() ? ", and 0 elsewhere" : "");
}

std::string described(const solver::Counterexample& example,
                      const std::vector<std::string>& names) {
  constexpr int telling_digits = 32;  // a little past those to which the two sides must agree
  const auto& [at, mismatch] = example;
  return fmt::format("lambda = {}; point: {}; direction: {}; {}computed {}, expected {}",
                     numeric::to_fraction(at.lambda), nonzero_entries(at.zeta, names),
                     nonzero_entries(at.direction, names),
                     mismatch.row ? fmt::format("in the row of {}, ", names[*mismatch.row]) : "",
                     numeric::to_decimal(mismatch.computed, telling_digits),
                     numeric::to_decimal(mismatch.expected, telling_digits));
}

}  // namespace

Phi phi(const Model& model, const GivenPoint& point, const Options& options) {
  GivenPoint whole = point;
  if (options.lambda) whole.lambda = options.lambda;
  return phi_json(model, to_json(whole), options);
}

Phi phi_json(const Model& model, std::string_view point, const Options& options,
             const std::string& origin) {
  validate(options);
  return guarded([&] {
    std::optional<model::Problem> own;
    const model::Problem& problem = problem_for_newton(model, "phi", own);
    const model::Point at = model::read_point(point, origin, problem);
    if (!at.zero)
      throw InputError(origin + ": Phi^lambda needs a point with lambda, z, u, v and w");
    const Rational lambda =
        options.lambda ? positive_number("lambda", *options.lambda) : at.zero->lambda;
    const solver::Precision precision = precision_of(options);
    const solver::ZeroSystem::Compiled system(problem);
    const auto evaluation = solver::evaluate(system, solver::flatten(at), lambda, precision,
                                             numeric::Deadline(options.time_limit, options.cancel));
    if (!evaluation) {
      throw InputError(
          fmt::format("{}: a function or a derivative is undefined there, or too large", origin));
    }
    const auto computed = [&](const Rational& value) {
      return Computed{numeric::to_double(value), numeric::to_decimal(value, precision.digits + 2)};
    };
    Phi result{names_of_zeta(model.names()), {}, computed(evaluation->merit), {}, {}};
    std::ranges::transform(evaluation->phi, back_inserter(result.values), computed);
    std::ranges::transform(evaluation->merit_gradient, back_inserter(result.merit_gradient),
                           computed);
    for (const auto& [row, column, value] : solver::jacobian_of(system, *evaluation)) {
      result.jacobian.push_back({row, column, computed(value)});
    }
    return result;
  });
}

std::vector<IdentityResult> identities(const Model& model, const Options& options,
                                       std::size_t cases) {
  validate(options);
  if (cases == 0) throw InputError("cases is 0, but must be at least 1");
  std::vector<IdentityResult> results;
  with_threads(options.jobs, [&] {
    solver::IdentityRun run{std::nullopt, cases, options.seed,
                            numeric::Deadline(options.time_limit, options.cancel)};
    if (options.lambda) run.lambda = positive_number("lambda", *options.lambda);
    std::optional<model::Problem> own;
    const model::Problem& problem = problem_for_newton(model, "identities", own);
    const std::vector<std::string> names = names_of_zeta(model.names());
    for (const auto& outcome :
         solver::test_identities(problem, solver::ZeroSystem::Compiled(problem), run)) {
      results.push_back({std::string(outcome.name), std::string(outcome.statement), outcome.cases,
                         outcome.failures,
                         outcome.counterexample ? described(*outcome.counterexample, names) : ""});
    }
    if (std::ranges::any_of(results, [](const auto& result) { return result.cases > 0; })) return;
    if (run.deadline.expired()) throw TimeLimitError("no identity was tested in the time given");
    throw InputError(origin_of(model) +
                     ": no point was found at which all functions are defined and smooth; give the "
                     "variables a start with :=");
  });
  return results;
}

}  // namespace bicert

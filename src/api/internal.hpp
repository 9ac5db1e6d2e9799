// What the library's own files, the reports and the program share, and users do not see.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "bicert/bicert.hpp"
#include "model/input_error.hpp"
#include "model/problem.hpp"
#include "numeric/environment.hpp"
#include "solve/newton/find_zero.hpp"
#include "solve/refine/certify.hpp"

namespace bicert {

struct Model::Data {
  std::string name, file, text;
  Settings settings;
  model::Problem problem;
  Names names;
  std::vector<std::string> notices;
  std::vector<DataFile> data_files;
  std::string digest;
  std::vector<model::Expr> defined;  ///< the values of `names.defined`
};

/// A checksum that tells whether a model's text or data have changed. No proof rests on it.
std::string digest_of(std::string_view text, const std::vector<DataFile>& data);

Names names_of(const model::Problem& problem);

/// What messages call a model: its file, if it has one.
inline const std::string& origin_of(const Model& model) {
  return model.data().file.empty() ? model.name() : model.data().file;
}

/// The way into the layers below: runs `work` in the default floating-point environment, and turns
/// their exception for bad input into the public one.
template <class Work>
auto guarded(const Work& work) {
  const numeric::DefaultEnvironment environment;
  try {
    return work();
  } catch (const model::TimeLimitError& error) {
    throw TimeLimitError(error.what());
  } catch (const model::InputError& error) {
    throw InputError(error.what());
  }
}

/// The decoded contents of a file or a pipe. Throws InputError.
std::string read_file(const std::filesystem::path& file);
std::string read_certificate_file(const std::filesystem::path& file);
std::vector<DataFile> read_data_files(const std::vector<std::filesystem::path>& files);

/// The "set" of a result that is given as a point, if it has one. Throws InputError.
Settings settings_of_point(std::string_view point, const std::string& origin);

/// `guarded`, with at most `jobs` threads (0: one for each core), all in that environment.
void with_threads(int jobs, const std::function<void()>& work);

/// The number of threads of the enclosing `with_threads`.
int thread_count();

/// Calls `work` on 0 to count - 1, begun in that order, on the threads of `with_threads`.
void for_each_index(std::size_t count, const std::function<void(std::size_t)>& work);

/// The value of an option that must be a positive number. Throws InputError.
numeric::Rational positive_number(const char* field, const Number& value);

numeric::Rational gap_of(const Options& options);
/// The slack of a pessimistic problem, and nothing for an optimistic one.
std::optional<numeric::Rational> slack_of(const Options& options);

/// The options, with what is left of the time limit after `seconds` of reading.
Options after(double seconds, Options options);

solver::Precision precision_of(const Options& options);
/// The digits to which a result is given, if the run goes on to the accuracy of its precision; or
/// 0.
int full_digits(const Options& options);

solver::ZeroOptions zero_options(const Options& options, const numeric::Deadline& deadline);
solver::CertifyOptions certify_options(const Options& options, const numeric::Deadline& deadline);

/// The options that shape a result, as `Result::options` has them, and back.
std::map<std::string, std::string> recorded(const Options& options);
Options options_of(const Result& result);
/// How a result's options differ from those recorded in `now`: "gap 0.1, not 1e-6"; or nothing.
std::string difference_of_options(const Result& then,
                                  const std::map<std::string, std::string>& now);

/// The problem as Phi^lambda takes it, which `own` holds unless it is the model's. Throws
/// InputError that names what it cannot take, as the reason why `asker` is refused.
const model::Problem& problem_for_newton(const Model& model, const char* asker,
                                         std::optional<model::Problem>& own);

/// The point of `options.start`, if there is one. Throws model::InputError.
std::optional<model::Point> start_of(const Model& model, const Options& options);

/// `solve`, with what messages call the entries of `options.from`.
Result solve(const Model& model, const Options& options, std::span<const std::string> origins);

/// `solve` without lambda, on the threads of an enclosing `with_threads`. With `warm`, the start is
/// the answer to a neighbouring problem.
Result solve_problem(const Model& model, const Options& options,
                     std::span<const std::string> origins = {}, bool warm = false);

/// `solve` with `options.lambda`, likewise.
Result solve_zero(const Model& model, const Options& options);

/// `solve` for each lambda, likewise. `ready` gets each result with its index, on any thread. A
/// result does not depend on the other values in the list.
void solve_zeros(const Model& model, std::span<const numeric::Rational> lambdas,
                 const Options& options, const std::function<void(std::size_t, Result)>& ready);

}  // namespace bicert

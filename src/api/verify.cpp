// `verify` and `check`: verdicts on a point from anywhere, and on a certificate.
#include <fmt/core.h>

#include "api/convert.hpp"
#include "api/json_writer.hpp"
#include "api/stopwatch.hpp"
#include "model/read/point_file.hpp"
#include "model/read/source.hpp"
#include "solve/search/solve_bilevel.hpp"
#include "verify/certificate.hpp"

namespace bicert {
namespace {

/// The point as a point file, so that one reader checks the sizes and the numbers of both.
std::string point_file(const GivenPoint& point) {
  JsonWriter json;
  const auto vector = [&json](const char* key, const std::vector<Number>& values) {
    json.key(key).array(values, [&json](const Number& value) { json.value(value.text()); });
  };
  json.object([&] {
    vector("x", point.x);
    vector("y", point.y);
    if (point.lambda) json.field("lambda", point.lambda->text());
    for (const auto& [key, values] :
         {std::pair{"z", &point.z}, {"u", &point.u}, {"v", &point.v}, {"w", &point.w}}) {
      if (point.lambda || !values->empty()) vector(key, *values);
    }
  });
  return json.take();
}

}  // namespace

Result verify(const Model& model, const GivenPoint& point, const Options& options) {
  return verify_json(model, point_file(point), options);
}

Result verify_json(const Model& model, std::string_view point, const Options& options,
                   const std::string& origin) {
  validate(options);
  if (options.lambda) throw InputError("verify takes lambda from the point, not from the options");
  Result result = blank_result(model, options);
  with_threads(options.jobs, [&] {
    const Stopwatch stopwatch;
    const numeric::Deadline deadline(options.time_limit, options.cancel);
    const model::Problem& problem = model.data().problem;
    const model::Point given =
        model::read_point(model::decode_text(point, origin), origin, problem);
    solver::CertifyOptions certify = certify_options(options, deadline);
    certify.replies = solver::make_reply_finder(problem, options.seed, deadline);
    const solver::Certified certified = solver::certify_given(problem, given, certify);

    static_cast<Point&>(result) = convert(problem, certified);
    result.status = deadline.expired() ? "time_limit" : "judged";
    result.moved = certified.moved;
    result.message =
        certified.moved == 0
            ? "the point is judged as given"
            : fmt::format(
                  "the verdicts concern an exact point next to the given one: each entry t "
                  "moved by up to {:.3g} * max(1, |t|)",
                  certified.moved);
    if (options.certificate) result.certificate = certificate_of(model, certified);
    result.seconds = stopwatch.seconds();
  });
  return result;
}

Check check(std::string_view certificate, const Options& options, const std::string& origin) {
  validate(options);
  return guarded([&] {
    Check result;
    try {
      const verifier::Certificate read =
          verifier::read_certificate(model::decode_text(certificate, origin), origin);
      result.name = read.name;
      verifier::CheckOutcome outcome =
          verifier::check_certificate(read, numeric::Deadline(options.time_limit, options.cancel));
      result.accepted = outcome.accepted;
      result.faults = std::move(outcome.faults);
      result.verdicts = convert(outcome.confirmed);
    } catch (const model::LimitError& error) {
      // Nothing is known about such a certificate: it is refused, not rejected.
      const std::string cause = error.what();
      throw InputError(cause.starts_with(origin + ":") ? cause : origin + ": " + cause);
    } catch (const model::InputError& error) {
      result.faults = {error.what()};
    }
    return result;
  });
}

const char* version() { return BICERT_VERSION; }

}  // namespace bicert

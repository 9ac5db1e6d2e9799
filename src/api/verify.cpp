// `verify` and `check`: verdicts on a point from anywhere, and on a certificate.
#include <fmt/core.h>

#include "api/certificates.hpp"
#include "api/convert.hpp"
#include "api/global.hpp"
#include "api/json_writer.hpp"
#include "api/wording.hpp"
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

std::string message_on(double moved) {
  if (moved == 0) return "the point is judged as given";
  return fmt::format(
      "the point was moved: the verdicts concern an exact point next to the given one, and each "
      "entry t moved by up to {} * max(1, |t|)",
      show_above(moved));
}

}  // namespace

Result verify(const Model& model, const GivenPoint& point, const Options& options) {
  return verify_json(model, point_file(point), options);
}

Result verify_json(const Model& model, std::string_view point, const Options& options,
                   const std::string& origin) {
  validate(options);
  if (options.lambda) throw InputError("verify takes lambda from the point, not from the options");
  if (!options.from.empty()) throw InputError("only solve continues a certificate");
  Result result = blank_result(model, options);
  with_threads(options.jobs, [&] {
    Supervisor supervisor(options, "proof");
    const numeric::Deadline& deadline = supervisor.deadline();
    const model::Problem& problem = model.data().problem;
    const model::Point given =
        model::read_point(model::decode_text(point, origin), origin, problem);
    solver::CertifyOptions certify = certify_options(options, deadline);
    certify.replies = solver::make_reply_finder(problem, options.seed, deadline);
    const solver::Certified certified = solver::certify_given(problem, given, certify);
    std::optional<solver::GlobalResult> global;
    if (options.global) {
      solver::BilevelOptions bilevel = bilevel_options(options, deadline);
      bilevel.verify = true;
      global = solver::verify_globally(problem, certified, bilevel,
                                       global_options(model, options, supervisor));
    }
    const bool cut_short =
        deadline.expired() || (global && global->found.status == solver::BilevelStatus::time_limit);
    supervisor.finish();

    static_cast<Point&>(result) = convert(problem, certified);
    result.status = cut_short ? "time_limit" : "judged";
    result.interrupted = cut_short && supervisor.interrupted();
    result.moved = certified.moved;
    result.message = message_on(certified.moved);
    if (global) add_global(result, problem, *global, options);
    if (options.certificate) {
      result.certificate = certificate_of(model, &certified, global ? &*global : nullptr);
    }
    result.seconds = supervisor.seconds();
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

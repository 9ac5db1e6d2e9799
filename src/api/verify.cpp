// `verify`: the verdicts on a point from anywhere.
#include <fmt/core.h>

#include "api/certificates.hpp"
#include "api/convert.hpp"
#include "api/global.hpp"
#include "api/json_writer.hpp"
#include "api/wording.hpp"
#include "model/read/point_file.hpp"
#include "model/read/source.hpp"
#include "solve/follower/local/reply_finder.hpp"
#include "solve/game/certify_discrete.hpp"
#include "solve/game/pessimistic.hpp"
#include "solve/search/bilevel.hpp"
#include "verify/certificate.hpp"

namespace bicert {
namespace {

/// A result that was made with other values of the params is of another problem, and says so.
model::Point read_given(const Model& model, std::string_view point, const std::string& origin,
                        std::vector<std::string>& notices) {
  const std::optional<Settings> then = model::read_point_settings(point, origin);
  const Settings& now = model.data().settings;
  const std::string difference =
      !then || *then == now ? ""
                            : fmt::format("{} was made with {}, and the model is read with {}",
                                          origin, show(*then), show(now));
  if (difference.empty()) return model::read_point(point, origin, model.data().problem);
  notices.push_back(difference);
  try {
    return model::read_point(point, origin, model.data().problem);
  } catch (const model::InputError& error) {
    throw InputError(difference + "\n" + error.what());
  }
}

solver::Certified judge_given(const model::Problem& problem, const model::Point& given,
                              const std::optional<numeric::Rational>& slack, const Options& options,
                              const numeric::Deadline& deadline) {
  solver::CertifyOptions certify = certify_options(options, deadline);
  if (slack) return solver::certify_pessimistic_given(problem, *slack, given, certify);
  if (solver::is_discrete(problem)) return solver::certify_discrete_given(problem, given, certify);
  certify.replies = solver::make_reply_finder(problem, options.seed, deadline);
  return solver::certify_given(problem, given, certify);
}

std::string message_on(double moved) {
  if (moved == 0) return "the point is judged as given";
  return fmt::format(
      "the point was moved: the verdicts concern an exact point next to the given one, and each "
      "entry t moved by up to {} * max(1, |t|)",
      show_above(moved));
}

}  // namespace

std::string to_json(const GivenPoint& point) {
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
    for (const auto& [name, dual] : point.duals) json.field(name + ".dual", dual.text());
  });
  return json.take();
}

Result verify(const Model& model, const GivenPoint& point, const Options& options) {
  return verify_json(model, to_json(point), options);
}

Result verify_json(const Model& model, std::string_view point, const Options& options,
                   const std::string& origin) {
  validate(options);
  if (options.lambda) throw InputError("verify takes lambda from the point, not from the options");
  if (!options.from.empty()) throw InputError("only solve continues a certificate");
  if (!options.start.empty()) throw InputError("only solve takes a start");
  Result result = blank_result(model, options);
  with_threads(options.jobs, [&] {
    Supervisor supervisor(options, "proof");
    const numeric::Deadline& deadline = supervisor.deadline();
    const model::Problem& problem = model.data().problem;
    const model::Point given = read_given(model, point, origin, result.notices);
    const std::optional<numeric::Rational> slack = slack_for(model, options);
    const solver::Certified certified = judge_given(problem, given, slack, options, deadline);
    solver::BilevelOptions bilevel = bilevel_options(options, deadline);
    bilevel.verify = true;
    const solver::GlobalOptions asked = global_options(model, options, supervisor);
    solver::GlobalResult global;
    if (options.global) {
      global = slack ? solver::verify_pessimistically(problem, *slack, certified, bilevel, asked)
                     : solver::verify_globally(problem, certified, bilevel, asked);
    } else if (!slack) {
      global = solver::verify_locally(problem, certified, bilevel);
    }
    const bool cut_short =
        deadline.expired() || global.found.status == solver::BilevelStatus::time_limit;

    static_cast<Point&>(result) = convert(model, certified);
    result.status = cut_short ? "time_limit" : "judged";
    result.moved = certified.moved;
    result.message = message_on(certified.moved);
    for (auto& [key, verdict] : convert(global.verdicts)) result.verdicts[key] = std::move(verdict);
    if (options.global) {
      add_global(result, model, global, options);
      add_history(result, problem, global, options);
    }
    if (cut_short && supervisor.interrupted()) note_interruption(result);
    add_tie(result, problem, certified, deadline);
    supervisor.finish();
    if (options.certificate) {
      result.certificate =
          certificate_of(model, &certified, std::move(global.claims), global.verdicts, slack);
    }
    result.seconds = supervisor.seconds();
  });
  return result;
}

Settings settings_of_point(std::string_view point, const std::string& origin) {
  return guarded([&] { return model::read_point_settings(point, origin).value_or(Settings()); });
}

const char* version() { return BICERT_VERSION; }

}  // namespace bicert

#include "bicert/options.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "api/internal.hpp"

namespace bicert {
namespace {

template <class Value>
[[noreturn]] void refuse(const char* field, const Value& value, const std::string& rule) {
  throw InputError(
      fmt::format("{} is {:.60}, but must be {}", field, fmt::format("{}", value), rule));
}

template <class Integer>
bool read_integer(const std::string& text, Integer& value) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size();
}

solver::Precision precision_named(const std::string& name) {
  if (name == "double") return {};
  if (name == "quad") return solver::Precision::quad();
  int digits = 0;
  if (!read_integer(name, digits) || digits < 1 || digits > max_digits) {
    refuse("precision", "'" + name + "'",
           fmt::format("double, quad or a number of digits from 1 to {}", max_digits));
  }
  return solver::Precision::multiple(digits);
}

}  // namespace

const char* name_of(Method method) { return method == Method::paper ? "paper" : "safeguarded"; }

Method method_named(const std::string& name) {
  for (const Method method : {Method::safeguarded, Method::paper}) {
    if (name == name_of(method)) return method;
  }
  refuse("method", "'" + name + "'", "safeguarded or paper");
}

numeric::Rational positive_number(const char* field, const Number& value) {
  const auto number = numeric::parse_rational(value.text());
  if (!number || *number <= 0) {
    refuse(field, "'" + value.text() + "'", "a positive number such as 4, 0.5, 1/3 or 1e-8");
  }
  return *number;
}

numeric::Rational gap_of(const Options& options) {
  const auto gap = numeric::parse_rational(options.gap.text());
  if (!gap || *gap < 0) {
    refuse("gap", "'" + options.gap.text() + "'", "a number such as 1e-4, at least 0");
  }
  return *gap;
}

std::optional<numeric::Rational> slack_of(const Options& options) {
  auto slack = numeric::parse_rational(options.slack.text());
  if (!slack || *slack < 0) {
    refuse("slack", "'" + options.slack.text() + "'", "a number such as 0.5 or 1/2, at least 0");
  }
  if (options.pessimistic) return slack;
  if (*slack != 0) throw InputError("slack needs pessimistic: it widens the replies that count");
  return std::nullopt;
}

void validate(const Options& options) {
  const numeric::DefaultEnvironment environment;
  if (options.lambda) {
    const double lambda = numeric::to_double(positive_number("lambda", *options.lambda));
    if (lambda < 1e-100 || lambda > 1e100) {
      refuse("lambda", options.lambda->text(), "between 1e-100 and 1e100");
    }
  }
  positive_number("tolerance", options.tolerance);
  precision_named(options.precision);
  if (options.digits < 1 || options.digits > max_digits) {
    refuse("digits", options.digits, fmt::format("from 1 to {}", max_digits));
  }
  if (!std::isfinite(options.radius) || options.radius < 0) {
    refuse("radius", options.radius, "a finite number, at least 0");
  }
  if (!(options.time_limit > 0)) {
    refuse("time_limit", options.time_limit, "a positive number of seconds");
  }
  if (options.jobs < 0) refuse("jobs", options.jobs, "at least 1, or 0 for one on each core");
  if (!(options.max_work > 0)) refuse("max_work", options.max_work, "a positive number of seconds");
  gap_of(options);
  slack_of(options);
  const auto exclude = [](bool both, const char* message) {
    if (both) throw InputError(message);
  };
  exclude(options.global && options.local, "global cannot go with local");
  exclude(options.global && options.lambda, "global cannot go with lambda, which finds one zero");
  exclude(options.pessimistic && options.lambda,
          "pessimistic cannot go with lambda: Phi^lambda belongs to the optimistic problem");
  exclude(options.pessimistic && !options.verify,
          "pessimistic needs verification, since only a proof tells a tie from a near one");
  exclude(!options.from.empty() && (options.local || options.lambda || !options.verify),
          "from continues a proof of the bound, so it cannot go with local, with lambda or "
          "without verification");
  if (options.shard < 1 || options.shard > options.shards) {
    refuse("shard", options.shard, fmt::format("from 1 to shards, which is {}", options.shards));
  }
  exclude(options.shards > 1 && options.from.empty(),
          "shard needs from: it is a share of the open leaves of a certificate");
}

Options after(double seconds, Options options) {
  options.time_limit = std::max(options.time_limit - seconds, std::numeric_limits<double>::min());
  return options;
}

solver::Precision precision_of(const Options& options) {
  return precision_named(options.precision);
}

int full_digits(const Options& options) {
  const int digits = precision_of(options).digits;
  return options.tolerance.is_default() && digits > solver::Precision().digits ? digits : 0;
}

solver::ZeroOptions zero_options(const Options& options, const numeric::Deadline& deadline) {
  solver::ZeroOptions zero;
  zero.method =
      options.method == Method::paper ? solver::Method::paper : solver::Method::safeguarded;
  zero.precision = precision_named(options.precision);
  zero.tolerance = positive_number("tolerance", options.tolerance);
  zero.seed = options.seed;
  zero.deadline = deadline;
  zero.trace = options.trace;
  zero.to_full_accuracy = full_digits(options) > 0;
  return zero;
}

solver::CertifyOptions certify_options(const Options& options, const numeric::Deadline& deadline) {
  solver::CertifyOptions certify;
  certify.digits = options.digits;
  if (options.digits == Options().digits) {
    certify.digits = std::max(options.digits, full_digits(options));
  }
  certify.tolerance = positive_number("tolerance", options.tolerance);
  certify.radius = options.radius;
  certify.long_print = full_digits(options) > 0;
  certify.deadline = deadline;
  return certify;
}

std::map<std::string, std::string> recorded(const Options& options) {
  std::map<std::string, std::string> record{
      {"method", name_of(options.method)},        {"precision", options.precision},
      {"digits", std::to_string(options.digits)}, {"tolerance", options.tolerance.text()},
      {"seed", std::to_string(options.seed)},     {"verify", options.verify ? "true" : "false"}};
  if (options.lambda) {
    record["lambda"] = options.lambda->text();
  } else {
    record["global"] = options.global ? "true" : "false";
    record["local"] = options.local ? "true" : "false";
    record["gap"] = options.gap.text();
  }
  // These are recorded only when they are on, so a result of an earlier release reads as off.
  if (const auto slack = slack_of(options)) {
    record["pessimistic"] = "true";
    record["slack"] = numeric::to_fraction(*slack);
  }
  if (full_digits(options) > 0) record["accuracy"] = "full";
  return record;
}

std::string difference_of_options(const Result& then,
                                  const std::map<std::string, std::string>& now) {
  for (const auto& [key, value] : now) {
    const auto found = then.options.find(key);
    if (found != then.options.end() && found->second != value) {
      return fmt::format("{} {}, not {}", key, found->second, value);
    }
  }
  if (then.options.contains("pessimistic") != now.contains("pessimistic")) {
    return now.contains("pessimistic") ? "an optimistic follower" : "a pessimistic follower";
  }
  return "";
}

Options options_of(const Result& result) {
  Options options;
  for (const auto& [key, value] : result.options) {
    if (key == "lambda") options.lambda = value;
    if (key == "method") options.method = method_named(value);
    if (key == "precision") options.precision = value;
    if (key == "digits") read_integer(value, options.digits);
    if (key == "tolerance" && !result.options.contains("accuracy")) options.tolerance = value;
    if (key == "pessimistic") options.pessimistic = value == "true";
    if (key == "slack") options.slack = value;
    if (key == "seed") read_integer(value, options.seed);
    if (key == "verify") options.verify = value == "true";
    if (key == "global") options.global = value == "true";
    if (key == "local") options.local = value == "true";
    if (key == "gap") options.gap = value;
  }
  validate(options);
  return options;
}

}  // namespace bicert

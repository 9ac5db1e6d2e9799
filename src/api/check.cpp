// `check`: a certificate's claims proved again, and a statement of what they are about.
#include "api/check.hpp"

#include <fmt/core.h>

#include <fstream>

#include "api/certificates.hpp"
#include "api/convert.hpp"
#include "api/stopwatch.hpp"
#include "api/text.hpp"
#include "api/wording.hpp"
#include "verify/point/values.hpp"

namespace bicert {
namespace {

/// A short decimal if that is the number exactly, and else a fraction.
std::string exactly(const std::optional<numeric::Rational>& value) {
  constexpr int short_digits = 20;
  if (!value) return "";
  const std::string decimal = numeric::to_decimal(*value, short_digits);
  return numeric::parse_rational(decimal) == *value ? decimal : numeric::to_fraction(*value);
}

/// Bounds on each `NAME.dual`, which is a signed sum of the multipliers.
std::map<std::string, Bounds> duals_within(const model::Problem& problem,
                                           const std::vector<verifier::Bounds>& multipliers) {
  constexpr int bits = 256, digits = 30;
  const auto text = [](const std::optional<numeric::Rational>& end, numeric::Rounding rounding) {
    return numeric::to_decimal(end.value_or(0), digits, rounding);
  };
  std::vector<numeric::Real> point(problem.n() + problem.m());
  for (const auto& ends : multipliers) {
    const numeric::Rational low = numeric::parse_rational(ends[0]).value_or(0);
    const numeric::Rational high = numeric::parse_rational(ends[1]).value_or(0);
    point.push_back(low == high ? numeric::Real(low) : numeric::Real::between(low, high, bits));
  }
  verifier::Values values = verifier::Values::at(problem.graph, bits, std::move(point), {});
  std::map<std::string, Bounds> duals;
  for (const auto& [name, value] : problem.duals) {
    duals[name] = {text(values(value).lower(), numeric::Rounding::down),
                   text(values(value).upper(), numeric::Rounding::up)};
  }
  return duals;
}

void state_subject(Check& check, const verifier::Certificate& certificate,
                   verifier::CheckOutcome outcome) {
  check.settings = std::move(outcome.settings);
  for (const model::DataFile& file : certificate.data) check.data.push_back(file.name);
  check.names = names_of(*outcome.problem);
  check.maximize = outcome.problem->leader.maximize;
  for (const auto& [key, list] : outcome.enclosure) {
    std::vector<Bounds>& bounds = check.enclosure[key];
    for (const auto& [low, high] : list) bounds.push_back({low, high});
  }
  if (outcome.problem->uses_duals && outcome.enclosure.contains("multipliers")) {
    check.duals = duals_within(*outcome.problem, outcome.enclosure.at("multipliers"));
  }
  check.pessimistic = outcome.slack.has_value();
  check.slack = exactly(outcome.slack);
  if (outcome.objective) check.F = Bounds{(*outcome.objective)[0], (*outcome.objective)[1]};
  if (outcome.bound) check.bound = outcome.bound->text();
  check.gap = exactly(outcome.gap);
  check.lambda = exactly(outcome.lambda);
  check.tolerance = exactly(outcome.tolerance);
}

void check_into(Check& check, const verifier::Certificate& certificate, const Model* model,
                const verifier::CheckOptions& options) {
  check.name = certificate.name;
  const std::string why =
      model != nullptr ? difference_between(*model, certificate, options.deadline) : "";
  if (!why.empty()) {
    check.faults = {fmt::format("it is not about {}: {}", origin_of(*model), why)};
    return;
  }
  verifier::CheckOutcome outcome = verifier::check_certificate(certificate, options);
  check.accepted = outcome.accepted;
  check.out_of_time = outcome.out_of_time;
  check.faults = std::move(outcome.faults);
  check.verdicts = convert(outcome.confirmed);
  if (check.accepted) state_subject(check, certificate, std::move(outcome));
}

std::string ending_of(const numeric::Deadline& deadline) {
  return deadline.seconds_left() > 0 ? "the check was stopped while it read"
                                     : "the time limit was reached while it was read";
}

using Reader = std::function<verifier::Certificate(const numeric::Deadline&)>;

Check check_against(const Reader& read, const Model* model, const Options& options,
                    const std::string& origin) {
  validate(options);
  const numeric::Deadline deadline(options.time_limit, options.cancel);
  Check result;
  with_threads(options.jobs, [&] {
    try {
      check_into(result, read(deadline), model,
                 {deadline, options.max_work, options.on_long_work, thread_count()});
    } catch (const model::TimeLimitError&) {
      result.out_of_time = true;
      result.faults = {ending_of(deadline)};
    } catch (const model::LimitError& error) {
      // Nothing is known about such a certificate: it is refused, not rejected.
      const std::string cause = error.what();
      throw InputError(cause.starts_with(origin + ":") ? cause : origin + ": " + cause);
    } catch (const model::InputError& error) {
      result.faults = {error.what()};
    }
  });
  return result;
}

/// "= 4.5", or the ends rounded outward to the digits of a report.
std::string between(const Bounds& bounds) {
  const std::string low = show_bound(bounds.low, false), high = show_bound(bounds.high, true);
  return low == high ? "= " + low : fmt::format("in [{}, {}]", low, high);
}

constexpr std::size_t most_entries = 6;

std::string duals_of(const Check& check) {
  std::string text;
  std::size_t count = 0;
  for (const auto& [name, bounds] : check.duals) {
    if (++count > most_entries) {
      return text + fmt::format(" and {} more (--json has all)", check.duals.size() - most_entries);
    }
    text += fmt::format("{}{}.dual {}", text.empty() ? "" : ", ", name, between(bounds));
  }
  return text;
}

std::string outcome_of(const Check& check) {
  if (!check.accepted) return check.out_of_time ? "not checked to the end" : "REJECTED";
  if (!check.pessimistic) return "accepted";
  return "accepted, for the pessimistic leader with the slack " + check.slack;
}

std::string point_of(const Check& check) {
  std::string text;
  for (const char* block : {"x", "y"}) {
    const auto found = check.enclosure.find(block);
    if (found == check.enclosure.end()) continue;
    const std::vector<Bounds>& list = found->second;
    for (std::size_t i = 0; i < std::min(list.size(), most_entries); ++i) {
      text += fmt::format("{}{} {}", text.empty() ? "" : ", ", entry_name(check.names, block, i),
                          between(list[i]));
    }
    if (list.size() > most_entries)
      text += fmt::format(" and {} more (--json has all)", list.size() - most_entries);
  }
  return text;
}

}  // namespace

Check check(std::string_view certificate, const Options& options, const std::string& origin) {
  return check_against([&](const auto&) { return certificate_from(certificate, origin); }, nullptr,
                       options, origin);
}

Check check(std::string_view certificate, const Model& model, const Options& options,
            const std::string& origin) {
  return check_against([&](const auto&) { return certificate_from(certificate, origin); }, &model,
                       options, origin);
}

Check check_file(const std::filesystem::path& file, const Model* model, const Options& options) {
  constexpr std::uintmax_t large_bytes = 1U << 20U;
  constexpr double least_seconds = 1e-9;  // a time limit is positive
  const std::string origin = file.string();
  std::error_code error;
  if (const std::uintmax_t size = std::filesystem::file_size(file, error);
      !error && size > large_bytes) {
    std::ifstream in(file, std::ios::binary);
    // Any other beginning is a byte-order mark, a wide encoding, or no certificate.
    if (in.get() == '{' && in.peek() > 0 && in.unget()) {
      const auto read = [&](const numeric::Deadline& deadline) {
        return verifier::read_certificate(in, origin, deadline);
      };
      return check_against(read, model, options, origin);
    }
  }
  const Stopwatch reading;
  const std::string text = read_certificate_file(file);
  Options rest = options;
  rest.time_limit = std::max(options.time_limit - reading.seconds(), least_seconds);
  return check_against([&](const auto&) { return certificate_from(text, origin); }, model, rest,
                       origin);
}

std::string to_text(const Check& check) {
  const numeric::DefaultEnvironment environment;
  std::string text = outcome_of(check) + "\n";
  for (const std::string& fault : check.faults) text += wrapped("  ", fault, 4);
  if (!check.accepted) return text;
  const auto add = [&text](const std::string& label, const std::string& content) {
    if (!content.empty()) text += wrapped("  " + label + ": ", content, 4);
  };
  for (const Status status : {Status::proved, Status::refuted}) {
    std::string keys;
    for (const auto& [key, verdict] : ordered(check.verdicts)) {
      if (verdict->status == status) keys += (keys.empty() ? "" : ", ") + key;
    }
    add(fmt::format("{} again", name_of(status)), keys);
  }
  if (check.verdicts.empty()) text += "  It claims no verdict.\n";
  std::string files;
  for (const std::string& name : check.data) files += (files.empty() ? "" : ", ") + name;
  add("overrides of the model's params", check.settings.empty() ? "" : show(check.settings));
  add("data that it holds", files);
  add("point", point_of(check));
  add("duals, which are part of the point", duals_of(check));
  if (check.F) add("objective", fmt::format("{} {}", check.names.F, between(*check.F)));
  if (!check.bound.empty() && !check.bound.ends_with("inf")) {
    add("bound",
        fmt::format("{} {} {} at {}", check.names.F,
                    check.maximize ? "<=" : ">=", show_bound(check.bound, check.maximize),
                    check.pessimistic ? "the worst reply to every feasible choice of the leader"
                                      : "every feasible point"));
  }
  add("gap of global_within_gap", check.gap);
  add("lambda", check.lambda);
  add("tolerance of residual", check.tolerance);
  return text;
}

}  // namespace bicert

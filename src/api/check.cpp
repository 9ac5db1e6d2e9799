// `check`: a certificate's claims proved again, and a statement of what they are about.
#include <fmt/core.h>

#include "api/certificates.hpp"
#include "api/convert.hpp"
#include "api/text.hpp"
#include "api/wording.hpp"

namespace bicert {
namespace {

/// A short decimal if that is the number exactly, and else a fraction.
std::string exactly(const std::optional<numeric::Rational>& value) {
  constexpr int short_digits = 20;
  if (!value) return "";
  const std::string decimal = numeric::to_decimal(*value, short_digits);
  return numeric::parse_rational(decimal) == *value ? decimal : numeric::to_fraction(*value);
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
  check.faults = std::move(outcome.faults);
  check.verdicts = convert(outcome.confirmed);
  if (check.accepted) state_subject(check, certificate, std::move(outcome));
}

Check check_against(std::string_view certificate, const Model* model, const Options& options,
                    const std::string& origin) {
  validate(options);
  const numeric::Deadline deadline(options.time_limit, options.cancel);
  Check result;
  with_threads(options.jobs, [&] {
    try {
      check_into(result, certificate_from(certificate, origin), model,
                 {deadline, options.max_work, options.on_long_work, thread_count()});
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

std::string point_of(const Check& check) {
  constexpr std::size_t most_entries = 6;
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
  return check_against(certificate, nullptr, options, origin);
}

Check check(std::string_view certificate, const Model& model, const Options& options,
            const std::string& origin) {
  return check_against(certificate, &model, options, origin);
}

std::string to_text(const Check& check) {
  const numeric::DefaultEnvironment environment;
  std::string text = check.accepted ? "accepted\n" : "REJECTED\n";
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
  if (check.F) add("objective", fmt::format("{} {}", check.names.F, between(*check.F)));
  if (!check.bound.empty() && !check.bound.ends_with("inf")) {
    add("bound",
        fmt::format("{} {} {} at every feasible point", check.names.F,
                    check.maximize ? "<=" : ">=", show_bound(check.bound, check.maximize)));
  }
  add("gap of global_within_gap", check.gap);
  add("lambda", check.lambda);
  add("tolerance of residual", check.tolerance);
  return text;
}

}  // namespace bicert

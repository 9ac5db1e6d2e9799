// identities: the property tests of Phi^lambda, on the user's model.
#include <fmt/core.h>

#include <algorithm>

#include "api/internal.hpp"
#include "api/result_json.hpp"
#include "api/stopwatch.hpp"
#include "api/text.hpp"
#include "cli/commands.hpp"
#include "cli/output_file.hpp"
#include "cli/process.hpp"

namespace bicert::cli {
namespace {

std::string identities_text(const std::string& name, const std::vector<IdentityResult>& results) {
  const auto failed = std::ranges::count_if(results, [](const auto& r) { return r.failures > 0; });
  const auto tested = std::ranges::count_if(results, [](const auto& r) { return r.cases > 0; });
  std::string text =
      printable(name) + ": " +
      (failed > 0
           ? fmt::format("{} of {} identities of Phi^lambda FAILED\n", failed, results.size())
           : fmt::format("{} identities of Phi^lambda hold in every case tried\n", tested));
  for (const IdentityResult& result : results) {
    const std::string outcome = result.failures > 0 ? fmt::format("FAILED {} of", result.failures)
                                : result.cases > 0  ? "passed"
                                                    : "tested";
    text +=
        fmt::format("  {:<20} {} {:<5} {}\n", result.name, outcome, result.cases, result.statement);
    if (result.failures > 0) text += wrapped("    Counterexample: ", result.counterexample, 6);
  }
  return text;
}

}  // namespace

int run_identities(const Arguments& arguments) {
  const Stopwatch reading;
  const Model model = Model::load(arguments.inputs.front(), arguments.settings, arguments.data,
                                  reading_options(arguments.options));
  std::ranges::for_each(model.notices(), tell);
  Options options = after(reading.seconds(), arguments.options);
  stop_on_signals();
  options.cancel = &stopping();
  const std::vector<IdentityResult> results = identities(model, options, arguments.cases);
  print(arguments.json ? to_json(model.name(), results) + "\n"
                       : identities_text(model.name(), results));
  if (signal_status() != 0) return signal_status();
  return std::ranges::any_of(results, [](const auto& r) { return r.failures > 0; }) ? exit_failure
                                                                                    : exit_success;
}

}  // namespace bicert::cli

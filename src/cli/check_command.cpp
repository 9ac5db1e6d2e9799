// check: certificates side by side, reported in the order given.
#include <fmt/core.h>

#include <mutex>

#include "api/check.hpp"
#include "api/internal.hpp"
#include "api/result_json.hpp"
#include "api/text.hpp"
#include "cli/commands.hpp"
#include "cli/output_file.hpp"

namespace bicert::cli {
namespace {

/// What `check` has to say about one file.
struct Checked {
  int status = exit_success;
  std::string output, message;
};

Checked check_one(const std::string& file, const std::optional<Model>& model,
                  const Arguments& arguments) {
  try {
    Options options = arguments.options;
    options.on_long_work = [&file](double seconds) {
      tell(fmt::format("{}: this check may take about {:.0f} s", file, seconds));
    };
    const Check outcome = check_file(file, model ? &*model : nullptr, options);
    const std::string about =
        model && outcome.accepted
            ? fmt::format("  It is about the model {}.\n", printable(arguments.model.string()))
            : "";
    const std::string missing = outcome.accepted ? unmet(arguments.required, outcome.verdicts) : "";
    return {outcome.out_of_time                   ? exit_bad_input
            : outcome.accepted && missing.empty() ? exit_success
                                                  : exit_failure,
            arguments.json ? to_json(outcome, file) + "\n"
                           : printable(file) + ": " + to_text(outcome) + about,
            missing.empty() ? "" : file + ": required, but not proved: " + missing};
  } catch (const InputError& error) {
    return {exit_bad_input, "", error.what()};
  }
}

}  // namespace

int run_check(const Arguments& arguments) {
  std::optional<Model> model;
  if (!arguments.model.empty()) {
    model = Model::load(arguments.model, arguments.settings, arguments.data,
                        reading_options(arguments.options));
  }
  std::vector<std::optional<Checked>> outcomes(arguments.inputs.size());
  std::mutex mutex;
  std::size_t shown = 0;
  int status = exit_success;
  with_threads(arguments.options.jobs, [&] {
    for_each_index(outcomes.size(), [&](std::size_t i) {
      Checked outcome = check_one(arguments.inputs[i], model, arguments);
      const std::scoped_lock lock(mutex);
      outcomes[i] = std::move(outcome);
      for (; shown < outcomes.size() && outcomes[shown]; ++shown) {  // in the order given
        print(outcomes[shown]->output);
        if (!outcomes[shown]->message.empty()) tell(outcomes[shown]->message);
        status = std::max(status, outcomes[shown]->status);
      }
    });
  });
  return status;
}

}  // namespace bicert::cli

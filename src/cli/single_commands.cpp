// solve, verify and check.
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <mutex>

#include "api/internal.hpp"
#include "api/result_json.hpp"
#include "api/stopwatch.hpp"
#include "api/text.hpp"
#include "api/wording.hpp"
#include "cli/commands.hpp"
#include "cli/output_file.hpp"

namespace bicert::cli {
namespace {

Model load(const Arguments& arguments) {
  if (!arguments.certificate.empty()) {
    check_output(arguments.certificate, {arguments.inputs.front(), arguments.point});
    std::error_code ignored;
    if (std::filesystem::is_regular_file(arguments.certificate, ignored) &&
        std::filesystem::equivalent(arguments.certificate, "/dev/stdout", ignored)) {
      throw InputError("the certificate would replace the result: give them different files");
    }
  }
  return Model::load(arguments.inputs.front(), arguments.settings);
}

/// The result is printed first, so that it is not lost if the certificate cannot be written.
int deliver(const Result& result, const Arguments& arguments) {
  for (const std::string& notice : result.notices) tell(notice);
  print(arguments.json ? to_json(result) + "\n" : to_text(result));
  if (!result.certificate.empty()) {
    write_whole_file(arguments.certificate, result.certificate);
  } else if (!arguments.certificate.empty()) {
    tell(fmt::format("{} was not written: there is no verified point",
                     arguments.certificate.string()));
    return exit_failure;
  }
  const std::string missing = unmet(arguments.required, result.verdicts);
  if (!missing.empty()) tell("required, but not proved: " + missing);
  return result.has_point() && missing.empty() ? exit_success : exit_failure;
}

std::string describe(const Check& check, const std::string& file) {
  std::string text =
      fmt::format("{}: {}\n", printable(file), check.accepted ? "accepted" : "REJECTED");
  for (const std::string& fault : check.faults) text += wrapped("  ", fault, 4);
  if (!check.accepted) return text;
  for (const Status status : {Status::proved, Status::refuted}) {
    std::string keys;
    for (const auto& [key, verdict] : ordered(check.verdicts)) {
      if (verdict->status == status) keys += (keys.empty() ? "" : ", ") + key;
    }
    if (!keys.empty()) text += wrapped(fmt::format("  {} again: ", name_of(status)), keys, 4);
  }
  return text;
}

/// What `check` has to say about one file.
struct Checked {
  int status = exit_success;
  std::string output, message;
};

Checked check_file(const std::string& file, const Arguments& arguments) {
  try {
    const Check outcome = check(read_file(file), arguments.options, file);
    const std::string missing = outcome.accepted ? unmet(arguments.required, outcome.verdicts) : "";
    return {outcome.accepted && missing.empty() ? exit_success : exit_failure,
            arguments.json ? to_json(outcome, file) + "\n" : describe(outcome, file),
            missing.empty() ? "" : file + ": required, but not proved: " + missing};
  } catch (const InputError& error) {
    return {exit_bad_input, "", error.what()};
  }
}

}  // namespace

void tell(const std::string& message) { write_all(STDERR_FILENO, "bicert: " + message + "\n"); }

std::string unmet(const std::vector<std::string>& required, const Verdicts& verdicts) {
  std::string missing;
  for (const std::string& key : required) {
    const auto found = verdicts.find(key);
    if (found != verdicts.end() && found->second.status == Status::proved) continue;
    missing += fmt::format("{}{} is {}", missing.empty() ? "" : ", ", key,
                           found == verdicts.end() ? "absent" : name_of(found->second.status));
  }
  return missing;
}

Options after(double seconds, Options options) {
  options.time_limit = std::max(options.time_limit - seconds, options.time_limit / 10);
  return options;
}

int run_solve(const Arguments& arguments) {
  const Stopwatch reading;
  const Model model = load(arguments);
  return deliver(solve(model, after(reading.seconds(), arguments.options)), arguments);
}

int run_verify(const Arguments& arguments) {
  const Stopwatch reading;
  const Model model = load(arguments);
  const std::string point = read_file(arguments.point);
  return deliver(
      verify_json(model, point, after(reading.seconds(), arguments.options), arguments.point),
      arguments);
}

int run_check(const Arguments& arguments) {
  std::vector<std::optional<Checked>> outcomes(arguments.inputs.size());
  std::mutex mutex;
  std::size_t shown = 0;
  int status = exit_success;
  with_threads(arguments.options.jobs, [&] {
    for_each_index(outcomes.size(), [&](std::size_t i) {
      Checked outcome = check_file(arguments.inputs[i], arguments);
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

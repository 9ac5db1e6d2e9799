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
#include "cli/process.hpp"
#include "cli/progress_line.hpp"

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

/// The options of a run that begins now, which Ctrl-C stops and `line` shows.
Options begin_run(const Arguments& arguments, const Stopwatch& reading, ProgressLine& line) {
  Options options = after(reading.seconds(), arguments.options);
  stop_on_signals();
  options.cancel = &stopping();
  line.follow(options);
  return options;
}

/// The result is printed first, so that it is not lost if the certificate cannot be written.
int deliver(const Result& result, const Arguments& arguments) {
  for (const std::string& notice : result.notices) tell(notice);
  print(arguments.json  ? to_json(result) + "\n"
        : arguments.csv ? to_csv(result)
                        : to_text(result, arguments.verbose));
  if (arguments.csv) tell(printable(result.name) + ": " + headline(result));
  bool failed = false;
  if (!result.certificate.empty()) {
    write_whole_file(arguments.certificate, result.certificate, result.open_leaves > 0);
  } else if (!arguments.certificate.empty()) {
    tell(fmt::format("{} was not written: there is no verified point, and no proved bound",
                     arguments.certificate.string()));
    failed = true;
  }
  const std::string missing = unmet(arguments.required, result.verdicts);
  if (!missing.empty()) tell("required, but not proved: " + missing);
  const bool wants_point = std::ranges::count(arguments.required, "infeasible") == 0;
  failed = failed || !missing.empty() || (wants_point && !result.has_point());
  return signal_status() != 0 ? signal_status() : failed ? exit_failure : exit_success;
}

/// A checkpoint that cannot be written is no reason to give up the run.
void write_checkpoint(const std::filesystem::path& file, const std::string& certificate,
                      ProgressLine& line) {
  try {
    write_whole_file(file, certificate, true);
  } catch (const InputError& error) {
    line.say(fmt::format("{}; the run goes on without this checkpoint", error.what()));
  }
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
  options.time_limit = std::max(options.time_limit - seconds, std::numeric_limits<double>::min());
  return options;
}

int run_solve(const Arguments& arguments) {
  const Stopwatch reading;
  ProgressLine line(arguments.progress);
  const Model model = load(arguments);
  const std::vector<std::string> origins(arguments.from.begin(), arguments.from.end());
  std::vector<std::string> from;
  std::ranges::transform(arguments.from, std::back_inserter(from), read_file);
  Options options = begin_run(arguments, reading, line);
  options.from = std::move(from);
  options.shard = arguments.shard.index;
  options.shards = arguments.shard.count;
  if (!arguments.certificate.empty() && !is_stream(arguments.certificate)) {
    options.checkpoint = [&](const std::string& certificate) {
      write_checkpoint(arguments.certificate, certificate, line);
    };
  }
  const Result result = solve(model, options, origins);
  line.close();
  return deliver(result, arguments);
}

int run_verify(const Arguments& arguments) {
  const Stopwatch reading;
  ProgressLine line(arguments.progress);
  const Model model = load(arguments);
  const std::string point = read_file(arguments.point);
  const Result result =
      verify_json(model, point, begin_run(arguments, reading, line), arguments.point);
  line.close();
  return deliver(result, arguments);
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

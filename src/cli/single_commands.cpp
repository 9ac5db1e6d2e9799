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
#include "model/read/reader.hpp"

namespace bicert::cli {
namespace {

/// Whatever cannot be written is refused before the work.
void check_outputs(const Arguments& arguments) {
  if (!arguments.certificate.empty()) {
    std::vector<std::filesystem::path> inputs = arguments.data;
    inputs.insert(inputs.end(), {arguments.inputs.front(), arguments.point});
    check_output(arguments.certificate, inputs);
    std::error_code ignored;
    if (std::filesystem::is_regular_file(arguments.certificate, ignored) &&
        std::filesystem::equivalent(arguments.certificate, "/dev/stdout", ignored)) {
      throw InputError("the certificate would replace the result: give them different files");
    }
  }
}

/// Nothing if the time runs out first.
std::optional<Model> load(const Arguments& arguments, const Settings& settings) {
  try {
    return Model::load(arguments.inputs.front(), settings, arguments.data,
                       reading_options(arguments.options));
  } catch (const TimeLimitError&) {
    return std::nullopt;
  }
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

/// What `check` has to say about one file.
struct Checked {
  int status = exit_success;
  std::string output, message;
};

Checked check_file(const std::string& file, const std::optional<Model>& model,
                   const Arguments& arguments) {
  try {
    const Stopwatch reading;
    const std::string text = read_certificate_file(file);
    Options options = after(reading.seconds(), arguments.options);
    options.on_long_work = [&file](double seconds) {
      tell(fmt::format("{}: this check may take about {:.0f} s", file, seconds));
    };
    const Check outcome = model ? check(text, *model, options, file) : check(text, options, file);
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

ReadOptions reading_options(const Options& options) {
  constexpr double grace = 0.25;
  return {options.time_limit + grace, &stopping()};
}

Result unread_result(const std::filesystem::path& file, const Settings& settings,
                     const Options& options) {
  constexpr double seconds_for_the_sense = 0.1;
  Result result;
  result.name = file.stem();
  result.status = "time_limit";
  result.message = "the time limit passed while the model was being read";
  result.file = file;
  result.settings = settings;
  result.options = recorded(options);
  result.seconds = reading_options(options).time_limit;
  std::error_code ignored;
  if (options.lambda || !std::filesystem::is_regular_file(file, ignored)) return result;
  try {
    result.maximize = guarded([&] {
      return model::leader_maximizes(read_file(file), numeric::Deadline(seconds_for_the_sense));
    });
  } catch (const InputError&) {
    return result;  // without the sense, not even the bound that says nothing can be written
  }
  result.bound = result.maximize ? "inf" : "-inf";
  return result;
}

Options after(double seconds, Options options) {
  options.time_limit = std::max(options.time_limit - seconds, std::numeric_limits<double>::min());
  return options;
}

int run_solve(const Arguments& arguments) {
  const Stopwatch reading;
  ProgressLine line(arguments.progress);
  check_outputs(arguments);
  const std::optional<Model> model = load(arguments, arguments.settings);
  if (!model) {
    line.close();
    return deliver(unread_result(arguments.inputs.front(), arguments.settings, arguments.options),
                   arguments);
  }
  const std::vector<std::string> origins(arguments.from.begin(), arguments.from.end());
  std::vector<std::string> from;
  std::ranges::transform(arguments.from, std::back_inserter(from), read_certificate_file);
  Options options = begin_run(arguments, reading, line);
  options.from = std::move(from);
  options.shard = arguments.shard.index;
  options.shards = arguments.shard.count;
  if (!arguments.certificate.empty() && !is_stream(arguments.certificate)) {
    options.checkpoint = [&](const std::string& certificate) {
      write_checkpoint(arguments.certificate, certificate, line);
    };
  }
  const Result result = solve(*model, options, origins);
  line.close();
  return deliver(result, arguments);
}

int run_verify(const Arguments& arguments) {
  const Stopwatch reading;
  ProgressLine line(arguments.progress);
  check_outputs(arguments);
  const std::string point = read_file(arguments.point);
  Settings settings = arguments.settings;
  Settings taken = settings_of_point(point, arguments.point);
  std::erase_if(taken, [&](const auto& setting) { return !settings.insert(setting).second; });
  if (!taken.empty())
    line.say(
        fmt::format("the model is read with {}, as {} was", show(taken), arguments.point.string()));
  const std::optional<Model> model = load(arguments, settings);
  const Result result =
      model ? verify_json(*model, point, begin_run(arguments, reading, line), arguments.point)
            : unread_result(arguments.inputs.front(), settings, arguments.options);
  line.close();
  return deliver(result, arguments);
}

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
      Checked outcome = check_file(arguments.inputs[i], model, arguments);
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

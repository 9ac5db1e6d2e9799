// solve and verify: one result, printed, with its certificate and its tables.
#include <fmt/core.h>

#include <algorithm>

#include "api/data_source.hpp"
#include "api/internal.hpp"
#include "api/stopwatch.hpp"
#include "api/text.hpp"
#include "api/wording.hpp"
#include "cli/certificate_file.hpp"
#include "cli/commands.hpp"
#include "cli/output_file.hpp"
#include "cli/process.hpp"
#include "cli/progress_line.hpp"
#include "cli/table_output.hpp"
#include "model/read/point_file.hpp"

namespace bicert::cli {
namespace {

class SingleRun {
 public:
  /// Whatever cannot be written is refused before the work.
  explicit SingleRun(const Arguments& arguments)
      : arguments_(arguments), inputs_(inputs_of(arguments)), line_(arguments.progress) {
    const std::filesystem::path& certificate = arguments.certificate;
    if (!certificate.empty() || !arguments.tables.empty()) outlive_closed_pipes();
    if (!arguments.tables.empty()) check_tables(arguments.tables, inputs_);
    if (certificate.empty()) return;
    check_output(certificate, inputs_);
    std::error_code ignored;
    if (std::filesystem::is_regular_file(certificate, ignored) &&
        std::filesystem::equivalent(certificate, "/dev/stdout", ignored)) {
      throw InputError("the certificate would replace the result: give them different files");
    }
    if (certificate.lexically_normal() == arguments.tables.lexically_normal()) {
      throw InputError("the tables would replace the certificate: give them different files");
    }
  }

  void say(const std::string& message) { line_.say(message); }

  /// Reads the model, and delivers what `work` makes of it. Returns the exit status.
  template <class Work>
  int run(const Settings& settings, const Work& work) {
    const std::filesystem::path& file = arguments_.inputs.front();
    try {
      model_ = Model::load(file, settings, arguments_.data, reading_options(arguments_.options));
    } catch (const TimeLimitError&) {
      return deliver(unread_result(file, settings, arguments_.options));
    }
    stop_on_signals();
    for (const DataFile& data : model_->data_files()) inputs_.push_back(source_of(data));
    if (!arguments_.certificate.empty()) {
      refuse_to_destroy(arguments_.certificate, inputs_);
      certificate_.emplace(arguments_.certificate, *model_);
    }
    return deliver(work(*model_));
  }

  /// The options of a run that begins now, which Ctrl-C stops and the progress line shows.
  Options begin() {
    Options options = after(reading_.seconds(), arguments_.options);
    if (model_ && !arguments_.tables.empty()) {
      const double writing = seconds_to_write(arguments_.tables, model_->names());
      options = after(std::min(writing, options.time_limit / 2), options);
    }
    options.cancel = &stopping();
    line_.follow(options);
    return options;
  }

  /// A checkpoint that cannot be written is no reason to give up the run.
  void write_checkpoint(const std::string& certificate) {
    try {
      write_certificate(certificate, true);
    } catch (const InputError& error) {
      say(fmt::format("{}; the run goes on without this checkpoint", error.what()));
    }
  }

 private:
  void write_certificate(const std::string& text, bool durable) {
    if (certificate_)
      certificate_->write(text, durable, [this](const auto& notice) { say(notice); });
  }

  /// Each output is tried whatever became of the others. Files come first, since a pipe that nobody
  /// reads blocks for ever.
  int deliver(const Result& result) {
    line_.close();
    std::vector<std::string> errors;
    const auto attempt = [&errors](const auto& output) {
      try {
        output();
      } catch (const InputError& error) {
        errors.emplace_back(error.what());
      }
    };
    const auto certify = [&] {
      if (!result.certificate.empty())
        write_certificate(result.certificate, result.open_leaves > 0);
    };
    const bool streams = is_stream(arguments_.certificate);
    if (!streams) attempt(certify);
    if (!arguments_.tables.empty()) {
      attempt([&] { write_tables(arguments_.tables, to_tables(result), inputs_); });
    }
    for (const std::string& notice : result.notices) tell(notice);
    attempt([&] {
      print(arguments_.json  ? to_json(result) + "\n"
            : arguments_.csv ? to_csv(result)
                             : to_text(result, arguments_.verbose));
    });
    if (streams) attempt(certify);
    if (arguments_.csv) tell(printable(result.name) + ": " + headline(result));
    const int status = status_of(result);
    std::ranges::for_each(errors, tell);
    return signal_status() != 0 ? signal_status() : errors.empty() ? status : exit_bad_input;
  }

  int status_of(const Result& result) const {
    const bool lacks_certificate = result.certificate.empty() && !arguments_.certificate.empty();
    if (lacks_certificate) {
      tell(fmt::format("{} was not written: there is no verified point, and no proved bound",
                       arguments_.certificate.string()));
    }
    const std::string missing = unmet(arguments_.required, result.verdicts);
    if (!missing.empty()) tell("required, but not proved: " + missing);
    const bool wants_point = std::ranges::count(arguments_.required, "infeasible") == 0;
    const bool failed =
        lacks_certificate || !missing.empty() || (wants_point && !result.has_point());
    return failed ? exit_failure : exit_success;
  }

  const Arguments& arguments_;
  Stopwatch reading_;
  std::vector<std::filesystem::path> inputs_;
  ProgressLine line_;
  std::optional<Model> model_;
  std::optional<CertificateFile> certificate_;
};

}  // namespace

int run_solve(const Arguments& arguments) {
  if (!arguments.sweep.empty()) return run_sweep(arguments);
  SingleRun single(arguments);
  return single.run(arguments.settings, [&](const Model& model) {
    const std::vector<std::string> origins(arguments.from.begin(), arguments.from.end());
    std::vector<std::string> from;
    std::ranges::transform(arguments.from, std::back_inserter(from), read_certificate_file);
    const std::string start = arguments.start.empty() ? "" : read_file(arguments.start);
    if (!arguments.start.empty()) {  // here its messages can name the file
      guarded([&] { return model::read_point(start, arguments.start, model.data().problem); });
    }
    Options options = single.begin();
    options.from = std::move(from);
    options.start = start;
    options.shard = arguments.shard.index;
    options.shards = arguments.shard.count;
    if (!arguments.certificate.empty() && !is_stream(arguments.certificate)) {
      options.checkpoint = [&](const std::string& text) { single.write_checkpoint(text); };
    }
    return solve(model, options, origins);
  });
}

int run_verify(const Arguments& arguments) {
  SingleRun single(arguments);
  const std::string point = read_file(arguments.point);
  Settings settings = arguments.settings;
  Settings taken = settings_of_point(point, arguments.point);
  std::erase_if(taken, [&](const auto& setting) { return !settings.insert(setting).second; });
  if (!taken.empty()) {
    single.say(
        fmt::format("the model is read with {}, as {} was", show(taken), arguments.point.string()));
  }
  return single.run(settings, [&](const Model& model) {
    return verify_json(model, point, single.begin(), arguments.point);
  });
}

}  // namespace bicert::cli

// batch: models and values of lambda in parallel, each line written as soon as it is ready.
#include <fmt/core.h>
#include <unistd.h>

#include <mutex>

#include "api/internal.hpp"
#include "api/stopwatch.hpp"
#include "api/text.hpp"
#include "cli/batch_plan.hpp"
#include "cli/certificate_file.hpp"
#include "cli/output_file.hpp"
#include "cli/process.hpp"
#include "cli/results_file.hpp"

namespace bicert::cli {
namespace {

namespace fs = std::filesystem;

/// Counts the lines, and shows the count on a terminal.
class Tally {
 public:
  explicit Tally(const Arguments& arguments) : required_(arguments.required) {}

  void count(const Result& result) {
    ++lines_;
    if (result.status == "error") {
      ++errors_;
    } else {
      converged_ += result.status == "converged" ? 1 : 0;
      unmet_ += unmet(required_, result.verdicts).empty() ? 0 : 1;
    }
  }

  void expect(std::size_t more) { total_ = lines_ + more; }
  void forget(std::size_t lines) { total_ -= lines; }

  void show_progress() {
    if (!terminal_ || clock_.seconds() < next_update_) return;
    next_update_ = clock_.seconds() + 0.1;
    write_all(STDERR_FILENO, fmt::format("\r{}/{} results, {} converged, {:.0f} s\033[K", lines_,
                                         total_, converged_, clock_.seconds()));
  }

  void clear_progress() const {
    if (terminal_) write_all(STDERR_FILENO, "\r\033[K");
  }

  std::string summary() const {
    std::string text =
        fmt::format("{} of {}, {} converged", lines_, counted(total_, "result"), converged_);
    if (errors_ > 0) text += ", " + counted(errors_, "error");
    if (unmet_ > 0) text += fmt::format(", {} without a required verdict", unmet_);
    return text;
  }

  int exit_status() const {
    return errors_ > 0 ? exit_bad_input : unmet_ > 0 ? exit_failure : exit_success;
  }

 private:
  std::vector<std::string> required_;
  std::size_t total_ = 0, lines_ = 0, converged_ = 0, errors_ = 0, unmet_ = 0;
  bool terminal_ = ::isatty(STDERR_FILENO) == 1;
  Stopwatch clock_;
  double next_update_ = 0;
};

/// A failure to write, which ends the batch; any other InputError concerns one model.
struct WriteError : InputError {
  using InputError::InputError;
};

class BatchRun {
 public:
  explicit BatchRun(const Arguments& arguments)
      : arguments_(arguments),
        plan_(arguments),
        tally_(arguments),
        out_(checked_out(), ResultsFile::existing(arguments), [this](const Result& earlier) {
          const bool kept = plan_.strike(earlier);
          if (kept) tally_.count(earlier);
          return kept;
        }) {}

  int run() {
    for (const fs::path& file : plan_.changed()) {
      tell(file.string() + " or its data have changed, so its lines are made again");
    }
    std::size_t missing = 0;
    for (const Task& task : plan_.tasks()) missing += task.lines();
    tally_.expect(missing);
    tally_.show_progress();
    stop_on_signals();
    if (!arguments_.out.empty()) outlive_closed_pipes();
    try {
      with_threads(arguments_.options.jobs, [this] {
        for_each_index(plan_.tasks().size(), [this](std::size_t i) { run_task(plan_.tasks()[i]); });
      });
    } catch (const InputError& error) {
      tally_.clear_progress();
      tell(fmt::format("{}; the finished lines are whole, and --resume completes the rest",
                       error.what()));
      return exit_bad_input;
    }
    tally_.clear_progress();
    tell(tally_.summary() + (stopping() ? "; interrupted, and --resume completes the rest" : ""));
    return stopping() ? signal_status() : tally_.exit_status();
  }

 private:
  /// Whatever can be refused is refused before the output is touched.
  const fs::path& checked_out() const {
    refuse_to_destroy(arguments_.out, plan_.inputs());
    if (arguments_.certificate.empty()) return arguments_.out;
    if (plan_.has_namesakes()) {
      throw InputError("two models have one name, so their certificates would have one file");
    }
    make_folder(arguments_.certificate);
    return arguments_.out;
  }

  void run_task(const Task& task) {
    if (task.done || stopping()) return;
    std::vector<char> delivered(task.lambdas.size());
    try {
      const Stopwatch reading;
      const Model model =
          Model::load(task.file, task.settings, task.data, reading_options(arguments_.options));
      Options options = after(reading.seconds(), arguments_.options);
      options.cancel = &stopping();
      if (task.lambdas.empty()) return deliver(solve_problem(model, options), &model);
      solve_zeros(model, task.lambdas, options, [&](std::size_t i, const Result& result) {
        deliver(result, &model);
        delivered[i] = 1;
      });
    } catch (const TimeLimitError&) {
      deliver_unread(task);
    } catch (const WriteError&) {
      throw;
    } catch (const std::exception& error) {
      deliver_error(task, delivered, error);
    }
  }

  void deliver_unread(const Task& task) {
    if (stopping()) return;
    Options options = arguments_.options;
    for (std::size_t i = 0; i < task.lines(); ++i) {
      if (!task.lambdas.empty()) options.lambda = numeric::to_fraction(task.lambdas[i]);
      Result result = unread_result(task.file, task.settings, options);
      if (!task.lambdas.empty()) result.zero.emplace().lambda = numeric::to_double(task.lambdas[i]);
      name_sources(result, task);
      deliver(result);
    }
  }

  static void name_sources(Result& result, const Task& task) {
    for (const fs::path& file : task.data) result.data.push_back({file, ""});
    result.digest = task.digest_now();
  }

  /// One line stands for all that the model did not give.
  void deliver_error(const Task& task, const std::vector<char>& delivered,
                     const std::exception& error) {
    Result result = error_result(task.file, task.settings, arguments_.options, error);
    name_sources(result, task);
    std::size_t lost = 0;
    for (std::size_t i = 0; i < task.lambdas.size(); ++i) {
      if (delivered[i] != 0) continue;
      result.options["lambda"] += (lost++ == 0 ? "" : ",") + numeric::to_fraction(task.lambdas[i]);
    }
    deliver(result, nullptr, lost > 1 ? lost - 1 : 0);
  }

  void deliver(const Result& result, const Model* model = nullptr, std::size_t replaced_lines = 0) {
    const std::string line = to_json(result) + "\n";
    const std::scoped_lock lock(mutex_);
    if (stopping()) return;  // what is in flight then is dropped, not written cut short
    try {
      // First, since a line means that all is done.
      if (model != nullptr && !result.certificate.empty()) write_certificate(result, *model);
      if (arguments_.out.empty() || result.status == "error") tally_.clear_progress();
      out_.append(line);
    } catch (const InputError& error) {
      stopping() = true;
      throw WriteError(error.what());
    }
    if (result.status == "error") tell(result.message);
    tally_.forget(replaced_lines);
    tally_.count(result);
    tally_.show_progress();
  }

  void write_certificate(const Result& result, const Model& model) const {
    const bool by_lambda = result.options.contains("lambda") && result.zero;
    const fs::path file =
        arguments_.certificate /
        (by_lambda ? fmt::format("{}.lambda-{}.json", result.name, result.zero->lambda)
                   : result.name + ".json");
    refuse_to_destroy(file, {arguments_.out, arguments_.rerun, result.file});
    CertificateFile(file, model).write(result.certificate, false, tell);
  }

  const Arguments& arguments_;
  BatchPlan plan_;
  Tally tally_;
  ResultsFile out_;
  std::mutex mutex_;
};

}  // namespace

int run_batch(const Arguments& arguments) { return BatchRun(arguments).run(); }

}  // namespace bicert::cli

// solve --sweep: a result for each value, kept as in a batch, and one table of them all.
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <set>

#include "api/model_files.hpp"
#include "api/sweep.hpp"
#include "api/text.hpp"
#include "api/wording.hpp"
#include "cli/certificate_file.hpp"
#include "cli/output_file.hpp"
#include "cli/process.hpp"
#include "cli/results_file.hpp"
#include "cli/table_output.hpp"
#include "report/sweep_page.hpp"

namespace bicert::cli {
namespace {

namespace fs = std::filesystem;

class SweepRun {
 public:
  explicit SweepRun(const Arguments& arguments)
      : arguments_(arguments),
        file_(arguments.inputs.front()),
        inputs_(inputs_of(arguments)),
        plan_(arguments.sweep, arguments.settings),
        prints_lines_(arguments.json || arguments.out == "-") {
    if (arguments.resume && arguments.out.empty()) {
      throw InputError("--resume needs a file: give --out FILE");
    }
    if (std::ranges::any_of(inputs_, is_stream)) {  // a pipe can be read only once
      piped_ = {{file_, read_file(file_)}, read_data_files(arguments.data)};
    } else {
      // A missing file is one error, and not one for each value.
      digest_ = digest_of_files(file_, arguments.data);
    }
    if (!arguments.tables.empty()) check_tables(arguments.tables, inputs_);
    if (!arguments.certificate.empty()) make_folder(arguments.certificate);
    if (!arguments.tables.empty() || !arguments.certificate.empty() || !arguments.out.empty()) {
      outlive_closed_pipes();
    }
    if (!arguments.out.empty() && arguments.out != "-") open_out();
  }

  int run() {
    Options options = arguments_.options;
    if (!arguments_.start.empty()) options.start = read_file(arguments_.start);
    stop_on_signals();
    options.cancel = &stopping();
    SweepPlan::Hooks hooks;
    hooks.read = [this](const Settings& settings, const Options& own) {
      return read(settings, own);
    };
    hooks.failed = [this](const Settings& settings, const std::exception& error) {
      return failed(settings, error);
    };
    hooks.ready = [this](const Model* model, Result& result) { keep(model, result); };
    try {
      plan_.run(options, hooks);
    } catch (const InputError& error) {
      errors_.emplace_back(error.what());
    }
    show_count(true);
    return deliver();
  }

 private:
  void open_out() {
    refuse_to_destroy(arguments_.out, inputs_);
    std::map<Settings, std::size_t> places;
    for (const Settings& point : plan_.points()) places.emplace(point, places.size());
    const auto options = recorded(arguments_.options);
    bool has_changed = false;
    out_.emplace(arguments_.out, ResultsFile::existing(arguments_), [&](const Result& earlier) {
      std::string difference = difference_of_options(earlier, options);
      Settings shared = earlier.settings;
      for (const std::string& name : plan_.names()) shared.erase(name);
      if (shared != arguments_.settings) difference = "other --set values";
      if (earlier.sweep != plan_.names()) difference = "another --sweep";
      if (earlier.options.contains("lambda") != options.contains("lambda"))
        difference = "another --lambda";
      if (earlier.name != model_name(file_)) difference = "the model " + earlier.name;
      if (!difference.empty()) {
        throw InputError(fmt::format("cannot resume: {} was made with {}. Use the same options",
                                     arguments_.out.string(), difference));
      }
      const bool is_current = digest_.empty() || earlier.digest == digest_;
      has_changed = has_changed || !is_current;
      const auto place = places.find(earlier.settings);
      if (is_current && place != places.end()) plan_.results[place->second] = earlier;
      return is_current;
    });
    if (has_changed)
      tell(file_.string() + " or its data have changed, so its lines are made again");
    finished_ = std::ranges::count_if(plan_.results, [](const auto& r) { return r.has_value(); });
  }

  Model read(const Settings& settings, const Options& options) const {
    if (!piped_) return Model::load(file_, settings, arguments_.data, reading_options(options));
    return Model::parse(piped_->model.text, model_name(file_), settings, piped_->data,
                        reading_options(options));
  }

  Result failed(const Settings& settings, const std::exception& error) const {
    Result result = dynamic_cast<const TimeLimitError*>(&error) != nullptr
                        ? unread_result(file_, settings, arguments_.options)
                        : error_result(file_, settings, arguments_.options, error);
    result.digest = digest_;
    return result;
  }

  /// "cap=60,tax=0.5", for a message or the name of a file.
  std::string label_of(const Result& result) const {
    std::string label;
    for (const std::string& name : plan_.names()) {
      label += fmt::format("{}{}={}", label.empty() ? "" : ",", name, result.settings.at(name));
    }
    return label;
  }

  void keep(const Model* model, Result& result) {
    if (model != nullptr && !result.certificate.empty()) {  // first: a line means that all is done
      std::string label = printable(label_of(result));
      for (std::size_t at = 0; (at = label.find('/')) != label.npos;) label.replace(at, 1, "%2F");
      const fs::path file = arguments_.certificate / fmt::format("{}.{}.json", result.name, label);
      refuse_to_destroy(file, inputs_);
      refuse_to_destroy(file, {arguments_.out});
      CertificateFile(file, *model).write(std::exchange(result.certificate, {}), false, tell);
    }
    if (out_) out_->append(to_json(result) + "\n");
    show_count(true);
    for (const std::string& notice : result.notices) {
      if (told_.insert(notice).second) tell(notice);
    }
    if (result.status == "error" && told_.insert(result.message).second) {
      tell(printable(label_of(result)) + ": " + result.message);
    }
    print_lines(false);
    ++finished_;
    show_count(false);
  }

  /// Standard output gets the lines in the order of the grid.
  void print_lines(bool past_holes) {
    for (; prints_lines_ && printed_ < plan_.results.size(); ++printed_) {
      const std::optional<Result>& result = plan_.results[printed_];
      if (!result && !past_holes) return;
      if (result) attempt([&] { print(to_json(*result) + "\n"); });
    }
  }

  void show_count(bool wipe) const {
    const std::string count = fmt::format("{}/{} values", finished_, plan_.points().size());
    if (::isatty(STDERR_FILENO) == 1) {
      write_all(STDERR_FILENO, "\r" + (wipe ? "" : count) + "\033[K");
    } else if (arguments_.progress && !wipe) {
      tell(count);
    }
  }

  void attempt(const std::function<void()>& output) {
    try {
      output();
    } catch (const InputError& error) {
      if (std::ranges::count(errors_, error.what()) == 0) errors_.emplace_back(error.what());
    }
  }

  int deliver() {
    print_lines(true);
    const std::vector<Result> results = plan_.take_results();
    if (!arguments_.tables.empty() && !results.empty()) {
      attempt([&] { write_tables(arguments_.tables, to_tables(results), inputs_); });
    }
    if (!prints_lines_ && !results.empty()) {
      attempt([&] {
        print(arguments_.csv ? to_csv(sweep_table(results))
                             : report::sweep_text(results, arguments_.verbose));
      });
    }
    int status = errors_.empty() ? exit_success : exit_bad_input;
    std::ranges::for_each(errors_, tell);
    for (const Result& result : results) {
      const std::string missing = unmet(arguments_.required, result.verdicts);
      if (result.status == "error") {
        status = exit_bad_input;
      } else if (!missing.empty()) {
        tell(printable(label_of(result)) + ": required, but not proved: " + missing);
        status = std::max(status, exit_failure);
      }
    }
    if (results.size() < plan_.points().size()) {
      tell(fmt::format("{} of {} are finished{}", results.size(),
                       counted(plan_.points().size(), "value"),
                       out_ ? "; --resume completes the rest" : ""));
    }
    return signal_status() != 0 ? signal_status() : status;
  }

  struct Piped {
    DataFile model;
    std::vector<DataFile> data;
  };

  const Arguments& arguments_;
  fs::path file_;
  std::vector<fs::path> inputs_;
  SweepPlan plan_;
  std::string digest_;
  bool prints_lines_;
  std::optional<Piped> piped_;
  std::optional<ResultsFile> out_;
  std::size_t finished_ = 0, printed_ = 0;
  std::set<std::string> told_;
  std::vector<std::string> errors_;
};

}  // namespace

int run_sweep(const Arguments& arguments) { return SweepRun(arguments).run(); }

}  // namespace bicert::cli

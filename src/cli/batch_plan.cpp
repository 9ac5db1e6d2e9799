#include "cli/batch_plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <sstream>

#include "api/data_source.hpp"
#include "api/internal.hpp"
#include "api/model_files.hpp"
#include "cli/output_file.hpp"
#include "cli/results_file.hpp"

namespace bicert::cli {
namespace {

namespace fs = std::filesystem;
using numeric::Rational;

fs::path identity(const fs::path& file) {
  std::error_code ignored;
  return fs::absolute(file, ignored).lexically_normal();
}

/// The models under a folder, sorted. Hidden ones are editors' and archivers' litter.
std::vector<fs::path> models_under(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; entry != end;
       entry.increment(error)) {
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (std::error_code ignored;
               has_model_extension(*entry) && !entry->is_directory(ignored)) {
      files.push_back(*entry);
    }
  }
  if (error) fail_to("read", folder, error.value());
  if (files.empty())
    throw InputError(folder.string() + " holds no model (a .blp, .mod or .mps file)");
  std::ranges::sort(files);
  return files;
}

/// Each file once. One that is missing stays, and gets its error line.
std::vector<fs::path> find_models(const std::vector<fs::path>& paths) {
  std::vector<fs::path> files;
  std::set<fs::path> seen;
  for (const fs::path& path : paths) {
    std::error_code ignored;
    for (const fs::path& file :
         fs::is_directory(path, ignored) ? models_under(path) : std::vector{path}) {
      if (seen.insert(identity(file)).second) files.push_back(file);
    }
  }
  return files;
}

void add_lambda(std::vector<Rational>& lambdas, const Number& lambda) {
  const Rational value = positive_number("lambda", lambda);
  if (std::ranges::find(lambdas, value) == lambdas.end()) lambdas.push_back(value);
}

/// The lambda that a line was asked for; an error line has the whole list.
std::vector<Rational> lambdas_of(const Result& result) {
  std::vector<Rational> lambdas;
  if (!result.options.contains("lambda")) return lambdas;
  std::istringstream list(result.options.at("lambda"));
  for (std::string entry; std::getline(list, entry, ',');) add_lambda(lambdas, entry);
  return lambdas;
}

/// Whether a rerun with these arguments has nothing to gain.
bool is_settled(const Result& result, const Arguments& arguments) {
  if (!arguments.required.empty() && !unmet(arguments.required, result.verdicts).empty()) {
    return false;
  }
  if (result.proved("infeasible") || result.proved("unbounded")) return true;
  if (result.status != "converged") return false;
  if (!arguments.required.empty()) return true;
  if (arguments.options.global && !result.proved("global_within_gap")) return false;
  return std::ranges::none_of(result.verdicts, [](const auto& entry) {
    return entry.second.status == Status::undecided && !entry.first.starts_with("global") &&
           entry.first != "unique_reply";
  });
}

/// A line of the first release has the model's text in place of a digest, unless that was long.
std::string digest_then(const Result& result) {
  return result.digest.empty() && !result.model.empty() ? digest_of(result.model, {})
                                                        : result.digest;
}

}  // namespace

std::string Task::digest_now() const {
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored) || std::ranges::any_of(data, is_stream)) return "";
  try {
    return digest_of_files(file, data);
  } catch (const InputError&) {
    return "unreadable";
  }
}

BatchPlan::BatchPlan(const Arguments& arguments)
    : inputs_(find_models(arguments.inputs)), options_(recorded(arguments.options)) {
  for (const fs::path& file : inputs_) ++files_named_[model_name(file)];
  if (arguments.rerun.empty()) {
    std::vector<Rational> lambdas;
    for (const Number& lambda : arguments.lambdas) add_lambda(lambdas, lambda);
    for (const fs::path& file : inputs_)
      tasks_.push_back({file, arguments.settings, lambdas, arguments.data});
  } else {
    plan_rerun(arguments);
  }
  std::set<fs::path> data;
  for (const Task& task : tasks_) {
    data.insert(task.data.begin(), task.data.end());
    if (!is_mps_file(task.file) || !task.data.empty()) continue;
    for (const char* extension : {".aux", ".txt"}) {
      data.insert(task.file.parent_path() / (model_name(task.file) + extension));
    }
  }
  inputs_.insert(inputs_.end(), data.begin(), data.end());
  for (std::size_t i = 0; i < tasks_.size(); ++i) {
    tasks_[i].done = i % arguments.shard.count != arguments.shard.index - 1;
    tasks_named_.emplace(model_name(tasks_[i].file), i);
  }
}

void BatchPlan::plan_rerun(const Arguments& arguments) {
  // Sorted, so that shards agree whatever the order of the lines. A later line replaces an earlier.
  using Line = std::tuple<fs::path, Settings, std::vector<fs::path>, std::vector<Rational>>;
  std::map<Line, bool> settled;
  read_results(arguments.rerun, [&](const Result& result) {
    if (result.pessimistic != arguments.options.pessimistic) {
      throw InputError(fmt::format("{}: the line for {} was made {} --pessimistic; rerun it so too",
                                   arguments.rerun.string(), result.name,
                                   result.pessimistic ? "with" : "without"));
    }
    fs::path file = result.file;
    if (!arguments.inputs.empty()) {
      const auto given =
          std::ranges::find_if(inputs_, [&](const auto& f) { return is_of(result, f); });
      if (given == inputs_.end()) return;
      file = *given;
    } else if (file.empty()) {
      throw InputError(fmt::format("{}: the line for {} names no file; give the models too",
                                   arguments.rerun.string(), result.name));
    }
    Settings settings = arguments.settings;
    settings.insert(result.settings.begin(), result.settings.end());
    std::vector<fs::path> data = arguments.data;
    for (const DataFile& used : result.data) {
      const fs::path source = source_of(used);
      if (arguments.data.empty() && (data.empty() || data.back() != source)) data.push_back(source);
    }
    settled[{file, settings, data, lambdas_of(result)}] = is_settled(result, arguments);
  });
  for (const auto& [line, is_done] : settled) {
    const auto& [file, settings, data, lambdas] = line;
    if (arguments.inputs.empty() && (inputs_.empty() || inputs_.back() != file)) {
      inputs_.push_back(file);
      ++files_named_[model_name(file)];
    }
    if (is_done) continue;
    if (tasks_.empty() || tasks_.back().file != file || tasks_.back().settings != settings ||
        tasks_.back().data != data || tasks_.back().lambdas.empty()) {
      tasks_.push_back({file, settings, {}, data});
    }
    for (const Rational& lambda : lambdas)
      add_lambda(tasks_.back().lambdas, numeric::to_fraction(lambda));
  }
  inputs_.push_back(arguments.rerun);
}

bool BatchPlan::is_of(const Result& result, const fs::path& file) const {
  const std::string name = model_name(file);
  return name == result.name &&
         (files_named_.at(name) == 1 || identity(file) == identity(result.file));
}

bool BatchPlan::has_namesakes() const {
  return std::ranges::any_of(files_named_, [](const auto& entry) { return entry.second > 1; });
}

bool BatchPlan::strike(const Result& earlier) {
  const auto refuse = [&](const std::string& difference) {
    throw InputError(fmt::format(
        "cannot resume: the line for {} was made with {}. Use the same options, or --rerun",
        earlier.name, difference));
  };
  if (const std::string other = difference_of_options(earlier, options_); !other.empty())
    refuse(other);
  const std::vector<Rational> lambdas = lambdas_of(earlier);
  for (auto [entry, end] = tasks_named_.equal_range(earlier.name); entry != end; ++entry) {
    Task& task = tasks_[entry->second];
    if (task.done || !is_of(earlier, task.file)) continue;
    if (task.settings != earlier.settings) refuse("other --set values");
    const auto [now, is_new] = digests_.try_emplace(entry->second);
    if (is_new) now->second = task.digest_now();
    if (!now->second.empty() && now->second != digest_then(earlier)) {
      changed_.insert(task.file);
      return false;
    }
    if (task.lambdas.empty() != lambdas.empty()) continue;
    for (const Rational& lambda : lambdas) std::erase(task.lambdas, lambda);
    task.done = task.lambdas.empty();
  }
  return true;
}

}  // namespace bicert::cli

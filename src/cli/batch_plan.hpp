// What a batch has to do: its models, and for each the lines that are still missing.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "numeric/rational.hpp"

namespace bicert::cli {

/// One model, read once. It gives a line for each lambda or, if there is none, one for the problem.
struct Task {
  std::filesystem::path file;
  Settings settings;
  std::vector<numeric::Rational> lambdas;
  bool done = false;

  std::size_t lines() const { return done ? 0 : std::max<std::size_t>(1, lambdas.size()); }
};

class BatchPlan {
 public:
  /// Finds the models, in an order that no file system changes, and keeps those of the shard.
  /// Throws InputError.
  explicit BatchPlan(const Arguments& arguments);

  /// Takes a line of the file being resumed off the plan. Throws InputError if it was made with
  /// other options, since the file would then mix two batches.
  void strike(const Result& earlier);

  const std::vector<Task>& tasks() const { return tasks_; }
  /// Every file that the whole batch reads, in all shards.
  const std::vector<std::filesystem::path>& inputs() const { return inputs_; }
  bool has_namesakes() const;

 private:
  void plan_rerun(const Arguments& arguments);
  /// Whether a result is of this file: by name, or by path when several files have the name.
  bool is_of(const Result& result, const std::filesystem::path& file) const;

  std::vector<Task> tasks_;
  std::vector<std::filesystem::path> inputs_;
  std::map<std::string, std::size_t> files_named_;
  std::multimap<std::string, std::size_t> tasks_named_;
  std::map<std::string, std::string> options_;
};

}  // namespace bicert::cli

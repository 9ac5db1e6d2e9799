// What a batch has to do: its models, and for each the lines that are still missing.
#pragma once

#include <filesystem>
#include <map>
#include <set>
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
  std::vector<std::filesystem::path> data;
  bool done = false;

  std::size_t lines() const { return done ? 0 : std::max<std::size_t>(1, lambdas.size()); }
  /// Of the model and its data as they are on the disk; empty if they cannot be read again.
  std::string digest_now() const;
};

class BatchPlan {
 public:
  /// Finds the models, in an order that no file system changes, and keeps those of the shard.
  /// Throws InputError.
  explicit BatchPlan(const Arguments& arguments);

  /// Takes a line of the file being resumed off the plan; or returns false, if its model or data
  /// have changed since. Throws InputError if it was made with other options, since the file would
  /// then mix two batches.
  bool strike(const Result& earlier);
  /// The models whose lines `strike` found out of date.
  const std::set<std::filesystem::path>& changed() const { return changed_; }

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
  std::map<std::size_t, std::string> digests_;  ///< by task, each read once
  std::set<std::filesystem::path> changed_;
};

}  // namespace bicert::cli

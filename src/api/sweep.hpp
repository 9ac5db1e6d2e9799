// A sweep: one model, solved for each point of a grid of params.
//
// The points are cut into short chains along the last axis. Chains run side by side, and within one
// each value starts from the point of the one before it. The chains do not depend on the number of
// threads, so neither do the results.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "api/internal.hpp"

namespace bicert {

class SweepPlan {
 public:
  /// `base` are the settings that all points share. Throws InputError.
  SweepPlan(const std::vector<SweepAxis>& grid, const Settings& base);

  const std::vector<std::string>& names() const { return names_; }
  /// All the settings of each point, with the last axis running fastest.
  const std::vector<Settings>& points() const { return points_; }
  /// By point. One that has a result is not solved again.
  std::vector<std::optional<Result>> results;

  struct Hooks {
    /// The model with these settings, read within the options' time limit.
    std::function<Model(const Settings&, const Options&)> read;
    /// The result that stands for a point whose reading or solving threw this.
    std::function<Result(const Settings&, const std::exception&)> failed;
    /// Called for each new entry of `results`, by one thread at a time, with its model if that was
    /// read. An exception ends the sweep.
    std::function<void(const Model*, Result&)> ready;
  };

  /// Fills `results`. What is in flight at a cancellation is dropped.
  void run(const Options& options, const Hooks& hooks);
  /// The results so far, in order.
  std::vector<Result> take_results();

 private:
  Result solve_point(std::size_t index, const Result* neighbour, Options options,
                     const Hooks& hooks, std::optional<Model>& model) const;

  std::vector<std::string> names_;
  std::vector<Settings> points_;
  std::size_t last_axis_size_ = 1;
};

}  // namespace bicert

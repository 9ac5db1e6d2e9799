// The course of a run: reported as it goes, and kept for a chart.
#pragma once

#include <chrono>

#include "solve/global/global.hpp"

namespace bicert::solver::global {

class History {
 public:
  explicit History(std::function<void(const Progress&)> report) : report_(std::move(report)) {}

  double seconds() const;
  /// An infinite `best` means that there is no point.
  void note(std::string_view stage, double best, double bound);
  /// The states in which a value moved, thinned evenly, and the last one.
  std::vector<Progress> states() const;

 private:
  std::function<void(const Progress&)> report_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::vector<Progress> states_;
  std::optional<Progress> last_;
  double spacing_ = 0;  // seconds between two states that are kept
};

}  // namespace bicert::solver::global

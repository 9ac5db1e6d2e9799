// Elapsed time.
#pragma once

#include <chrono>

namespace bicert {

class Stopwatch {
 public:
  /// Since its construction, in whole microseconds.
  double seconds() const {
    const auto elapsed = std::chrono::steady_clock::now() - start_;
    return static_cast<double>(std::chrono::ceil<std::chrono::microseconds>(elapsed).count()) / 1e6;
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace bicert

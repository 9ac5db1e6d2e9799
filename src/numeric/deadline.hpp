// When long work has to stop: a time limit, or a request from another thread.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>

namespace bicert::numeric {

class Deadline {
 public:
  /// Never expires.
  Deadline() = default;

  /// Expires `seconds` from now (never, if that is infinite), or as soon as `*cancel` is true.
  explicit Deadline(double seconds, const std::atomic<bool>* cancel = nullptr)
      : end_(now() + seconds), cancel_(cancel) {}

  bool expired() const {
    return (cancel_ != nullptr && cancel_->load(std::memory_order_relaxed)) ||
           (end_ < never && now() >= end_);
  }

  /// The deadline after `fraction` of the time that is left, to keep some for later steps.
  Deadline share(double fraction) const {
    return end_ < never ? Deadline(fraction * (end_ - now()), cancel_) : *this;
  }

  /// The same, but at most that many seconds from now.
  Deadline within(double seconds) const {
    return Deadline(std::min(seconds, seconds_left()), cancel_);
  }

  /// By the clock alone; huge if there is no time limit.
  double seconds_left() const { return end_ - now(); }

  /// The deadline that many seconds earlier.
  Deadline before(double seconds) const {
    return end_ < never ? Deadline(seconds_left() - seconds, cancel_) : *this;
  }

 private:
  static constexpr double never = 1e300;

  static double now() {
    using Clock = std::chrono::steady_clock;
    return std::chrono::duration<double>(Clock::now().time_since_epoch()).count();
  }

  double end_ = never;
  const std::atomic<bool>* cancel_ = nullptr;
};

}  // namespace bicert::numeric

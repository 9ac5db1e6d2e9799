// A pass over a large model has no useful half-way result, and there are too many kinds of them for
// each to return a failure. So a stage that can give up as a whole names its deadline here, and the
// inner loops of those passes leave by an exception once it is over.
#pragma once

#include <utility>

#include "numeric/deadline.hpp"

namespace bicert::numeric {

class TimeGuard {
 public:
  /// Runs `work` on this thread, and returns false if the deadline ended it. Whatever it was
  /// building is then incomplete.
  template <class Work>
  static bool run(const Deadline& deadline, Work&& work) {
    const TimeGuard guard(deadline);
    try {
      std::forward<Work>(work)();
    } catch (const Expired&) {
      return false;
    }
    return true;
  }

  /// For each step of a pass. Outside `run` it does nothing.
  static void step(int count = 1) {
    if ((steps_left_ -= count) < 0) look();
  }

  TimeGuard(const TimeGuard&) = delete;
  TimeGuard& operator=(const TimeGuard&) = delete;

 private:
  struct Expired {};
  /// About a millisecond, so that a small model's work is never lost for so little.
  static constexpr int steps_between_looks = 20'000;

  explicit TimeGuard(const Deadline& deadline) : outer_(std::exchange(current_, &deadline)) {
    steps_left_ = steps_between_looks;
  }
  ~TimeGuard() { current_ = outer_; }

  static void look() {
    steps_left_ = steps_between_looks;
    if (current_ != nullptr && current_->expired()) throw Expired();
  }

  static inline thread_local const Deadline* current_ = nullptr;
  static inline thread_local int steps_left_ = 0;
  const Deadline* outer_;
};

}  // namespace bicert::numeric

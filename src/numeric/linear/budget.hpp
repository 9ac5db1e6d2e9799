// A limit on the work of one proof attempt. It counts operations, not seconds, so that a
// certificate checks on a slow machine as on a fast one; only a Deadline adds the clock.
#pragma once

#include "numeric/deadline.hpp"

namespace bicert::numeric {

class Budget {
 public:
  explicit Budget(long operations, const Deadline& deadline = {})
      : left_(operations), deadline_(deadline) {}

  /// False once the work or the time has run out.
  bool spend(long operations) {
    left_ -= operations;
    unclocked_ += operations;
    if (unclocked_ > 1000) {
      unclocked_ = 0;
      if (deadline_.expired()) left_ = -1;
    }
    return left_ >= 0;
  }

  bool exhausted() const { return left_ < 0; }
  long left() const { return left_; }
  const Deadline& deadline() const { return deadline_; }

 private:
  long left_;
  long unclocked_ = 0;
  Deadline deadline_;
};

}  // namespace bicert::numeric

// The state of a long run, on standard error.
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "api/stopwatch.hpp"
#include "bicert/options.hpp"

namespace bicert::cli {

/// From the second second on, one line that is redrawn on a terminal and wiped at the end. A pipe
/// gets nothing unless `asked`, and then a line a second.
class ProgressLine {
 public:
  explicit ProgressLine(bool asked);
  ~ProgressLine() { close(); }
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  /// Makes the run report here, if anything is shown.
  void follow(Options& options);
  /// A message that does not run into the line.
  void say(const std::string& message);
  void close();

 private:
  void keep_drawing();
  void wipe();

  bool terminal_, drawn_ = false, closed_ = false;
  Stopwatch clock_;
  Progress state_{"reading"};
  std::mutex mutex_;
  std::condition_variable wake_;
  std::thread painter_;
};

}  // namespace bicert::cli

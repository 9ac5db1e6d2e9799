// The deadline of one call, and the caller's view of it.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>

#include "api/stopwatch.hpp"
#include "bicert/options.hpp"
#include "numeric/deadline.hpp"

namespace bicert {

/// With `Options::progress`, a thread of its own calls it, so that the caller hears of the run, and
/// can stop it, also while a stage has nothing to say.
class Supervisor {
 public:
  /// The options must outlive it.
  Supervisor(const Options& options, const char* first_stage);
  ~Supervisor();
  Supervisor(const Supervisor&) = delete;
  Supervisor& operator=(const Supervisor&) = delete;

  const numeric::Deadline& deadline() const { return deadline_; }
  double seconds() const { return clock_.seconds(); }
  /// Whether the caller has asked to stop.
  bool interrupted() const;

  /// The new state, from any thread. The supervisor sets its seconds.
  void update(Progress state);
  void enter(const char* stage);

  /// Ends the calls, and throws what one of them threw.
  void finish();

 private:
  void call();  ///< with the mutex held
  void tick();
  void stop_ticking();

  const Options& options_;
  Stopwatch clock_;
  std::atomic<bool> stopped_ = false;
  numeric::Deadline deadline_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool finished_ = false;
  Progress state_;
  std::exception_ptr failure_;
  std::thread ticker_;
};

}  // namespace bicert

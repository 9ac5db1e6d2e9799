// Runs the library without the GIL, while Ctrl-C and the callbacks stay on Python's own thread.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <future>
#include <mutex>
#include <utility>

#include "bicert/bicert.hpp"

namespace bicert {

struct Callbacks {
  pybind11::object progress = pybind11::none();
  pybind11::object checkpoint = pybind11::none();
};

[[noreturn]] inline void raise(const pybind11::object& error) {
  PyErr_SetObject(pybind11::type::of(error).ptr(), error.ptr());
  throw pybind11::error_already_set();
}

/// What the working threads leave for Python's.
class Mailbox {
 public:
  void connect(Options& options, const Callbacks& callbacks) {
    if (!callbacks.progress.is_none()) {
      // It waits for Python's answer, which a short run would otherwise outpace.
      options.progress = [this, cancel = options.cancel](const Progress& state) {
        std::unique_lock lock(mutex_);
        states_.push_back(state);
        const std::size_t number = ++posted_;
        changed_.notify_all();
        changed_.wait(lock, [&] { return answered_ >= number; });
        return !*cancel;
      };
    }
    if (callbacks.checkpoint.is_none()) return;
    options.checkpoint = [this](const std::string& certificate) {
      const std::scoped_lock lock(mutex_);
      certificate_ = certificate;
    };
  }

  void close() {
    const std::scoped_lock lock(mutex_);
    is_closed_ = true;
    changed_.notify_all();
  }

  /// Releases the states that were taken, and waits for more. Returns whether the work has ended.
  bool wait(std::chrono::milliseconds longest, bool is_cancelled) {
    std::unique_lock lock(mutex_);
    if (is_cancelled) states_.clear();
    answered_ = posted_ - states_.size();
    changed_.notify_all();
    changed_.wait_for(lock, longest, [this] { return is_closed_ || !states_.empty(); });
    return is_closed_;
  }

  /// False if the progress callback asks to stop.
  bool deliver(const Callbacks& callbacks) {
    std::unique_lock lock(mutex_);
    const std::vector<Progress> states = std::exchange(states_, {});
    const std::string certificate = std::exchange(certificate_, {});
    lock.unlock();
    if (!certificate.empty()) callbacks.checkpoint(certificate);
    return std::ranges::all_of(states, [&](const Progress& s) {
      return callbacks.progress(s.stage, s.seconds, s.best, s.bound, s.gap).cast<bool>();
    });
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Progress> states_;
  std::string certificate_;
  std::size_t posted_ = 0, answered_ = 0;
  bool is_closed_ = false;
};

/// Python handles signals only on its main thread, so the work goes to another one, and Ctrl-C
/// reaches it as a request to cancel. Returns the Python exception that stopped it, or None.
template <class Work>
pybind11::object run_interruptibly(Options options, const Callbacks& callbacks, const Work& work) {
  constexpr std::chrono::milliseconds interval(20);
  std::atomic<bool> cancel = false;
  options.cancel = &cancel;
  Mailbox mailbox;
  mailbox.connect(options, callbacks);
  pybind11::object error = pybind11::none();
  auto outcome = std::async(std::launch::async, [&] {
    try {
      work(options);
    } catch (...) {
      mailbox.close();
      throw;
    }
    mailbox.close();
  });
  for (bool finished = false; !finished;) {
    {
      const pybind11::gil_scoped_release unlocked;
      finished = mailbox.wait(interval, cancel);
    }
    if (cancel) continue;
    try {
      if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
      cancel = !mailbox.deliver(callbacks);
    } catch (const pybind11::error_already_set& caught) {
      error = caught.value();
      if (caught.trace()) PyException_SetTraceback(error.ptr(), caught.trace().ptr());
      cancel = true;
    } catch (const std::exception& caught) {  // the work must still get its answers
      error = pybind11::handle(PyExc_RuntimeError)(caught.what());
      cancel = true;
    }
  }
  try {
    outcome.get();
  } catch (const TimeLimitError&) {
    if (!error.is_none()) raise(error);
    throw;
  }
  return error;
}

}  // namespace bicert

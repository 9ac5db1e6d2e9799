#include "api/supervisor.hpp"

#include <utility>

namespace bicert {

Supervisor::Supervisor(const Options& options, const char* first_stage)
    : options_(options),
      deadline_(options.time_limit, options.progress ? &stopped_ : options.cancel),
      state_{first_stage} {
  if (!options.progress) return;
  call();
  ticker_ = std::thread([this] { tick(); });
}

Supervisor::~Supervisor() { stop_ticking(); }

bool Supervisor::interrupted() const {
  return stopped_ || (options_.cancel != nullptr && *options_.cancel);
}

void Supervisor::update(Progress state) {
  if (!options_.progress) return;
  const std::scoped_lock lock(mutex_);
  const bool new_stage = state.stage != state_.stage;
  state_ = std::move(state);
  if (new_stage) call();
}

void Supervisor::enter(const char* stage) {
  if (!options_.progress) return;
  const std::scoped_lock lock(mutex_);
  if (std::exchange(state_.stage, stage) != stage) call();
}

void Supervisor::finish() {
  stop_ticking();
  if (failure_) std::rethrow_exception(failure_);
}

void Supervisor::call() {
  if (interrupted()) {
    stopped_ = true;
    return;
  }
  state_.seconds = clock_.seconds();
  try {
    stopped_ = !options_.progress(state_);
  } catch (...) {
    failure_ = std::current_exception();
    stopped_ = true;
  }
}

void Supervisor::tick() {
  constexpr std::chrono::milliseconds interval(100);  // smooth to the eye, and costs nothing
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, interval, [this] { return finished_; })) call();
}

void Supervisor::stop_ticking() {
  if (!ticker_.joinable()) return;
  {
    const std::scoped_lock lock(mutex_);
    finished_ = true;
  }
  wake_.notify_one();
  ticker_.join();
}

}  // namespace bicert

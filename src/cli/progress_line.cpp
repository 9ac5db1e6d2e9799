#include "cli/progress_line.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <utility>

#include "cli/commands.hpp"
#include "cli/output_file.hpp"

namespace bicert::cli {
namespace {

std::string line_of(const Progress& state, double seconds) {
  const auto number = [](const std::optional<double>& value, int digits) {
    return value ? fmt::format("{:.{}g}", *value + 0.0, digits) : "none";
  };
  return fmt::format("{}: best {}, bound {}, gap {}, {:.0f} s", state.stage, number(state.best, 8),
                     number(state.bound, 8), number(state.gap, 2), seconds);
}

/// A line that wraps cannot be redrawn.
std::string fitted(std::string line) {
  winsize size{};
  if (::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 &&
      line.size() >= size.ws_col) {
    line.resize(size.ws_col - 1);
  }
  return line;
}

}  // namespace

ProgressLine::ProgressLine(bool asked) : terminal_(::isatty(STDERR_FILENO) == 1) {
  if (terminal_ || asked) painter_ = std::thread([this] { keep_drawing(); });
}

void ProgressLine::follow(Options& options) {
  if (!painter_.joinable()) return;
  options.progress = [this](const Progress& state) {
    const std::scoped_lock lock(mutex_);
    state_ = state;
    return true;
  };
}

void ProgressLine::say(const std::string& message) {
  const std::scoped_lock lock(mutex_);
  wipe();
  tell(message);
}

void ProgressLine::close() {
  if (!painter_.joinable()) return;
  {
    const std::scoped_lock lock(mutex_);
    closed_ = true;
    wipe();
  }
  wake_.notify_one();
  painter_.join();
}

void ProgressLine::keep_drawing() {
  constexpr std::chrono::milliseconds second(1000), frame(200);
  std::unique_lock lock(mutex_);
  for (auto pause = second; !wake_.wait_for(lock, pause, [this] { return closed_; });
       pause = terminal_ ? frame : second) {
    const std::string line = line_of(state_, clock_.seconds());
    write_all(STDERR_FILENO, terminal_ ? "\r" + fitted(line) + "\033[K" : line + "\n");
    drawn_ = terminal_;
  }
}

void ProgressLine::wipe() {
  if (std::exchange(drawn_, false)) write_all(STDERR_FILENO, "\r\033[K");
}

}  // namespace bicert::cli

#include "cli/process.hpp"

#include <fcntl.h>
#include <gmp.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <new>
#include <string_view>
#include <system_error>

#include "cli/commands.hpp"
#include "cli/output_file.hpp"

namespace bicert::cli {
namespace {

constexpr std::string_view no_memory =
    "out of memory; try fewer --jobs, a lower --precision or a smaller model";

std::atomic<bool> stop_asked = false;
std::atomic<int> first_signal = 0;

/// Allocates nothing.
[[noreturn]] void end_with(std::string_view label, std::string_view message) {
  const auto lock = hold_output();
  if (::isatty(STDERR_FILENO) == 1) write_all(STDERR_FILENO, "\r\033[K");
  for (const std::string_view part : {label, message, std::string_view("\n")}) {
    write_all(STDERR_FILENO, part);
  }
  ::_exit(exit_bad_input);
}

// GMP and MPFR cannot go on after a failed allocation, and an exception would leave their numbers
// half changed.
void* present(void* memory) {
  if (memory == nullptr) end_with("bicert: ", no_memory);
  return memory;
}

/// A thread that cannot start has found no room for its stack.
bool is_lack_of_memory(const std::exception& error) {
  const auto* system = dynamic_cast<const std::system_error*>(&error);
  return dynamic_cast<const std::bad_alloc*>(&error) != nullptr ||
         (system != nullptr && (system->code() == std::errc::resource_unavailable_try_again ||
                                system->code() == std::errc::not_enough_memory)) ||
         std::string_view(error.what()).starts_with("pthread_create");  // oneTBB's
}

/// For an exception in a worker thread or a destructor, and one that finds no memory for itself.
[[noreturn]] void on_terminate() {
  try {
    if (const std::exception_ptr error = std::current_exception()) std::rethrow_exception(error);
  } catch (const std::exception& error) {
    if (!is_lack_of_memory(error)) end_with("bicert: internal error: ", error.what());
  } catch (...) {
    end_with("bicert: internal error: ", "an unknown exception");
  }
  end_with("bicert: ", no_memory);
}

void on_signal(int number) {
  // A terminal that closes may send SIGHUP twice, and nobody is there who is tired of waiting.
  std::signal(SIGHUP, SIG_IGN);
  for (const int next : {SIGINT, SIGTERM}) std::signal(next, SIG_DFL);
  first_signal = number;
  stop_asked = true;
}

}  // namespace

void prepare_process() {
  // A file that is opened must not take the place of a closed standard stream. Writing to this
  // stand-in fails, as it would have.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", O_RDONLY);
  }
  std::signal(SIGXFSZ, SIG_IGN);  // past a file size limit a write fails, and can be taken back
  std::set_terminate(on_terminate);
  mp_set_memory_functions(
      [](std::size_t size) { return present(std::malloc(size)); },
      [](void* old, std::size_t, std::size_t size) { return present(std::realloc(old, size)); },
      [](void* old, std::size_t) { std::free(old); });
}

std::string message_of(const std::exception& error) {
  if (dynamic_cast<const InputError*>(&error) != nullptr) return error.what();
  if (is_lack_of_memory(error)) return std::string(no_memory);
  return std::string("internal error: ") + error.what();
}

std::unique_lock<std::recursive_mutex> hold_output() {
  static std::recursive_mutex mutex;
  return std::unique_lock(mutex);
}

void stop_on_signals() {
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, on_signal);
  if (std::signal(SIGHUP, on_signal) == SIG_IGN) std::signal(SIGHUP, SIG_IGN);  // under nohup
}

void outlive_closed_pipes() { std::signal(SIGPIPE, SIG_IGN); }

std::atomic<bool>& stopping() { return stop_asked; }

int signal_status() { return first_signal == 0 ? 0 : exit_by_signal + first_signal; }

}  // namespace bicert::cli

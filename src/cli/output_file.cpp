#include "cli/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cctype>
#include <cerrno>
#include <system_error>

#include "bicert/error.hpp"
#include "cli/process.hpp"

namespace bicert::cli {
namespace {

namespace fs = std::filesystem;

/// Where the bytes go: a symbolic link keeps pointing at its target.
fs::path target_of(const fs::path& file) {
  std::error_code error;
  fs::path target = fs::weakly_canonical(fs::absolute(file, error), error);
  return error ? file : target;
}

}  // namespace

bool is_stream(const fs::path& file) {
  std::error_code ignored;
  return fs::is_other(file, ignored);
}

bool has_model_extension(const fs::path& file) {
  std::string extension = file.extension();
  std::ranges::transform(extension, extension.begin(),
                         [](unsigned char c) { return std::tolower(c); });
  return extension == ".blp" || extension == ".mod";
}

void fail_to(std::string_view action, const fs::path& file, int error) {
  throw InputError(fmt::format("cannot {} {}: {}", action, file.string(),
                               std::generic_category().message(error)));
}

void refuse_to_destroy(const fs::path& output, const std::vector<fs::path>& inputs) {
  std::error_code ignored;
  if (!fs::is_regular_file(output, ignored)) return;
  for (const fs::path& input : inputs) {
    if (fs::equivalent(output, input, ignored)) {
      throw InputError(fmt::format("writing {} would destroy the input {}; choose another name",
                                   output.string(), input.string()));
    }
  }
  if (has_model_extension(output)) {
    throw InputError(
        fmt::format("writing {} would destroy a model; choose another name", output.string()));
  }
}

void check_output(const fs::path& output, const std::vector<fs::path>& inputs) {
  refuse_to_destroy(output, inputs);
  if (is_stream(output)) return;
  std::error_code ignored;
  if (fs::is_directory(output, ignored)) fail_to("write", output, EISDIR);
  if (::access(target_of(output).parent_path().c_str(), W_OK | X_OK) != 0 ||
      (fs::exists(output, ignored) && ::access(output.c_str(), W_OK) != 0)) {
    fail_to("write", output, errno);
  }
}

int write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = ::write(descriptor, text.data(), text.size());
    if (count < 0 && errno != EINTR) return errno;
    if (count > 0) text.remove_prefix(count);
  }
  return 0;
}

void print(std::string_view text) {
  const auto lock = hold_output();
  if (const int error = write_all(STDOUT_FILENO, text)) fail_to("write", "standard output", error);
}

void write_whole_file(const fs::path& output, std::string_view text, bool durable) {
  const auto lock = hold_output();
  static std::atomic<int> count = 0;
  const bool in_place = is_stream(output);
  const fs::path target = target_of(output);
  const fs::path draft =
      in_place ? output : target.parent_path() / fmt::format(".bicert-{}-{}", ::getpid(), ++count);
  const int descriptor =
      ::open(draft.c_str(), O_WRONLY | O_CLOEXEC | (in_place ? 0 : O_CREAT | O_EXCL), 0666);
  if (descriptor < 0) fail_to("write", output, errno);
  if (struct stat old{}; !in_place && ::stat(target.c_str(), &old) == 0) {
    ::fchmod(descriptor, old.st_mode & ACCESSPERMS);
  }
  int error = write_all(descriptor, text);
  if (durable && !in_place && error == 0 && ::fsync(descriptor) != 0 && errno != EINVAL)
    error = errno;
  if (::close(descriptor) != 0 && error == 0) error = errno;
  if (!in_place && error == 0 && ::rename(draft.c_str(), target.c_str()) != 0) error = errno;
  if (error == 0) return;
  if (!in_place) ::unlink(draft.c_str());
  fail_to("write", output, error);
}

}  // namespace bicert::cli

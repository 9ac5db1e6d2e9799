#include "cli/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <set>
#include <system_error>

#include "api/model_files.hpp"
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

constexpr std::string_view draft_prefix = ".bicert-";

/// A writer holds a lock on its draft, and the lock ends with the process however that ends. So a
/// draft that can be locked is a dead one's. Each folder is looked through once.
void clear_drafts(const fs::path& folder) {
  static std::set<fs::path> cleared;
  if (!cleared.insert(folder).second) return;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (!name.starts_with(draft_prefix) || std::ranges::count(name, '-') != 2 ||
        name.find_first_not_of("0123456789-", draft_prefix.size()) != name.npos) {
      continue;
    }
    const int draft = ::open(entry->path().c_str(), O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (draft < 0) continue;
    if (::flock(draft, LOCK_EX | LOCK_NB) == 0) ::unlink(entry->path().c_str());
    ::close(draft);
  }
}

/// A new file in the folder, which is locked while this lives, and removed unless it was renamed.
class Draft {
 public:
  Draft(const fs::path& folder, const fs::path& output) {
    static int count = 0;
    clear_drafts(folder);
    for (struct stat status{}; status.st_nlink == 0;) {  // another writer may have cleared it
      if (lock_ >= 0) ::close(lock_);
      path_ = folder / fmt::format("{}{}-{}", draft_prefix, ::getpid(), ++count);
      lock_ = ::open(path_.c_str(), O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, 0666);
      if (lock_ < 0 && errno == EEXIST)
        continue;  // another machine's, with the same process number
      if (lock_ < 0) fail_to("write", output, errno);
      ::flock(lock_, LOCK_EX);
      if (::fstat(lock_, &status) != 0) break;
    }
  }
  ~Draft() {
    if (!path_.empty()) ::unlink(path_.c_str());
    ::close(lock_);
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  /// Returns 0, or the errno that stopped it.
  int replace(const fs::path& target, std::string_view text, bool durable) {
    if (struct stat old{}; ::stat(target.c_str(), &old) == 0) {
      ::fchmod(lock_, old.st_mode & ACCESSPERMS);
    }
    if (const int error = write_all(lock_, text)) return error;
    if (durable && ::fsync(lock_) != 0 && errno != EINVAL) return errno;
    // A network file system reports a failed write only when a descriptor is closed.
    if (const int copy = ::dup(lock_); copy >= 0 && ::close(copy) != 0) return errno;
    if (::rename(path_.c_str(), target.c_str()) != 0) return errno;
    path_.clear();
    return 0;
  }

 private:
  fs::path path_;
  int lock_ = -1;
};

}  // namespace

bool is_stream(const fs::path& file) {
  std::error_code ignored;
  return fs::is_other(file, ignored);
}

bool has_extension(const fs::path& file, std::string_view extension) {
  std::string name = file.filename();
  std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
  return name.size() > extension.size() && name.ends_with(extension);
}

bool has_model_extension(const fs::path& file) {
  return has_extension(file, ".blp") || has_extension(file, ".mod") || is_mps_file(file);
}

void make_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) fail_to("make the folder", folder, error.value());
  if (::access(folder.c_str(), W_OK | X_OK) != 0) fail_to("write into", folder, errno);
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
  int error = 0;
  if (is_stream(output)) {
    const int descriptor = ::open(output.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor < 0) fail_to("write", output, errno);
    error = write_all(descriptor, text);
    ::close(descriptor);
  } else {
    const fs::path target = target_of(output);
    error = Draft(target.parent_path(), output).replace(target, text, durable);
  }
  if (error != 0) fail_to("write", output, error);
}

}  // namespace bicert::cli

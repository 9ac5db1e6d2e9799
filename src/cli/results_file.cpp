#include "cli/results_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <string>

#include "api/internal.hpp"
#include "cli/output_file.hpp"

namespace bicert::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view line_start = R"({"format":)";

/// Where the finished lines of a file end.
struct Extent {
  std::size_t bytes = 0;
  bool cut_short = false;  ///< the start of one more result follows
  bool lacks_end = false;  ///< the last result is whole but has no line end
};

bool is_blank(std::string_view line) { return line.find_first_not_of(" \t\r") == line.npos; }

/// Reads a line at a time, so that a batch may be larger than any one input.
Extent read_lines(const fs::path& file, const std::function<void(Result)>& visit) {
  std::ifstream stream(file, std::ios::binary);
  if (!stream) fail_to("read", file, errno);
  Extent extent;
  std::string line;
  for (std::size_t number = 1; std::getline(stream, line); ++number) {
    const bool ended = !stream.eof();
    if (!is_blank(line)) {
      Result result;
      try {
        result = result_from_json(line, fmt::format("{}:{}", file.string(), number));
      } catch (const InputError&) {
        if (ended || !(line.starts_with(line_start) || line_start.starts_with(line))) throw;
        extent.cut_short = true;
        break;
      }
      visit(std::move(result));
    }
    extent.bytes += line.size() + (ended ? 1 : 0);
    extent.lacks_end = !ended;
  }
  if (stream.bad()) fail_to("read", file, errno);
  return extent;
}

/// Whether a file begins as the program writes it. Any other has been through an editor or a shell.
bool is_as_written(const fs::path& file) {
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored)) return false;
  std::string start(line_start.size(), '\0');
  std::ifstream(file, std::ios::binary).read(start.data(), std::ssize(start));
  return start == line_start;
}

void read_decoded(const fs::path& file, const std::function<void(Result)>& visit) {
  const std::string text = read_file(file);
  const std::string_view first = std::string_view(text).substr(0, text.find('\n'));
  const std::size_t last = first.find_last_not_of(" \t");
  if (last == first.npos || first[last] != '}') {  // one result, spread over several lines
    if (text.find_first_not_of(" \t\n") != text.npos) visit(result_from_json(text, file));
    return;
  }
  std::size_t number = 1;
  for (std::size_t begin = 0; begin < text.size(); ++number) {
    const std::size_t end = std::min(text.find('\n', begin), text.size());
    const std::string_view line = std::string_view(text).substr(begin, end - begin);
    if (!is_blank(line)) visit(result_from_json(line, fmt::format("{}:{}", file.string(), number)));
    begin = end + 1;
  }
}

}  // namespace

void read_results(const fs::path& file, const std::function<void(Result)>& visit) {
  if (!is_as_written(file)) {
    read_decoded(file, visit);
  } else if (read_lines(file, visit).cut_short) {
    fmt::print(stderr, "bicert: the last line of {} is cut short, and is left out\n",
               file.string());
  }
}

ResultsFile::ResultsFile(const fs::path& file, Existing existing,
                         const std::function<void(const Result&)>& earlier)
    : file_(file) {
  if (file.empty() || file == "-") {
    if (existing == Existing::resume) throw InputError("--resume needs a file: give --out FILE");
    file_ = "standard output";
    descriptor_ = ::dup(STDOUT_FILENO);
    return;
  }
  descriptor_ = ::open(file.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail_to("write", file, errno);
  try {
    prepare(existing, earlier);
  } catch (...) {
    ::close(descriptor_);
    throw;
  }
}

ResultsFile::~ResultsFile() { ::close(descriptor_); }

void ResultsFile::prepare(Existing existing, const std::function<void(const Result&)>& earlier) {
  struct stat state {};
  if (::fstat(descriptor_, &state) != 0 || !S_ISREG(state.st_mode)) return;
  if (::flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw InputError(fmt::format("another batch is writing {}; give each shard a file of its own",
                                 file_.string()));
  }
  if (::lseek(descriptor_, 0, SEEK_END) == 0) return;
  if (existing == Existing::refuse) {
    throw InputError(
        fmt::format("{} exists already; add --resume to complete it, or --overwrite to replace it",
                    file_.string()));
  }
  const Extent kept = existing == Existing::resume ? read_lines(file_, earlier) : Extent{};
  if (::ftruncate(descriptor_, static_cast<off_t>(kept.bytes)) != 0) fail_to("write", file_, errno);
  if (kept.lacks_end) append("\n");
}

void ResultsFile::append(std::string_view line) {
  const off_t before = ::lseek(descriptor_, 0, SEEK_END);
  if (const int error = write_all(descriptor_, line)) {
    // A pipe cannot take anything back, and then there is nothing more to do.
    [[maybe_unused]] const int undone = before < 0 ? 0 : ::ftruncate(descriptor_, before);
    fail_to("write", file_, error);
  }
}

}  // namespace bicert::cli

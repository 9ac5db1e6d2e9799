#include "cli/results_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <string>

#include "api/internal.hpp"
#include "cli/output_file.hpp"
#include "cli/process.hpp"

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

/// `keep` has an entry for each result that `read_lines` found.
std::string lines_to_keep(const fs::path& file, const std::vector<bool>& keep) {
  std::ifstream stream(file, std::ios::binary);
  std::string text, line;
  std::size_t index = 0;
  while (index < keep.size() && std::getline(stream, line)) {
    if (!is_blank(line) && keep[index++]) text.append(line).append("\n");
  }
  if (index < keep.size()) fail_to("read", file, errno);
  return text;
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
                         const std::function<bool(const Result&)>& earlier)
    : file_(file) {
  if (file.empty() || file == "-") {
    if (existing == Existing::resume) throw InputError("--resume needs a file: give --out FILE");
    file_ = "standard output";
    descriptor_ = ::dup(STDOUT_FILENO);
    return;
  }
  try {
    open_and_lock();
    prepare(existing, earlier);
  } catch (...) {
    ::close(descriptor_);
    throw;
  }
}

ResultsFile::~ResultsFile() { ::close(descriptor_); }

void ResultsFile::open_and_lock() {
  const int opened = ::open(file_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (opened < 0) fail_to("write", file_, errno);
  if (descriptor_ >= 0) ::close(descriptor_);
  descriptor_ = opened;
  if (!is_stream(file_) && ::flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw InputError(fmt::format("another batch is writing {}; give each shard a file of its own",
                                 file_.string()));
  }
}

void ResultsFile::prepare(Existing existing, const std::function<bool(const Result&)>& earlier) {
  if (is_stream(file_) || ::lseek(descriptor_, 0, SEEK_END) == 0) return;
  if (existing == Existing::refuse) {
    throw InputError(
        fmt::format("{} exists already; add --resume to complete it, or --overwrite to replace it",
                    file_.string()));
  }
  std::vector<bool> keep;
  const auto ask = [&](const Result& result) { keep.push_back(earlier(result)); };
  const Extent kept = existing == Existing::resume ? read_lines(file_, ask) : Extent{};
  if (std::ranges::count(keep, false) > 0) {
    write_whole_file(file_, lines_to_keep(file_, keep), true);
    return open_and_lock();
  }
  if (::ftruncate(descriptor_, static_cast<off_t>(kept.bytes)) != 0) fail_to("write", file_, errno);
  if (kept.lacks_end) append("\n");
}

void ResultsFile::append(std::string_view line) {
  const auto lock = hold_output();
  const off_t before = ::lseek(descriptor_, 0, SEEK_END);
  if (const int error = write_all(descriptor_, line)) {
    // A pipe cannot take anything back, and then there is nothing more to do.
    [[maybe_unused]] const int undone = before < 0 ? 0 : ::ftruncate(descriptor_, before);
    fail_to("write", file_, error);
  }
}

}  // namespace bicert::cli

// The output of a batch or a sweep: a file that only ever grows by whole lines.
#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

#include "cli/commands.hpp"

namespace bicert::cli {

class ResultsFile {
 public:
  /// What to do with a file that has lines already.
  enum class Existing { refuse, resume, overwrite };
  static Existing existing(const Arguments& arguments) {
    if (arguments.resume) return Existing::resume;
    return arguments.overwrite ? Existing::overwrite : Existing::refuse;
  }

  /// Opens and locks `file`; an empty path or "-" is standard output. When resuming, `earlier` sees
  /// each finished line, says whether to keep it, and may throw; after that, the others and a line
  /// cut short are removed. Throws InputError.
  ResultsFile(const std::filesystem::path& file, Existing existing,
              const std::function<bool(const Result&)>& earlier);
  ~ResultsFile();
  ResultsFile(const ResultsFile&) = delete;
  ResultsFile& operator=(const ResultsFile&) = delete;

  /// Adds a line with its line end, or takes back what it wrote and throws InputError. One thread
  /// at a time.
  void append(std::string_view line);

 private:
  void prepare(Existing existing, const std::function<bool(const Result&)>& earlier);
  void open_and_lock();

  std::filesystem::path file_;
  int descriptor_ = -1;
};

/// Calls `visit` on each result in a file: one JSON object, or one a line. A last line that was cut
/// short is left out with a message. Throws InputError.
void read_results(const std::filesystem::path& file, const std::function<void(Result)>& visit);

}  // namespace bicert::cli

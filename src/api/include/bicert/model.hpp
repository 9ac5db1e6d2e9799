// A bilevel problem, read once and shared freely.
#pragma once

#include <atomic>
#include <filesystem>
#include <limits>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace bicert {

/// Values that replace those of a model's params, by name: {{"n", "200"}, {"rho", "3/2"}}.
using Settings = std::map<std::string, std::string>;

/// One of several followers. Its variables and rows come in `Names::y` and `Names::g` right after
/// those of the follower before it.
struct FollowerNames {
  std::string name, f;
  std::size_t variables = 0, rows = 0;  ///< how many it has
};

/// What a model calls its parts, in the order of a result's vectors.
struct Names {
  std::vector<std::string> x, y;  ///< the leader's and the follower's variables
  std::vector<std::string> G, g;  ///< their rows, bounds included: u follows G; v and w follow g
  std::string F, f;               ///< their objectives; f is empty with several followers
  std::vector<std::string> integers{};     ///< those of x and y that are integer or binary
  std::vector<std::string> duals{};        ///< the follower's constraints that have a dual
  std::vector<FollowerNames> followers{};  ///< empty unless there are several
  std::vector<std::string> defined{};      ///< the variables that are defined with '='
  /// For each indexed variable and constraint, a heading for each subscript: the name of its set or
  /// of its index, or else an empty one.
  std::map<std::string, std::vector<std::string>> subscripts{};
};

/// An AMPL data file or a CSV file. The extension of the name settles which, or else the text. The
/// text may also be the bytes of a workbook, whose sheets a model keeps as "NAME.xlsx[SHEET]".
struct DataFile {
  std::string name, text;
  friend bool operator==(const DataFile& a, const DataFile& b) {
    return a.name == b.name && a.text == b.text;
  }
};

/// When reading a large model is given up, with a TimeLimitError, as in `Options`.
struct ReadOptions {
  double time_limit = std::numeric_limits<double>::infinity();
  const std::atomic<bool>* cancel = nullptr;
  std::filesystem::path aux{};  ///< the AUX file of an MPS file, if it is not the one beside it
};

/// Immutable and cheap to copy. Any number of threads may use one model.
class Model {
 public:
  /// Reads a file in bicert's notation or BASBLib's, or an MPS file with the AUX file (.aux or
  /// .txt) beside it. Any of them may be packed by gzip. Throws InputError.
  static Model load(const std::filesystem::path& file, const Settings& settings = {});
  /// Reads the same from text. Throws InputError.
  static Model parse(std::string_view text, const std::string& name = "model",
                     const Settings& settings = {});
  /// The same with AMPL data files, CSV files or workbooks, which give sets and params their
  /// values. The data of an MPS file are its AUX file.
  static Model load(const std::filesystem::path& file, const Settings& settings,
                    const std::vector<std::filesystem::path>& data,
                    const ReadOptions& options = {});
  static Model parse(std::string_view text, const std::string& name, const Settings& settings,
                     const std::vector<DataFile>& data, const ReadOptions& options = {});

  /// The file's name without its extension, or the name given.
  const std::string& name() const;
  /// The model as written, in UTF-8.
  const std::string& text() const;
  const std::vector<DataFile>& data_files() const;
  const Names& names() const;
  /// What the reader wants the user to know, such as rows that it dropped.
  const std::vector<std::string>& notices() const;

  struct Data;  ///< private to the library
  const Data& data() const { return *data_; }

 private:
  explicit Model(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

  std::shared_ptr<const Data> data_;
};

}  // namespace bicert

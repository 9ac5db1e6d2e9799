// The commands of the program. Each returns its exit status, or throws InputError for status 2.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "bicert/bicert.hpp"

namespace bicert::cli {

inline constexpr int exit_success = 0;
inline constexpr int exit_failure = 1;  ///< no point, a rejected certificate, an unmet --require
inline constexpr int exit_bad_input = 2;
inline constexpr int exit_by_signal = 128;  ///< plus the signal's number

/// Part `index` of `count`, counted from 1.
struct Shard {
  std::size_t index = 1, count = 1;
};

/// The command line, checked. Each command reads the fields of its own options.
struct Arguments {
  std::vector<std::filesystem::path> inputs;
  Options options;
  Settings settings;
  std::vector<std::string> required;
  bool json = false, verbose = false, progress = false;
  std::vector<std::filesystem::path> data, from;
  std::filesystem::path model;        ///< that `check` compares with
  std::filesystem::path certificate;  ///< for a batch or a sweep, a folder
  std::filesystem::path point;

  std::vector<Number> lambdas;
  std::filesystem::path out, rerun;
  bool resume = false, overwrite = false;
  Shard shard;

  std::filesystem::path published, html;
  std::string table;
  bool csv = false;

  std::vector<SweepAxis> sweep;
  std::filesystem::path tables, start;
  std::size_t cases = 100;
};

int run_solve(const Arguments& arguments);
int run_sweep(const Arguments& arguments);
int run_verify(const Arguments& arguments);
int run_check(const Arguments& arguments);
int run_batch(const Arguments& arguments);
int run_report(const Arguments& arguments);
int run_identities(const Arguments& arguments);

/// A message on standard error.
void tell(const std::string& message);

/// The --require'd verdicts that are not proved, as "ulicq is refuted, ..."; empty if there is
/// none.
std::string unmet(const std::vector<std::string>& required, const Verdicts& verdicts);

/// How long a model may be read. One that is almost read when the time limit passes is finished,
/// since its result can then still name the variables and give a bound.
ReadOptions reading_options(const Options& options);

/// The result for a model that could not be read in time.
Result unread_result(const std::filesystem::path& file, const Settings& settings,
                     const Options& options);

/// The line of a batch or a sweep for a model that gave an error.
Result error_result(const std::filesystem::path& file, const Settings& settings,
                    const Options& options, const std::exception& error);

/// Every file that `solve` or `verify` reads, except the certificates of --from.
std::vector<std::filesystem::path> inputs_of(const Arguments& arguments);

}  // namespace bicert::cli

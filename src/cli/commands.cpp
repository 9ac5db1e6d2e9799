// What the commands share.
#include "cli/commands.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "api/convert.hpp"
#include "api/model_files.hpp"
#include "cli/output_file.hpp"
#include "cli/process.hpp"
#include "model/read/reader.hpp"

namespace bicert::cli {

void tell(const std::string& message) { write_all(STDERR_FILENO, "bicert: " + message + "\n"); }

std::string unmet(const std::vector<std::string>& required, const Verdicts& verdicts) {
  std::string missing;
  for (const std::string& key : required) {
    const auto found = verdicts.find(key);
    if (found != verdicts.end() && found->second.status == Status::proved) continue;
    missing += fmt::format("{}{} is {}", missing.empty() ? "" : ", ", key,
                           found == verdicts.end() ? "absent" : name_of(found->second.status));
  }
  return missing;
}

ReadOptions reading_options(const Options& options) {
  constexpr double grace = 0.25;
  return {options.time_limit + grace, &stopping()};
}

Result unread_result(const std::filesystem::path& file, const Settings& settings,
                     const Options& options) {
  constexpr double seconds_for_the_sense = 0.1;
  Result result;
  result.name = model_name(file);
  result.status = "time_limit";
  result.message = "the time limit passed while the model was being read";
  result.file = file;
  result.settings = settings;
  state_problem(result, options);
  result.seconds = reading_options(options).time_limit;
  std::error_code ignored;
  if (options.lambda || !std::filesystem::is_regular_file(file, ignored)) return result;
  try {
    result.maximize = guarded([&] {
      return model::leader_maximizes(read_file(file), numeric::Deadline(seconds_for_the_sense));
    });
  } catch (const InputError&) {
    return result;  // without the sense, not even the bound that says nothing can be written
  }
  result.bound = result.maximize ? "inf" : "-inf";
  return result;
}

Result error_result(const std::filesystem::path& file, const Settings& settings,
                    const Options& options, const std::exception& error) {
  const bool names_model = dynamic_cast<const InputError*>(&error) != nullptr;
  Result result;
  result.name = model_name(file);
  result.status = "error";
  result.message = (names_model ? "" : file.string() + ": ") + message_of(error);
  result.file = file;
  result.settings = settings;
  state_problem(result, options);
  return result;
}

std::vector<std::filesystem::path> inputs_of(const Arguments& arguments) {
  std::vector<std::filesystem::path> inputs = arguments.data;
  inputs.insert(inputs.end(), {arguments.inputs.front(), arguments.point, arguments.start});
  return inputs;
}

}  // namespace bicert::cli

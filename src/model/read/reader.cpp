#include "model/read/reader.hpp"

#include <algorithm>
#include <array>

#include "model/read/assemble.hpp"
#include "model/read/mps/mps.hpp"
#include "model/read/source.hpp"
#include "model/read/tables/data_files.hpp"
#include "numeric/environment.hpp"

namespace bicert::model {

Reading read_model(std::string_view text, const std::string& origin, const Settings& settings,
                   const std::vector<DataFile>& data, const numeric::Deadline& deadline) {
  const numeric::DefaultEnvironment environment;
  std::string decoded = decode_text(text, origin);
  std::vector<Source::File> files{{0, decoded.size(), origin}};
  for (const DataFile& file : data) {
    const std::size_t begin = decoded.size() + 1;
    (decoded += '\n') += decode_text(file.text, file.name);
    files.push_back({begin, decoded.size(), file.name});
    if (decoded.size() > limits::total_size) {
      throw LimitError(join({file.name, ": the model and its data are larger than the limit of ",
                             std::to_string(limits::total_size >> 20U), " MiB"}));
    }
  }
  Reading reading;
  notation::Workspace workspace({decoded, origin, files}, reading.problem.graph, deadline);
  if (mps::is_mps(workspace.text.substr(0, files[0].end))) {
    if (!settings.empty()) {
      workspace.fail(
          {"cannot set ", quote(settings.begin()->first), ": an MPS file has no params"});
    }
    mps::read(workspace, reading);
    return reading;
  }
  if (origin.ends_with(".mps") || origin.ends_with(".mps.gz")) {
    workspace.fail(0, {"this is no MPS file: one begins with NAME or ROWS"});
  }
  notation::Syntax syntax = notation::parse(workspace);
  if (syntax.declarations.empty()) workspace.fail(0, {"the model is empty"});
  if (!syntax.labelled) {
    std::string notice = notation::apply_basblib_convention(workspace, syntax);
    if (!notice.empty()) reading.notices.push_back(std::move(notice));
  }
  notation::read_data_files(workspace, syntax, data);
  reading.notices.insert(reading.notices.end(), syntax.notices.begin(), syntax.notices.end());
  notation::assemble(workspace, syntax, settings, reading);
  return reading;
}

bool leader_maximizes(std::string_view text, const numeric::Deadline& deadline) {
  const std::array files{Source::File{0, text.size(), "model"}};
  Graph graph;
  notation::Workspace workspace({text, "model", files}, graph, deadline);
  return std::ranges::any_of(notation::parse(workspace).declarations, [](const auto& d) {
    return d.maximize && d.section != notation::Section::follower;
  });
}

}  // namespace bicert::model

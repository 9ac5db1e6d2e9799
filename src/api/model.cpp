#include "bicert/model.hpp"

#include <fmt/core.h>

#include "api/internal.hpp"
#include "model/read/reader.hpp"
#include "model/read/source.hpp"
#include "verify/certificate.hpp"

namespace bicert {
namespace {

template <class Named>
std::vector<std::string> names_in(const std::vector<Named>& list) {
  std::vector<std::string> names;
  names.reserve(list.size());
  for (const Named& entry : list) names.push_back(entry.name);
  return names;
}

std::shared_ptr<const Model::Data> read(std::string text, const std::string& name,
                                        const std::string& file, const Settings& settings,
                                        std::vector<DataFile> data,
                                        const numeric::Deadline& deadline) {
  std::vector<model::DataFile> lent;
  lent.reserve(data.size());
  for (DataFile& entry : data) lent.push_back({entry.name, std::move(entry.text)});
  model::Reading reading =
      model::read_model(text, file.empty() ? name : file, settings, lent, deadline);
  for (std::size_t i = 0; i < data.size(); ++i) data[i].text = std::move(lent[i].text);
  Names names = names_of(reading.problem);
  std::string digest = digest_of(text, data);
  return std::make_shared<const Model::Data>(Model::Data{
      name, file, std::move(text), settings, std::move(reading.problem), std::move(names),
      std::move(reading.notices), std::move(data), std::move(digest)});
}

}  // namespace

Names names_of(const model::Problem& problem) {
  const model::Level& leader = problem.leader;
  Names names{names_in(leader.variables), {}, names_in(leader.rows), {}, leader.objective_name, {}};
  for (const model::Level& follower : problem.followers) {
    for (const model::Variable& variable : follower.variables) names.y.push_back(variable.name);
    for (const model::Row& row : follower.rows) names.g.push_back(row.name);
    if (problem.is_game()) {
      names.followers.push_back({follower.name, follower.objective_name, follower.variables.size(),
                                 follower.rows.size()});
    } else {
      names.f = follower.objective_name;
    }
  }
  for (const model::Level* level : problem.levels()) {
    for (const model::Variable& variable : level->variables) {
      if (variable.integer) names.integers.push_back(variable.name);
    }
  }
  names.duals = names_in(problem.duals);
  return names;
}

std::string digest_of(std::string_view text, const std::vector<DataFile>& data) {
  constexpr std::uint64_t prime = 0x100000001b3U;  // FNV-1a
  std::uint64_t hash = 0xcbf29ce484222325U;
  const auto add = [&hash](std::string_view part) {
    for (const unsigned char c : part) hash = (hash ^ c) * prime;
    hash *= prime;  // a zero byte ends each part
  };
  add(text);
  for (const DataFile& file : data) add(file.text);
  return fmt::format("{:016x}", hash);
}

std::string read_file(const std::filesystem::path& file) {
  return guarded([&] { return model::read_text_file(file); });
}

std::string read_certificate_file(const std::filesystem::path& file) {
  return guarded([&] { return model::read_text_file(file, verifier::max_certificate_bytes); });
}

std::vector<DataFile> read_data_files(const std::vector<std::filesystem::path>& files) {
  std::vector<DataFile> data;
  data.reserve(files.size());
  for (const std::filesystem::path& file : files) data.push_back({file, read_file(file)});
  return data;
}

Model Model::load(const std::filesystem::path& file, const Settings& settings) {
  return load(file, settings, {});
}

Model Model::parse(std::string_view text, const std::string& name, const Settings& settings) {
  return parse(text, name, settings, {});
}

Model Model::load(const std::filesystem::path& file, const Settings& settings,
                  const std::vector<std::filesystem::path>& data, const ReadOptions& options) {
  const numeric::Deadline deadline(options.time_limit, options.cancel);
  return Model(guarded([&] {
    std::string text = read_file(file);
    return read(std::move(text), file.stem(), file, settings, read_data_files(data), deadline);
  }));
}

Model Model::parse(std::string_view text, const std::string& name, const Settings& settings,
                   const std::vector<DataFile>& data, const ReadOptions& options) {
  const numeric::Deadline deadline(options.time_limit, options.cancel);
  return Model(guarded([&] {
    std::vector<DataFile> decoded;
    decoded.reserve(data.size());
    for (const DataFile& file : data)
      decoded.push_back({file.name, model::decode_text(file.text, file.name)});
    return read(model::decode_text(text, name), name, "", settings, std::move(decoded), deadline);
  }));
}

const std::vector<DataFile>& Model::data_files() const { return data_->data_files; }
const std::string& Model::name() const { return data_->name; }
const std::string& Model::text() const { return data_->text; }
const Names& Model::names() const { return data_->names; }
const std::vector<std::string>& Model::notices() const { return data_->notices; }

}  // namespace bicert

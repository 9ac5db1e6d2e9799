#include "bicert/model.hpp"

#include <fmt/core.h>

#include "api/internal.hpp"
#include "model/read/reader.hpp"
#include "model/read/source.hpp"

namespace bicert {
namespace {

template <class Named>
std::vector<std::string> names_of(const std::vector<Named>& list) {
  std::vector<std::string> names;
  names.reserve(list.size());
  for (const Named& entry : list) names.push_back(entry.name);
  return names;
}

std::shared_ptr<const Model::Data> read(std::string text, const std::string& name,
                                        const std::string& file, const Settings& settings) {
  model::Reading reading = model::read_model(text, file.empty() ? name : file, settings);
  const model::Level& leader = reading.problem.leader;
  const model::Level& follower = reading.problem.follower;
  Names names{names_of(leader.variables), names_of(follower.variables), names_of(leader.rows),
              names_of(follower.rows),    leader.objective_name,        follower.objective_name};
  for (const model::Variable& variable : leader.variables) {
    if (variable.integer) names.integers.push_back(variable.name);
  }
  names.duals = names_of(reading.problem.duals);
  std::string digest = digest_of(text, {});
  return std::make_shared<const Model::Data>(
      Model::Data{name, file, std::move(text), settings, std::move(reading.problem),
                  std::move(names), std::move(reading.notices), {}, std::move(digest)});
}

}  // namespace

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

Model Model::load(const std::filesystem::path& file, const Settings& settings) {
  return Model(guarded([&] { return read(read_file(file), file.stem(), file, settings); }));
}

Model Model::parse(std::string_view text, const std::string& name, const Settings& settings) {
  return Model(guarded([&] { return read(model::decode_text(text, name), name, "", settings); }));
}

const std::string& Model::name() const { return data_->name; }
const std::string& Model::text() const { return data_->text; }
const Names& Model::names() const { return data_->names; }
const std::vector<std::string>& Model::notices() const { return data_->notices; }

}  // namespace bicert

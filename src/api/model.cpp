#include "bicert/model.hpp"

#include <fmt/core.h>

#include "api/internal.hpp"
#include "api/model_files.hpp"
#include "model/read/mps/mps.hpp"
#include "model/read/reader.hpp"
#include "model/read/source.hpp"
#include "model/read/unicode.hpp"
#include "model/read/workbook/workbook.hpp"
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

std::filesystem::path unpacked_name(const std::filesystem::path& file) {
  return model::same_word(file.extension().string(), ".gz") ? file.stem() : file.filename();
}

/// Adds a data file as text, or a workbook as the texts of its sheets.
void add_texts(std::vector<DataFile>& texts, const std::string& name, std::string_view bytes,
               const numeric::Deadline& deadline) {
  if (!model::is_workbook(bytes)) return texts.push_back({name, model::decode_text(bytes, name)});
  for (model::DataFile& sheet : model::read_workbook(bytes, name, deadline)) {
    texts.push_back({std::move(sheet.name), std::move(sheet.text)});
  }
}

std::vector<DataFile> texts_of(const std::vector<std::filesystem::path>& files,
                               const numeric::Deadline& deadline) {
  std::vector<DataFile> texts;
  for (const auto& file : files) add_texts(texts, file, model::read_bytes(file), deadline);
  return texts;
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
  names.defined = names_in(reading.defined);
  names.subscripts = std::move(reading.subscripts);
  std::vector<model::Expr> defined;
  defined.reserve(reading.defined.size());
  for (const model::Defined& entry : reading.defined) defined.push_back(entry.value);
  std::string digest = digest_of(text, data);
  return std::make_shared<const Model::Data>(Model::Data{
      name, file, std::move(text), settings, std::move(reading.problem), std::move(names),
      std::move(reading.notices), std::move(data), std::move(digest), std::move(defined)});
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

bool is_mps_file(const std::filesystem::path& file) {
  return model::same_word(unpacked_name(file).extension().string(), ".mps");
}

std::string digest_of_files(const std::filesystem::path& file,
                            const std::vector<std::filesystem::path>& data,
                            const std::filesystem::path& aux) {
  const std::string text = read_file(file);
  return digest_of(text, read_data_files(data_paths(file, text, data, aux)));
}

std::string model_name(const std::filesystem::path& file) { return unpacked_name(file).stem(); }

std::vector<std::filesystem::path> data_paths(const std::filesystem::path& file,
                                              std::string_view text,
                                              const std::vector<std::filesystem::path>& given,
                                              const std::filesystem::path& aux) {
  const bool mps = model::mps::is_mps(text);
  if (!aux.empty()) {
    if (!mps) throw InputError(file.string() + ": this is no MPS file, so it takes no AUX file");
    std::vector<std::filesystem::path> all = given;
    all.push_back(aux);
    return all;
  }
  if (!given.empty() || !mps) return given;
  for (const char* ending : {".aux", ".AUX", ".aux.gz", ".txt", ".TXT", ".txt.gz"}) {
    const std::filesystem::path beside = file.parent_path() / (model_name(file) + ending);
    std::error_code unknown;
    if (beside != file && std::filesystem::exists(beside, unknown)) return {beside};
  }
  return {};
}

std::vector<DataFile> read_data_files(const std::vector<std::filesystem::path>& files) {
  return guarded([&] { return texts_of(files, {}); });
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
    std::vector<DataFile> files = texts_of(data_paths(file, text, data, options.aux), deadline);
    return read(std::move(text), model_name(file), file, settings, std::move(files), deadline);
  }));
}

Model Model::parse(std::string_view text, const std::string& name, const Settings& settings,
                   const std::vector<DataFile>& data, const ReadOptions& options) {
  const numeric::Deadline deadline(options.time_limit, options.cancel);
  return Model(guarded([&] {
    std::vector<DataFile> decoded;
    for (const DataFile& file : data) add_texts(decoded, file.name, file.text, deadline);
    std::string own = model::decode_text(text, name);
    if (!options.aux.empty()) {
      decoded.push_back(read_data_files(data_paths(name, own, {}, options.aux))[0]);
    }
    return read(std::move(own), name, "", settings, std::move(decoded), deadline);
  }));
}

const std::vector<DataFile>& Model::data_files() const { return data_->data_files; }
const std::string& Model::name() const { return data_->name; }
const std::string& Model::text() const { return data_->text; }
const Names& Model::names() const { return data_->names; }
const std::vector<std::string>& Model::notices() const { return data_->notices; }

}  // namespace bicert

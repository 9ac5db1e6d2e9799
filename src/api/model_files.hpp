// What follows from the path of a model's file.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace bicert {

/// The file's name without its extension, and without ".gz".
std::string model_name(const std::filesystem::path& file);

/// The data files of the model with this text: those given, or the AUX file beside an MPS file.
std::vector<std::filesystem::path> data_paths(const std::filesystem::path& file,
                                              std::string_view text,
                                              const std::vector<std::filesystem::path>& given,
                                              const std::filesystem::path& aux = {});

/// Its name ends in .mps or .mps.gz, in any letter case.
bool is_mps_file(const std::filesystem::path& file);

/// The digest of what `Model::load` would read. Throws InputError.
std::string digest_of_files(const std::filesystem::path& file,
                            const std::vector<std::filesystem::path>& data,
                            const std::filesystem::path& aux = {});

}  // namespace bicert

// Writing certificates and pages: the file is either the old one or the whole new one.
#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

namespace bicert::cli {

/// Throws InputError if `output` is one of `inputs` under any name, or an existing model.
void refuse_to_destroy(const std::filesystem::path& output,
                       const std::vector<std::filesystem::path>& inputs);

/// The same, and also if its folder cannot be written: better known before the work than after.
void check_output(const std::filesystem::path& output,
                  const std::vector<std::filesystem::path>& inputs);

/// Whether the file is a terminal, a pipe or /dev/null, which cannot be replaced.
bool is_stream(const std::filesystem::path& file);

/// Writes a file beside `output` and renames it. With `durable` it is on the disk before it takes
/// the old file's place, so that a power cut leaves one of them. It removes the drafts that killed
/// runs have left in that folder. Throws InputError.
void write_whole_file(const std::filesystem::path& output, std::string_view text,
                      bool durable = false);

/// Writes all of `text` to a descriptor. Returns 0, or the errno that stopped it.
int write_all(int descriptor, std::string_view text);

/// Writes to standard output. Throws InputError if that fails, as on a full disk.
void print(std::string_view text);

/// Throws InputError: "cannot ACTION FILE: the system's reason".
[[noreturn]] void fail_to(std::string_view action, const std::filesystem::path& file, int error);

/// In any letter case. `extension` is in lower case, with its dot.
bool has_extension(const std::filesystem::path& file, std::string_view extension);
bool has_model_extension(const std::filesystem::path& file);

/// Throws InputError unless there is then a folder of that name that can be written.
void make_folder(const std::filesystem::path& folder);

}  // namespace bicert::cli

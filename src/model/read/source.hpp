// Files as people save them, turned into one form: UTF-8 with "\n" line ends and no byte-order
// mark.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

#include "model/input_error.hpp"

namespace bicert::model {

/// The largest model, data file or point file, in bytes.
inline constexpr std::size_t max_file_size = std::size_t{64} << 20U;

/// Decodes UTF-8, UTF-16 or UTF-32 (with or without a byte-order mark) or Windows-1252, with any
/// line ends, and perhaps packed by gzip. Decoding its own result changes nothing. `origin` names
/// the text in messages. Throws InputError for what is too large or is not text.
std::string decode_text(std::string_view bytes, const std::string& origin,
                        std::size_t max_size = max_file_size);

/// Whether `decode_text` would leave the bytes as they are, so that a large text needs no copy.
bool is_decoded(std::string_view bytes);

/// The bytes of a file or a pipe. Throws InputError.
std::string read_bytes(const std::filesystem::path& path, std::size_t max_size = max_file_size);

/// The decoded contents of a file or a pipe. Throws InputError.
std::string read_text_file(const std::filesystem::path& path, std::size_t max_size = max_file_size);

}  // namespace bicert::model

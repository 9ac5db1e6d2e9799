// Unpacking a file that gzip made, through zlib.
#pragma once

#include <string>
#include <string_view>

namespace bicert::model {

inline bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

/// Throws InputError if the bytes are damaged, or unpack to more than `max_size`.
std::string gunzip(std::string_view bytes, const std::string& origin, std::size_t max_size);

}  // namespace bicert::model

#include "model/read/gzip.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <memory>
#include <new>

#include "model/input_error.hpp"

namespace bicert::model {

std::string gunzip(std::string_view bytes, const std::string& origin, std::size_t max_size) {
  constexpr int gzip_only = 16;  // added to the size of the window
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + gzip_only) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> owner(&stream, inflateEnd);
  std::string text;
  std::array<char, 65536> block{};
  for (;;) {
    const auto offered = static_cast<uInt>(std::min(bytes.size(), block.size()));
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = static_cast<uInt>(block.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      throw InputError(origin + ": this gzip file is damaged or cut short");
    }
    bytes.remove_prefix(offered - stream.avail_in);
    const std::size_t count = block.size() - stream.avail_out;
    if (text.size() + count > max_size) {
      throw LimitError(origin + ": unpacked, the file is larger than the limit of " +
                       std::to_string(max_size >> 20U) + " MiB");
    }
    text.append(block.data(), count);
    if (status == Z_OK) continue;
    // A file may be several members in a row, and may be padded with zeros.
    if (bytes.find_first_not_of('\0') == bytes.npos) return text;
    inflateReset(&stream);
  }
}

}  // namespace bicert::model

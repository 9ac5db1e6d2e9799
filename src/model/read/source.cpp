#include "model/read/source.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <optional>
#include <system_error>

#include "model/read/gzip.hpp"
#include "model/read/unicode.hpp"

namespace bicert::model {
namespace {

using namespace std::string_view_literals;

[[noreturn]] void refuse_size(const std::string& origin, std::size_t max_size) {
  throw LimitError(origin + ": the file is larger than the limit of " +
                   std::to_string(max_size >> 20U) + " MiB");
}

struct Encoding {
  std::string_view mark;
  std::size_t width;
  bool big_endian;
};

constexpr std::array wide_encodings{
    Encoding{"\xFF\xFE\0\0"sv, 4, false}, Encoding{"\0\0\xFE\xFF"sv, 4, true},
    Encoding{"\xFF\xFE"sv, 2, false}, Encoding{"\xFE\xFF"sv, 2, true}};

char32_t unit_at(std::string_view bytes, std::size_t offset, const Encoding& encoding) {
  char32_t unit = 0;
  for (std::size_t i = 0; i < encoding.width; ++i) {
    const std::size_t place = encoding.big_endian ? i : encoding.width - 1 - i;
    unit = (unit << 8U) | static_cast<unsigned char>(bytes[offset + place]);
  }
  return unit;
}

/// By its mark, or else because much of the start reads as ASCII in it.
std::optional<Encoding> wide_encoding(std::string_view bytes) {
  for (const Encoding& encoding : wide_encodings) {
    if (bytes.starts_with(encoding.mark)) return encoding;
  }
  std::optional<Encoding> best;
  std::size_t most = 0;
  const std::string_view start = bytes.substr(0, 4096);
  for (const Encoding& encoding : wide_encodings) {
    std::size_t ascii = 0;
    for (std::size_t i = 0; i + encoding.width <= start.size(); i += encoding.width) {
      const char32_t unit = unit_at(start, i, encoding);
      if (unit >= '\t' && unit < 0x7F) ascii += encoding.width;
    }
    if (ascii > most && 4 * ascii > start.size()) {
      best = encoding;
      most = ascii;
    }
  }
  return best;
}

std::string from_wide(std::string_view bytes, const Encoding& encoding, const std::string& origin) {
  const auto damaged = [&] {
    return InputError(origin + ": the file looks like UTF-" + std::to_string(8 * encoding.width) +
                      " but is cut short or damaged; save it as UTF-8");
  };
  if (bytes.size() % encoding.width != 0) throw damaged();
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); i += encoding.width) {
    char32_t code = unit_at(bytes, i, encoding);
    if (encoding.width == 2 && (code & 0xFC00U) == 0xD800 && i + 2 < bytes.size() &&
        (unit_at(bytes, i + 2, encoding) & 0xFC00U) == 0xDC00) {
      i += 2;
      code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit_at(bytes, i, encoding) & 0x3FFU);
    }
    if (code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) throw damaged();
    append_utf8(text, code);
  }
  return text;
}

/// UTF-8 if most of what is not ASCII is valid in it. All other bytes are Windows-1252.
std::string from_narrow(std::string_view bytes) {
  constexpr std::u16string_view from_0x80 =
      u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  std::size_t valid = 0;
  std::size_t invalid = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    if (static_cast<unsigned char>(bytes[i]) < 0x80) continue;
    const std::size_t length = character_at(bytes, i).length;
    length == 0 ? ++invalid : valid += length - 1;
    i += std::max<std::size_t>(length, 1) - 1;
  }
  if (invalid == 0) return std::string(bytes);
  const bool mixed = valid > invalid || bytes.starts_with("\uFEFF");
  std::string text;
  for (std::size_t i = 0; i < bytes.size();) {
    Character c = mixed ? character_at(bytes, i) : Character{};
    if (c.length == 0) {
      const auto byte = static_cast<unsigned char>(bytes[i]);
      c = {byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : char32_t{byte}, 1};
    }
    append_utf8(text, c.code);
    i += c.length;
  }
  return text;
}

/// The length of the line end other than "\n" at the start of `rest`, or 0.
std::size_t foreign_line_end(std::string_view rest) {
  for (const auto end : {"\r\r\n"sv, "\r\n"sv, "\r"sv, "\u0085"sv, "\u2028"sv, "\u2029"sv}) {
    if (rest.starts_with(end)) return end.size();
  }
  return 0;
}

/// Drops byte-order marks at the start and DOS end marks at the end, and unifies line ends.
void tidy(std::string& text) {
  text.erase(text.find_last_not_of('\x1A') + 1);
  const std::string_view all = text;
  std::size_t next = 0;
  while (all.substr(next).starts_with("\uFEFF")) next += 3;
  std::size_t kept = 0;
  while (next < all.size()) {
    const char byte = all[next];
    const bool candidate = byte == '\r' || byte == '\xC2' || byte == '\xE2';
    const std::size_t length = candidate ? foreign_line_end(all.substr(next)) : 0;
    text[kept++] = length > 0 ? '\n' : byte;
    next += std::max<std::size_t>(length, 1);
  }
  text.resize(kept);
}

}  // namespace

bool is_decoded(std::string_view bytes) {
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const auto byte = static_cast<unsigned char>(bytes[i]);
    if (byte == 0 || byte == '\r') return false;
    if (byte < 0x80) continue;
    const std::size_t length = character_at(bytes, i).length;
    if (length == 0 || foreign_line_end(bytes.substr(i)) > 0) return false;
    i += length - 1;
  }
  return !bytes.starts_with("\uFEFF") && !bytes.ends_with('\x1A');
}

std::string decode_text(std::string_view bytes, const std::string& origin, std::size_t max_size) {
  if (bytes.size() > max_size) refuse_size(origin, max_size);
  const std::string unpacked = is_gzip(bytes) ? gunzip(bytes, origin, max_size) : "";
  if (is_gzip(bytes)) bytes = unpacked;
  if (is_decoded(bytes)) return std::string(bytes);
  const std::optional<Encoding> wide = wide_encoding(bytes);
  std::string text = wide ? from_wide(bytes, *wide, origin) : from_narrow(bytes);
  tidy(text);
  if (text.find('\0') != std::string::npos) {
    throw InputError(
        origin + ": this is not a text file; save it as plain text. A workbook can hold only data");
  }
  if (text.size() > max_size) refuse_size(origin, max_size);
  return text;
}

std::string read_bytes(const std::filesystem::path& path, std::size_t max_size) {
  const std::string origin = path.string();
  const auto unreadable = [&](int code) {
    return InputError(origin + ": cannot read the file: " + std::generic_category().message(code));
  };
  std::error_code unknown;
  if (std::filesystem::is_directory(path, unknown)) {
    throw InputError(origin + ": this is a folder, and a file is needed");
  }
  const std::uintmax_t size = std::filesystem::file_size(path, unknown);
  if (!unknown && size > max_size) refuse_size(origin, max_size);
  const auto close = [](std::FILE* file) { static_cast<void>(std::fclose(file)); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
  if (!file) throw unreadable(errno);
  std::string bytes;
  if (!unknown) bytes.reserve(size);
  std::array<char, 16384> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    if (bytes.size() + count > max_size) refuse_size(origin, max_size);
    bytes.append(block.data(), count);
  }
  if (std::ferror(file.get()) != 0) throw unreadable(errno);
  return bytes;
}

std::string read_text_file(const std::filesystem::path& path, std::size_t max_size) {
  std::string bytes = read_bytes(path, max_size);
  if (is_decoded(bytes)) return bytes;
  return decode_text(bytes, path.string(), max_size);
}

}  // namespace bicert::model

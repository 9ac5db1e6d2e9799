#include "verify/certificate/splitter.hpp"

#include <algorithm>

#include "model/read/source.hpp"
#include "verify/certificate.hpp"

namespace bicert::verifier {
namespace {

/// These three concern what is not the tree.
constexpr std::size_t max_head_bytes = std::size_t{1} << 29U;
constexpr std::size_t max_nesting = 16;
constexpr std::size_t max_values = 16'000'000;
constexpr std::size_t max_tree_lines = 100'000'000;

Damage not_json(std::size_t byte) {
  return {"it is truncated or not JSON, at byte " + std::to_string(byte)};
}

std::size_t count_keys(const Parsed& json) {
  if (!json.is_structured()) return 0;
  std::size_t keys = json.is_object() ? json.size() : 0;
  for (const Parsed& part : json) keys += count_keys(part);
  return keys;
}

}  // namespace

void Splitter::feed(std::string_view piece) {
  if (piece.size() > max_certificate_bytes - bytes_) throw Excess{"it is past the limit of 4 GiB"};
  for (std::size_t at = 0; at < piece.size();) {
    if (in_string_) {
      at = continue_string(piece, at);
    } else if (place_ == Place::head) {
      take_head(piece[at++]);
    } else {
      take_tree(piece[at], bytes_ + at + 1);
      ++at;
    }
    if (head_.size() > max_head_bytes) {
      throw Excess{"apart from its tree, it is past the limit of 512 MiB"};
    }
  }
  bytes_ += piece.size();
}

std::size_t Splitter::continue_string(std::string_view piece, std::size_t at) {
  const std::size_t first = at;
  for (; at < piece.size() && in_string_; ++at) {
    in_string_ = is_escaped_ || piece[at] != '"';
    is_escaped_ = !is_escaped_ && piece[at] == '\\';
  }
  (place_ == Place::head ? head_ : line_).append(piece.substr(first, at - first));
  if (!in_string_ && place_ != Place::head) end_line(bytes_ + at);
  return at;
}

void Splitter::take_head(char c) {
  head_ += c;
  if (c == '"') {
    in_string_ = true;
    last_string_ = head_.size() - 1;
    return;
  }
  if (c == '[' && depth_ == 1 && !has_tree_ &&
      std::string_view(head_).substr(last_string_).starts_with("\"tree\"")) {
    has_tree_ = true;
    tree_offset_ = head_.size();
    place_ = Place::tree_start;
    return;
  }
  const bool opens = c == '[' || c == '{';
  if (opens && ++depth_ > max_nesting) throw Excess{"its nesting is past the limit of 16"};
  if ((c == ']' || c == '}') && depth_ > 0) --depth_;
  if (c == ':') ++keys_;
  if ((opens || c == ',') && ++values_ > max_values) {
    throw Excess{"it is past the limit of 16,000,000 values"};
  }
}

void Splitter::take_tree(char c, std::size_t byte) {
  if (c == ' ' || c == '\t' || c == '\r' || c == '\n') return;
  if (c == ']' && place_ != Place::after_comma) {
    head_ += c;
    place_ = Place::head;
  } else if (place_ == Place::after_line) {
    if (c != ',') throw not_json(byte);
    place_ = Place::after_comma;
  } else if (c == '"') {
    line_ = c;
    in_string_ = true;
    place_ = Place::after_line;
  } else {
    throw Damage{"a line of its tree is not a string"};
  }
}

void Splitter::end_line(std::size_t byte) {
  if (tree.size() == max_tree_lines)
    throw Excess{"its tree is past the limit of 100,000,000 lines"};
  if (std::ranges::all_of(line_, [](char c) { return c >= ' ' && c <= '~' && c != '\\'; })) {
    tree.emplace_back(line_, 1, line_.size() - 2);
    return;
  }
  const Parsed line = Parsed::parse(line_, nullptr, false);
  if (!line.is_string()) throw not_json(byte);
  tree.push_back(line.get<std::string>());
}

Parsed Splitter::head() {
  if (in_string_ || place_ != Place::head) throw not_json(bytes_);
  const std::size_t tree_bytes = bytes_ - head_.size();
  if (!model::is_decoded(head_)) head_ = model::decode_text(head_, "its text", max_head_bytes);
  Parsed json;
  try {
    json = Parsed::parse(head_);
  } catch (const Parsed::parse_error& error) {
    throw not_json(error.byte + (error.byte > tree_offset_ ? tree_bytes : 0));
  }
  // A repeated key could show a person one model or claim while another is checked.
  if (keys_ != count_keys(json)) throw Damage{"an object in it has the same key twice"};
  return json;
}

}  // namespace bicert::verifier

// The tree may be most of a gigabyte, so its lines are taken straight from the text, which may come
// in pieces. Only the rest is built as a JSON document, and only after its size and depth are known
// to be reasonable.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "verify/certificate/json.hpp"

namespace bicert::verifier {

/// One pass over a certificate, which takes out the array under the top-level key "tree". Its
/// functions throw Damage or Excess.
class Splitter {
 public:
  void feed(std::string_view piece);

  /// After the last piece: the document, with an empty array for the tree.
  Parsed head();
  std::size_t bytes() const { return bytes_; }

  std::vector<std::string> tree;

 private:
  enum class Place : std::uint8_t { head, tree_start, after_line, after_comma };

  std::size_t continue_string(std::string_view piece, std::size_t at);
  void take_head(char c);
  void take_tree(char c, std::size_t byte);
  void end_line(std::size_t byte);

  Place place_ = Place::head;
  bool in_string_ = false, is_escaped_ = false, has_tree_ = false;
  std::string head_, line_;      // `line_` has its quotes
  std::size_t last_string_ = 0;  // where it begins in `head_`
  std::size_t tree_offset_ = 0;  // where the tree was in `head_`
  std::size_t bytes_ = 0, depth_ = 0, values_ = 0, keys_ = 0;
};

}  // namespace bicert::verifier

// What an expression of the notation stands for, in one word.
#pragma once

#include <cstdint>
#include <span>

#include "model/graph.hpp"

namespace bicert::model::notation {

/// Small integers stay out of the graph, so that arithmetic on indices is cheap. Every number has
/// one form, so equal rationals and equal strings are equal Values.
class Value {
 public:
  static constexpr std::int64_t largest_integer = std::int64_t{1} << 59U;

  /// No value.
  Value() = default;
  static Value integer(std::int64_t number) { return {number, Tag::integer}; }
  static Value node(Expr e) { return {static_cast<std::int64_t>(e), Tag::node}; }
  /// A string, by its number among the Workspace's words.
  static Value text(std::uint32_t word) { return {word, Tag::text}; }
  static Value infinity(std::int64_t sign) { return {sign, Tag::special}; }

  bool exists() const { return *this != Value(); }
  bool is_integer() const { return tag() == Tag::integer; }
  bool is_node() const { return tag() == Tag::node; }
  bool is_text() const { return tag() == Tag::text; }
  bool is_infinite() const { return tag() == Tag::special && exists(); }

  /// The integer, the word's number or the sign of the infinity.
  std::int64_t number() const { return bits_ >> 2; }
  Expr expr() const { return static_cast<Expr>(number()); }
  std::uint64_t bits() const { return bits_; }

  friend bool operator==(Value, Value) = default;

 private:
  enum class Tag : std::uint8_t { special, integer, node, text };

  Value(std::int64_t number, Tag tag) : bits_(4 * number + static_cast<int>(tag)) {}
  Tag tag() const { return static_cast<Tag>(bits_ & 3); }

  std::int64_t bits_ = 0;
};

using Tuple = std::span<const Value>;

}  // namespace bicert::model::notation

// An expression is a rope of model text: before, left, between, right, after.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "bicert/expression.hpp"

namespace bicert {

/// How tightly a text holds together. A signed term is as loose as a sum.
enum class Binding : std::uint8_t { sum, product, power, atom };

struct Expression::Node {
  std::string before;
  std::shared_ptr<Node> left;
  const char* between = "";
  std::shared_ptr<Node> right;
  const char* after = "";
  Binding binding = Binding::atom;
  std::size_t length = 0;   ///< of the whole text
  std::uint64_t owner = 0;  ///< the builder of its variables; 0 for a constant

  Node() = default;
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  ~Node();
};

/// A variable of the builder `owner`, or with owner 0 a named constant.
Expression named_expression(const std::string& name, std::uint64_t owner);

}  // namespace bicert

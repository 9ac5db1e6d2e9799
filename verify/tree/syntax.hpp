// Reading the words of a step. proofs/tree/README.md has the grammar. Everything throws Fault.
#pragma once

#include <string_view>

#include "verify/tree/node.hpp"

namespace bicert::verifier::tree {

inline constexpr std::size_t max_number_characters = 20'000;

/// The parts of a text between separators. None is empty.
class Words {
 public:
  explicit Words(std::string_view text, char separator = ' ')
      : rest_(text), separator_(separator) {}

  bool done() const { return done_; }
  std::string_view next();
  /// Demands that nothing is left.
  void finish() const;

 private:
  std::string_view rest_;
  char separator_;
  bool done_ = false;
};

/// A whole number below `count`.
std::size_t read_index(std::string_view text, std::size_t count);
Rational read_number(std::string_view text);
Unknown read_unknown(const Node& node, std::string_view text);
Polynomial read_polynomial(Node& node, std::string_view text);

/// What follows `let`, by the order of Function.
inline constexpr std::array<std::string_view, 14> function_names = {
    "",      "sum", "name", "pi",  "exp",  "log",  "inverse",
    "power", "sin", "cos",  "tan", "atan", "tanh", "abs"};
Definition read_definition(Node& node, Words& words);

}  // namespace bicert::verifier::tree

// The words that the reader and the writer of steps share.
#pragma once

#include <array>
#include <string_view>

#include "verify/tree/step.hpp"

namespace bicert::verifier::tree {

/// What follows `let`, by the order of Function.
inline constexpr std::array<std::string_view, 15> function_names = {
    "",      "sum", "name", "whole", "pi",   "exp",  "log", "inverse",
    "power", "sin", "cos",  "tan",   "atan", "tanh", "abs"};

inline std::string_view word_for(Side side) { return side == Side::lower ? "lower" : "upper"; }

inline std::string_view word_for_split(Side side, bool open) {
  return side == Side::lower ? (open ? "over" : "above") : (open ? "under" : "below");
}

}  // namespace bicert::verifier::tree

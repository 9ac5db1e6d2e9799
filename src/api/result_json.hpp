// What the writer and the reader of results agree on. A format only ever gains fields.
#pragma once

#include <array>
#include <string>

#include "bicert/result.hpp"

namespace bicert {

inline constexpr int result_format = 1;

/// The vectors of a point, in the paper's order.
inline constexpr std::array block_names = {"x", "y", "z", "u", "v", "w"};

/// One line of JSON for `bicert check --json`.
std::string to_json(const Check& check, const std::string& file);

}  // namespace bicert

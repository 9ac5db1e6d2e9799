// What the writer and the reader of results agree on. A format only ever gains fields.
#pragma once

#include <array>
#include <string>

#include "bicert/phi.hpp"
#include "bicert/result.hpp"

namespace bicert {

inline constexpr int result_format = 1;

/// The vectors of a point, in the paper's order.
inline constexpr std::array block_names = {"x", "y", "z", "u", "v", "w"};

/// One line of JSON for `bicert check --json`.
std::string to_json(const Check& check, const std::string& file);
/// And for `bicert identities --json`.
std::string to_json(const std::string& name, const std::vector<IdentityResult>& identities);

/// Gives `point.decimals` the digits of the top-level numbers of a result's text, wherever one of
/// them is longer than a double.
void read_long_numbers(std::string_view text, Point& point);

}  // namespace bicert

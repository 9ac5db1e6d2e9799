// Reading a point from JSON, exactly: 0.1 is 1/10, and "1/3" is 1/3.
#pragma once

#include <string>
#include <string_view>

#include "model/input_error.hpp"
#include "model/problem.hpp"

namespace bicert::model {

/// Reads UTF-8 text with "x", "y" and either none or all of "lambda", "z", "u", "v", "w", whose
/// sizes must fit `problem`. Other fields are ignored, so a result is a point file. `origin` names
/// the text in messages. Throws InputError.
Point read_point(std::string_view text, const std::string& origin, const Problem& problem);

}  // namespace bicert::model

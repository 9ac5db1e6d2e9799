// Reading a point from JSON, exactly: 0.1 is 1/10, and "1/3" is 1/3.
#pragma once

#include <string>
#include <string_view>

#include "model/input_error.hpp"
#include "model/read/reader.hpp"

namespace bicert::model {

/// Reads UTF-8 text with "x", "y" and either none or all of "lambda", "z", "u", "v", "w", whose
/// sizes must fit `problem`, or with a value for each variable by name. Other fields are ignored,
/// so a result is a point file; its "names" must be the model's, in any order. If the leader uses
/// duals, they are read too. `origin` names the text in messages. Throws InputError.
Point read_point(std::string_view text, const std::string& origin, const Problem& problem);

/// The "set" of a result, which may be empty; nothing if the text is no result. Throws InputError.
std::optional<Settings> read_point_settings(std::string_view text, const std::string& origin);

}  // namespace bicert::model

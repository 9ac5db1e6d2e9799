// The pieces of a page. It is one self-contained file: no script, and nothing fetched.
#pragma once

#include <string>

#include "bicert/result.hpp"

namespace bicert::report {

// Titles and texts are escaped here, and `body` and `figures` are HTML already.
std::string page(const std::string& title, const std::string& body);
/// Each of these is empty if its content is.
std::string paragraph(const char* kind, const std::string& text);
std::string folded(const std::string& title, const std::string& body);
std::string side_by_side(const std::string& figures);

std::string badge(Status status, const std::string& label);

}  // namespace bicert::report

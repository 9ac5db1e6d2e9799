// The report that fits one screen.
#pragma once

#include <string>

#include "bicert/result.hpp"

namespace bicert {

/// At most 25 lines: the point, what is proved and what is not, and what to try.
std::string short_report(const Result& result);

/// The model's name with the headline, and the warning of a tie.
std::string first_lines(const Result& result);

}  // namespace bicert

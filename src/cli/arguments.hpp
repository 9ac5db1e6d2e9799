// From the words of a command line to checked values. main.cpp only says which words there are.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "cli/commands.hpp"

namespace bicert::cli {

/// The values of each option that was given, by its name without dashes, and the other arguments
/// under "inputs". A flag has no values.
using Words = std::map<std::string, std::vector<std::string>>;

/// Throws InputError with the option, its value and the rule.
Arguments read_arguments(const std::string& command, const Words& words);

}  // namespace bicert::cli

// The command line as a function, for the program and for the Python package's command.
#pragma once

#include <string>
#include <vector>

namespace bicert::cli {

/// Runs one command, given the words after the program's name, and returns its exit status. It acts
/// as the whole process: it prints, handles signals, and ends the process if memory runs out.
int run_program(const std::vector<std::string>& arguments);

}  // namespace bicert::cli

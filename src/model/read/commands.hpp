// The commands of AMPL that a model or a data file may still hold.
#pragma once

#include "model/read/lexer.hpp"

namespace bicert::model::notation {

/// If the lexer is at a command that leaves the model as it is, moves it to that command's
/// semicolon and returns true. Throws InputError at any other command.
bool skip_command(Workspace& workspace, Lexer& lexer);

}  // namespace bicert::model::notation

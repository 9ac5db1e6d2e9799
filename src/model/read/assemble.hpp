// Putting the levels together from the expanded declarations.
#pragma once

#include "model/read/reader.hpp"
#include "model/read/syntax.hpp"

namespace bicert::model::notation {

/// Fills `reading`, whose graph is the workspace's.
void assemble(Workspace& workspace, const Syntax& syntax, const Settings& settings,
              Reading& reading);

}  // namespace bicert::model::notation

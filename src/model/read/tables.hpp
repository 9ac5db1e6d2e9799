// Data files. Whatever their form, they end as the statements of a data section.
#pragma once

#include "model/read/syntax.hpp"

namespace bicert::model::notation {

/// Adds the data of every file after the first, which is the model, to `syntax.data`.
void read_data_files(Workspace& workspace, Syntax& syntax);

}  // namespace bicert::model::notation

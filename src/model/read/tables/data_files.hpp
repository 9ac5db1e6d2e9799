// Data files. Whatever their form, they end as the statements of a data section.
#pragma once

#include "model/read/reader.hpp"
#include "model/read/syntax.hpp"

namespace bicert::model::notation {

/// Adds `data`, whose texts are the workspace's files after the first, to `syntax.data`.
void read_data_files(Workspace& workspace, Syntax& syntax, const std::vector<DataFile>& data);

}  // namespace bicert::model::notation

// Totals, averages and the like among the rows, or the columns, of a table. The label alone does
// not make one, since a customer may be called Max: the numbers must bear it out.
#pragma once

#include <functional>
#include <vector>

#include "model/read/tables/words.hpp"

namespace bicert::model::notation {

/// The number in a line at a place along it, or NaN.
using NumberAt = std::function<double(std::size_t line, std::size_t place)>;

/// For each line, whether it holds what its label says: of all the lines of data, or of the run of
/// them next to it.
std::vector<bool> find_summaries(std::vector<Label> labels, std::size_t places, const NumberAt& at);

}  // namespace bicert::model::notation

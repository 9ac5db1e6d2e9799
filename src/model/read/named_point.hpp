// The parts of a point file that go by name: variables, duals, and the names that a result lists.
#pragma once

#include <optional>

#include "model/problem.hpp"
#include "model/read/messages.hpp"

namespace bicert::model {

/// Reads the numbers of one point, which together may only be so long.
class PointNumbers {
 public:
  Rational read(const Source& source, std::size_t place, const std::string& text);

 private:
  std::size_t bits_ = 0;
};

/// x and y, if the file gives its variables by name, or lists them in another order than the model.
/// Empty if it has the lists "x" and "y" in the model's order. Throws InputError.
std::optional<Point> read_by_name(const Source& source, const Problem& problem);

/// Sets `point.multipliers` from the file's "multipliers" or its duals, if it has either. Duals
/// leave the multipliers of bounds at 0.
void read_multipliers(const Source& source, const Problem& problem, Point& point);

}  // namespace bicert::model

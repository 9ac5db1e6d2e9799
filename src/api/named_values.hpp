// Every number of a result under its name: what the CSV form and the tables are made of.
#pragma once

#include <string>
#include <vector>

#include "bicert/tables.hpp"

namespace bicert {

struct NamedNumber {
  std::string name;
  /// "leader", "follower", "leader's objective", "follower's objective", "dual", "defined", or at a
  /// zero "z", "u", "v" or "w".
  std::string kind;
  TableCell value;
};

std::vector<NamedNumber> named_numbers(const Result& result);

/// The shortest text that reads back as the number; an empty cell unless it is finite.
TableCell cell_of(double value);
/// A number if the text is one, as in "0.5" or "1/3", and otherwise text.
TableCell cell_of(const std::string& text);

}  // namespace bicert

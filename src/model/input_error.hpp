// The one exception for bad input.
#pragma once

#include <stdexcept>

namespace bicert::model {

/// Its message is complete and ready for a person: place, cause and, where there is one, the line.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace bicert::model

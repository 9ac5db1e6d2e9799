// The exception that the library throws for bad input.
#pragma once

#include <stdexcept>

namespace bicert {

/// A model, point, result or option that cannot be used. The message is ready for a person: it has
/// the place, the cause and, where there is one, the line.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The time ran out, or the caller cancelled, before a model was read.
class TimeLimitError : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace bicert

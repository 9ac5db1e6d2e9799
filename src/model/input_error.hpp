// The exceptions for bad input.
#pragma once

#include <stdexcept>

namespace bicert::model {

/// Its message is complete and ready for a person: place, cause and, where there is one, the line.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Input that may be right, but is past one of the limits of docs/limits.md.
class LimitError : public InputError {
 public:
  using InputError::InputError;
};

/// The deadline passed, or the run was cancelled, before the input was read.
class TimeLimitError : public LimitError {
 public:
  using LimitError::LimitError;
};

}  // namespace bicert::model

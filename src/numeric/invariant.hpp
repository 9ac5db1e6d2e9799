// Checks of what the code relies on. They stay on in every build.
#pragma once

#include <stdexcept>
#include <string>

namespace bicert::numeric {

/// A fault in bicert itself. It ends in an error or in `undecided`, never in a verdict.
class BrokenInvariant : public std::logic_error {
 public:
  explicit BrokenInvariant(const char* statement)
      : std::logic_error(std::string("an internal check failed: ") + statement) {}
};

/// `statement` says what should hold.
inline void require(bool holds, const char* statement) {
  if (!holds) [[unlikely]] {
    throw BrokenInvariant(statement);
  }
}

}  // namespace bicert::numeric

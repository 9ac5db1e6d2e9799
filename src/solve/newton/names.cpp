#include <array>

#include "solve/newton/find_zero.hpp"

namespace bicert::solver {

std::string_view name_of(ZeroStatus status) {
  constexpr std::array<std::string_view, 5> names = {"converged", "iteration_limit", "stalled",
                                                     "time_limit", "undefined_start"};
  return names.at(static_cast<std::size_t>(status));
}

std::string_view name_of(Direction direction) {
  constexpr std::array<std::string_view, 9> names = {
      "start",  "continuation",        "restart",  "escalation", "watchdog",
      "newton", "levenberg_marquardt", "gradient", "proximal"};
  return names.at(static_cast<std::size_t>(direction));
}

std::string name_of(const Precision& precision) {
  if (precision.kind == Precision::Kind::binary64) return "double";
  if (precision.kind == Precision::Kind::quad) return "quad";
  return std::to_string(precision.digits) + " digits";
}

}  // namespace bicert::solver

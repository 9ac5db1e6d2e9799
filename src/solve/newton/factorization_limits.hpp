// The sizes up to which a matrix is factored densely.
#pragma once

#include <cstddef>

namespace bicert::solver {

/// In double, where KLU is faster from about here on.
inline constexpr std::size_t dense_limit = 128;

/// In higher precision. A larger matrix is factored in double and its solutions are refined, which
/// works up to a condition number of about 1e15.
inline constexpr std::size_t precise_dense_limit = 320;

}  // namespace bicert::solver

// Rational coordinates that are too long to be recognized from their digits.
#pragma once

#include "solve/refine/draft.hpp"

namespace bicert::solver {

/// Solves exactly those equations of a square draft that are affine in its unknowns, with rational
/// coefficients, and fixes each unknown that they determine. The draft stays square, and its point
/// stays the same.
void fix_rational_unknowns(Draft& draft, const numeric::Deadline& deadline);

}  // namespace bicert::solver

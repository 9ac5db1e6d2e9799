// The presolvers. Each file in this folder says what its own does.
#pragma once

#include "solve/bnb/formulation.hpp"

namespace bicert::solver::bnb {

bool state_conditions(Formulation& model);
bool split_into_blocks(Formulation& model);
bool factor_products(Formulation& model);
bool add_strong_duality(Formulation& model);
bool find_first_box(Formulation& model);
bool multiply_equations(Formulation& model);
bool complete_squares(Formulation& model);
bool name_row_slacks(Formulation& model);
bool find_whole_objectives(Formulation& model);

/// Narrows the box by the facts so far, with no branch.
void propagate_facts(Formulation& model, int rounds);
/// If `sign` times fact k has a concave quadratic part. With `centred` the squares take in the
/// linear terms too.
bool restate_with_squares(Formulation& model, std::size_t k, int sign, bool centred = false);

/// The multiple of the polynomial whose coefficients are whole, with no common divisor. It has the
/// same sign. The constant does not count.
Number scale_to_whole(const Polynomial& p);

}  // namespace bicert::solver::bnb

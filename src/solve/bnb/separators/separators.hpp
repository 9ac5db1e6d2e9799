// The separators. Each file in this folder says what its own does.
#pragma once

#include "solve/bnb/context.hpp"

namespace bicert::solver::bnb {

std::unique_ptr<Separator> make_mccormick_cuts(Context& at);
std::unique_ptr<Separator> make_tangent_cuts(Context& at);
std::unique_ptr<Separator> make_curve_cuts(Context& at);
std::unique_ptr<Separator> make_value_function_cuts(Context& at);
std::unique_ptr<Separator> make_fitted_reply_cuts(Context& at);
std::unique_ptr<Separator> make_gomory_cuts(Context& at);
std::unique_ptr<Separator> make_cover_cuts(Context& at);
std::unique_ptr<Separator> make_intersection_cuts(Context& at);

/// Appends the cut if the solution violates it, or with `anyway`. `factors()` gives its proof.
template <class Factors>
bool offer_product(Context& at, Cuts& cuts, Form form, const Factors& factors, bool is_zero = false,
                   bool anyway = false) {
  constexpr double work_per_cut = 1500;
  Cut cut{std::move(form), {1}, is_zero};
  cut.scale = cut.form.normalize();
  const double slack = cut.form.at(at.solution());
  if (!anyway && !((is_zero ? -std::abs(slack) : slack) < -least_violation)) return false;
  at.domain.work += work_per_cut;
  if (at.records()) cut.proof.factors = tree::factors_of(factors());
  cuts.push_back(std::make_shared<const Cut>(std::move(cut)));
  return true;
}

/// An end of a column's range, or NaN if it is too large for a cut.
inline double end_for_cut(const Context& at, int column, Side side) {
  const double end = at.domain.end(column, side);
  return std::abs(end) <= largest_in_a_cut ? end : NAN;
}

/// McCormick's planes on the node's box, violated or not.
void add_all_planes(Context& at, const Relaxation::Product& product, Cuts& cuts);

/// Makes the product a fact of the node, and returns its cut. Null if the verifier refuses it.
CutRef derive_cut(Context& at, std::vector<tree::Factor> factors, Form form);

}  // namespace bicert::solver::bnb

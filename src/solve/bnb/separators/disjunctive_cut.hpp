// The intersection cut of a disjunction (Balas, 1971). In terms of what is nonbasic, each child
// demands sum a_j s_j >= 1. So all meet the cut that has the largest a_j for each j. A lemma proves
// it, with one sum for each child.
#pragma once

#include <functional>

#include "solve/bnb/context.hpp"

namespace bicert::solver::bnb {

/// A form in the distances of the nonbasic columns and rows from their bounds.
struct Tableau {
  std::vector<double> columns, rows;
  double value = 0;  ///< of the form, at the solution
};
/// Nothing if it moves with a free column that is not basic.
std::optional<Tableau> tableau_of(Context& at, const Form& form);
/// 1 if a nonbasic column sits at its lower bound, and else -1.
inline double side_of(lp::Place place) { return place == lp::Place::upper ? -1 : 1; }

/// One child: the solution violates `form` >= 0, which holds there.
struct Disjunct {
  Form form;
  /// Its steps, after those of the children before it: mostly a branch, whose first child it is.
  /// Unless the box then implies the form, it sets the term that does. False if a step fails.
  std::function<bool(std::optional<tree::Summand>& term)> enter;
};

struct DisjunctiveCut {
  Form form;  ///< with short coefficients, and the constant that is expected
  double efficacy;
  Tableau weights;
  std::vector<Tableau> children;  ///< each scaled to a violation of 1
};
/// Nothing if it would be weak or badly scaled. It takes no step.
std::optional<DisjunctiveCut> intersect(Context& at, std::span<const Disjunct> disjuncts);

/// `begin` takes the first steps inside the lemma. `end` makes what the children have left empty;
/// without it the last child is all that is left. Null if the verifier refuses a step.
CutRef prove_cut(Context& at, const DisjunctiveCut& cut, std::span<const Disjunct> disjuncts,
                 const std::function<bool()>& begin = {}, const std::function<bool()>& end = {});

}  // namespace bicert::solver::bnb

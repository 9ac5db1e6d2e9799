// The list of all parts, in the order in which they are called, and the models that each is for.
#include "solve/bnb/branching/rules.hpp"
#include "solve/bnb/heuristics/heuristics.hpp"
#include "solve/bnb/presolve/presolvers.hpp"
#include "solve/bnb/propagators/propagators.hpp"
#include "solve/bnb/separators/separators.hpp"

namespace bicert::solver::bnb {
namespace {

/// The share of the work for a heuristic that improves the incumbent, while the gap is wide open,
/// and for one that only starts from the LP. Each may run once before any other work.
constexpr double improving_share = 0.5, starting_share = 0.4, heuristic_allowance = 1;
/// The share for cuts that the search could do without.
constexpr double optional_share = 0.3, cut_allowance = 2e7;

/// Where pairs alone close the tree, tighter boxes only help, and so get a share.
constexpr double tightening_share = 0.1, tightening_allowance = 5e6;

template <class Entry>
void add_if(bool is_wanted, std::vector<Entry>& list, std::type_identity_t<Entry> entry) {
  if (is_wanted) list.push_back(std::move(entry));
}

}  // namespace

std::vector<std::pair<std::string_view, Presolver>> choose_presolvers(const Study& study) {
  std::vector<std::pair<std::string_view, Presolver>> list;
  add_if(study.states_conditions, list, {"optimality conditions", state_conditions});
  add_if(true, list, {"blocks", split_into_blocks});
  add_if(study.may_have_ties, list, {"common factors", factor_products});
  add_if(study.may_have_ties, list, {"first box", find_first_box});
  add_if(study.states_conditions, list, {"strong duality", add_strong_duality});
  add_if(true, list, {"equation products", multiply_equations});
  add_if(true, list, {"squares", complete_squares});
  add_if(study.uses_replies(), list, {"row slacks", name_row_slacks});
  add_if(true, list, {"whole objective", find_whole_objectives});
  return list;
}

Toolbox choose_parts(const Study& study, Role role) {
  using Comparison = FollowerPart::Comparison;
  const bool is_proof = role != Role::subproblem;
  const bool has_ties = !study.ties.empty();
  const bool compares =
      study.has_replies(Comparison::by_engine) || (is_proof && study.uses_replies());
  const bool is_single_level = study.parts.empty();
  const bool searches_integers = study.integers_first || study.has_replies(Comparison::by_engine);
  Toolbox tools;
  add_if(true, tools.before_lp, {"activities", make_activity_propagator});
  add_if(is_proof, tools.before_lp, {"probing", make_probing});
  add_if(has_ties, tools.before_lp, {"reply bounds", make_reply_bounds});
  add_if(true, tools.before_lp, {"fixed factors", make_fixed_factors});

  add_if(true, tools.after_lp, {"reduced costs", make_reduced_cost_fixing});
  add_if(is_proof && !study.integers_first && !has_ties, tools.after_lp,
         {"LP bound tightening", make_lp_tightening, study.is_linear ? tightening_share : infinity,
          tightening_allowance});

  add_if(true, tools.separators, {"McCormick cuts", make_mccormick_cuts});
  add_if(true, tools.separators, {"tangents", make_tangent_cuts});
  add_if(true, tools.separators, {"curve cuts", make_curve_cuts});
  add_if(compares, tools.separators, {"value-function cuts", make_value_function_cuts});
  add_if(study.has_replies(Comparison::by_search), tools.separators,
         {"fitted reply cuts", make_fitted_reply_cuts});
  add_if(is_proof || is_single_level, tools.separators,
         {"cover cuts", make_cover_cuts, optional_share, cut_allowance});
  add_if(is_proof && compares, tools.separators,
         {"intersection cuts", make_intersection_cuts, optional_share, cut_allowance});
  add_if(is_proof && !study.integers_first, tools.separators,
         {"Gomory cuts", make_gomory_cuts, optional_share, cut_allowance});

  add_if(has_ties, tools.rules, {"tie branching", make_tie_branching});
  add_if(compares, tools.rules, {"value-function branching", make_value_function_branching});
  add_if(study.integers_first, tools.rules, {"integers first", make_integers_first});
  add_if(true, tools.rules, {"reliability branching", make_reliability_branching});
  add_if(true, tools.rules, {"spatial branching", make_spatial_branching});

  add_if(is_single_level, tools.heuristics, {"rounding", make_rounding});
  add_if(is_proof && !study.is_linear && !study.integers_first, tools.heuristics,
         {"local descent", make_local_descent, starting_share, heuristic_allowance});
  add_if(is_proof && study.is_linear && !study.integers_first, tools.heuristics,
         {"piece walk", make_piece_walk, improving_share, heuristic_allowance});
  add_if(is_proof && searches_integers, tools.heuristics,
         {"integer search", make_integer_search, improving_share, heuristic_allowance});
  return tools;
}

}  // namespace bicert::solver::bnb

// The followers' optimality conditions, part by part (Fritz John, 1948).
#include "solve/bnb/presolve/presolvers.hpp"
#include "solve/bnb/propagators/propagators.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::solver::bnb {
void propagate_facts(Formulation& model, int rounds) {
  Scope scope = model.whole_scope();
  scope.pairs.clear();  // a branch may not come before the conditions
  const Relaxation relaxation(model.node(), scope);
  Domain domain(relaxation);
  domain.attach(&model.prover);
  for (int round = 0; round < rounds && (round == 0 || domain.propagated < domain.trail().size());
       ++round) {
    propagate_activities(relaxation, domain, Reach::everything, model.deadline);
  }
}

bool state_conditions(Formulation& model) {
  Study& study = model.study;
  const auto has_functions = [](const tree::Statement::Follower& f) {
    return !f.functions.empty();
  };
  // The conditions may need to know that the argument of a root stays positive.
  if (std::ranges::any_of(model.node().statement()->followers, has_functions))
    propagate_facts(model, 1);
  tree::StateOptimality step;
  for (const FollowerPart& part : study.parts) {
    if (part.shape == FollowerPart::Shape::other && study.parts.size() > 1)
      step.parts.push_back(part.entries);
  }
  study.states_conditions = model.take(step);
  model.first_derived = model.node().facts().size();
  if (const auto& conditions = model.prover.conditions())
    study.stationarity = conditions->stationarity;
  // Without the conditions, or where w0 may be 0, a solution of the LP need not be a best reply.
  const bool says_less = !study.states_conditions || model.prover.conditions()->weighs_objective;
  for (FollowerPart& part : study.parts) {
    if (!says_less || part.replies != FollowerPart::Comparison::none ||
        (study.states_conditions && part.has_affine_rows))
      continue;
    part.replies = study.trusts_solutions ? FollowerPart::Comparison::by_engine
                                          : FollowerPart::Comparison::by_search;
  }
  return study.states_conditions;
}

}  // namespace bicert::solver::bnb

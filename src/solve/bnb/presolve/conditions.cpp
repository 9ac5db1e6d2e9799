// The followers' optimality conditions, part by part (Fritz John, 1948).
#include "solve/bnb/presolve/presolvers.hpp"
#include "solve/bnb/propagators/propagators.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::solver::bnb {
namespace {

/// The conditions may need to know that the argument of a root stays positive.
void tighten_arguments(Formulation& model) {
  Scope scope = model.whole_scope();
  scope.pairs.clear();  // a branch may not come before the conditions
  const Relaxation relaxation(model.node(), scope);
  Domain domain(relaxation);
  domain.attach(&model.prover);
  propagate_activities(relaxation, domain, Reach::everything, model.deadline);
}

}  // namespace

bool state_conditions(Formulation& model) {
  Study& study = model.study;
  const auto has_functions = [](const tree::Statement::Follower& f) {
    return !f.functions.empty();
  };
  if (std::ranges::any_of(model.node().statement()->followers, has_functions))
    tighten_arguments(model);
  tree::StateOptimality step;
  for (const FollowerPart& part : study.parts) {
    if (part.shape == FollowerPart::Shape::other && study.parts.size() > 1)
      step.parts.push_back(part.entries);
  }
  study.states_conditions = model.take(step);
  model.first_derived = model.node().facts().size();
  if (const auto& conditions = model.prover.conditions())
    study.stationarity = conditions->stationarity;
  return study.states_conditions;
}

}  // namespace bicert::solver::bnb

#include "solve/global/growing_tree.hpp"

#include "model/input_error.hpp"
#include "solve/bnb/checkpoint.hpp"
#include "solve/bnb/propagators/propagators.hpp"
#include "solve/search/parallel.hpp"

namespace bicert::solver::global {

using namespace bnb;

/// A gap of 0 is closed in exact arithmetic from here. Boxes that are split finer only hinder that.
constexpr double gap_before_exact = 1e-6;

constexpr std::string_view cannot_go_on =
    "the tree to continue has a form that this version cannot go on from; a new tree is grown, and "
    "the one with the better bound is kept";

GrowingTree::GrowingTree(const model::Problem& problem, const PointSearch& points,
                         const GlobalOptions& asked, const BilevelOptions& options,
                         const numeric::Deadline& deadline)
    : problem_(problem),
      points_(points),
      asked_(asked),
      options_(options),
      model_(
          std::make_unique<Formulation>(tree::Subject{&problem}, points.advice(), true, deadline)) {
  begin_search();
}

void GrowingTree::begin_search() {
  search_.reset();
  search_ =
      std::make_unique<TreeSearch>(*model_, resumed_ ? *resumed_ : model_->ledger, points_.oracle(),
                                   asked_.gap == 0 ? gap_before_exact : asked_.gap.get_d(),
                                   options_.seed + asked_.shard, options_.deadline);
}

bool GrowingTree::adopt(tree::Ledger& merged) {
  const std::string& first_steps = merged.root().text();
  if (first_steps.starts_with(model_->first_steps))
    return TreeSearch::can_continue(*model_, merged);
  if (!merged.root().lemmas().empty() || first_steps.empty()) return false;
  std::vector<std::string> steps;
  for (std::size_t at = 0; at < first_steps.size(); at += steps.back().size() + 1) {
    steps.push_back(first_steps.substr(at, first_steps.find('\n', at) - at));
  }
  try {
    auto earlier = std::make_unique<Formulation>(tree::Subject{&problem_}, points_.advice(), steps,
                                                 options_.deadline);
    // Without the conditions it would never close, and with blocks a new tree is far smaller.
    if ((model_->prover.conditions() && !earlier->prover.conditions()) || model_->blocks.size() > 1)
      return false;
    search_.reset();
    model_ = std::move(earlier);
  } catch (const model::TimeLimitError&) {
    return false;
  }
  return true;
}

void GrowingTree::keep_if_valid(const verifier::GlobalClaims& claims,
                                std::vector<std::string>& notices) {
  try {
    const verifier::Bound bound = tree::replay(problem_, claims.tree, options_.deadline);
    if (finished_.tree.empty() || bound > finished_.bound)
      finished_ = {bound, 0, claims.tree, std::nullopt};
    notices.emplace_back(cannot_go_on);
  } catch (const tree::Fault& fault) {
    throw model::InputError(std::string("a certificate to continue has a false step: ") +
                            fault.what());
  } catch (const model::TimeLimitError&) {
    is_cut_short_ = true;
  }
}

void GrowingTree::resume(double best, std::vector<std::string>& notices) {
  std::vector<const verifier::GlobalClaims*> earlier;
  for (const verifier::Certificate& certificate : asked_.from) {
    if (certificate.global && !certificate.global->tree.empty())
      earlier.push_back(&*certificate.global);
  }
  if (earlier.empty()) return;
  const Goal goal{.best = best, .step = search_->weakest().goal.step};
  std::vector<std::unique_ptr<tree::Ledger>> ledgers(earlier.size());
  std::vector<char> is_read(earlier.size());
  search::in_parallel(earlier.size(), [&](std::size_t i) {
    ledgers[i] = std::make_unique<tree::Ledger>(tree::Subject{&problem_});
    try {
      is_read[i] = read_checkpoint(earlier[i]->tree, goal.cutoff(), *ledgers[i],
                                   options_.deadline.before(-reading_grace))
                       ? 1
                       : 0;
    } catch (const tree::Fault&) {
      ledgers[i].reset();
    }
  });
  for (std::size_t i = 0; i < earlier.size(); ++i) {
    if (!ledgers[i]) {
      keep_if_valid(*earlier[i], notices);
      ledgers[i] = std::make_unique<tree::Ledger>(tree::Subject{&problem_});
    } else if (is_read[i] == 0) {
      is_cut_short_ = true;
    }
    if (i > 0) ledgers[0]->merge(std::move(*ledgers[i]));
  }
  if (ledgers[0]->root().text().empty()) return;
  if (is_cut_short_ || !adopt(*ledgers[0])) {
    if (!is_cut_short_) notices.emplace_back(cannot_go_on);
    kept_ = std::move(ledgers[0]);
    return;
  }
  search_.reset();
  resumed_ = std::move(ledgers[0]);
  begin_search();
  search_->set_pseudo_costs(earlier.back()->pseudo_costs);
  if (asked_.shards > 1) search_->keep_share(asked_.shard, asked_.shards);
}

void GrowingTree::start_again() {
  auto fresh = std::make_unique<Formulation>(tree::Subject{&problem_}, points_.advice(), true,
                                             options_.deadline);
  search_->conclude();
  search_.reset();
  tree::Ledger& old = resumed_ ? *resumed_ : model_->ledger;
  if (!kept_ || old.bound() > kept_->bound())
    kept_ = std::make_unique<tree::Ledger>(std::move(old));
  resumed_.reset();
  model_ = std::move(fresh);
  begin_search();
}

void GrowingTree::propagate_root() {
  tree::Ledger& ledger = resumed_ ? *resumed_ : model_->ledger;
  if (!ledger.root().is_open()) return;
  const Relaxation& relaxation = search_->weakest().setup().relaxation;
  tree::Prover prover(ledger, {});
  Domain domain(relaxation);
  domain.attach(&prover);
  propagate_activities(relaxation, domain, Reach::everything, options_.deadline);
}

void GrowingTree::state_claims(GlobalResult& result, bool consume) {
  search_->conclude();
  result.claims.pseudo_costs =
      search_->open_leaves() > 0 ? search_->pseudo_costs() : std::vector<double>();
  if (consume) search_.reset();
  tree::Ledger* best = resumed_ ? resumed_.get() : &model_->ledger;
  if (kept_ && kept_->bound() > best->bound()) best = kept_.get();
  result.claims.bound = best->bound();
  result.claims.tree = best->write(consume);
  if (finished_.bound > result.claims.bound) {
    result.claims.bound = finished_.bound;
    result.claims.tree = finished_.tree;
  }
  result.leaves = std::ranges::count(result.claims.tree, "leaf");
  if (is_cut_short_) keep_unchecked(asked_, result);
}

void keep_unchecked(const GlobalOptions& asked, GlobalResult& result) {
  const verifier::GlobalClaims* best = nullptr;
  for (const verifier::Certificate& earlier : asked.from) {
    if (!earlier.global || earlier.global->tree.empty()) continue;
    if (earlier.global->bound >= (best != nullptr ? best->bound : result.claims.bound))
      best = &*earlier.global;
  }
  if (best == nullptr) return;
  result.claims.tree = best->tree;
  result.claims.pseudo_costs = best->pseudo_costs;
  result.unchecked_bound = best->bound;
  result.notices.emplace_back(
      "the run ended before the tree to continue was checked to its end; the certificate keeps "
      "that tree as it was, and the bound given here is that of the part that was checked");
}

}  // namespace bicert::solver::global

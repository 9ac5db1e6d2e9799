// The part of the tree search for blocks that rows of the leader couple.
#include "solve/bnb/pricing.hpp"
#include "solve/bnb/tree_search.hpp"
#include "solve/search/parallel.hpp"

namespace bicert::solver::bnb {
namespace {

/// The search over a few blocks at a time and the tree of the whole take turns of this length.
constexpr double turn_work = 3e8;
/// Column generation needs about a round for each price, so it serves no more rows than this.
constexpr std::size_t max_priced_rows = 30;
/// The share of the work and of the time that is left, for finding the prices; and a block's work
/// for proving its priced bound.
constexpr double pricing_share = 0.5, priced_lemma_work = 2e8;

}  // namespace

std::vector<double> TreeSearch::joined_point() const {
  std::vector<double> point = surroundings_;
  for (const std::unique_ptr<Unit>& unit : blocks_)
    unit->relaxation.put_into(point, unit->engine.goal.incumbent->values);
  return point;
}

void TreeSearch::price(double work, const numeric::Deadline& deadline) {
  if (model_.coupling.size() > max_priced_rows || !std::isfinite(blocks_best() + blocks_bound()) ||
      oracle_ != nullptr)
    return;
  Pricing pricing(model_, scopes_);
  for (const std::vector<double>& point :
       {joined_point(), has_point() ? best_point() : joined_point()}) {
    std::vector<double> values;
    for (const std::unique_ptr<Unit>& unit : blocks_) {
      std::vector<double> own = unit->relaxation.values_at(point);
      values.push_back(unit->relaxation.complete(own));
    }
    pricing.add_point(point, values);
  }
  conclude();
  std::unique_ptr<tree::Prover> prover =
      recorder_.provers.take(recorder_.ledger, numeric::Deadline());
  prover->go_to(*sequel_);
  const bool pays = pricing.search(*prover, blocks_bound() - offset_, pricing_share * work,
                                   deadline.share(pricing_share));
  pricing_statistics_.add(pricing.statistics());
  pricing_work_ += pricing.statistics().work;
  std::vector<Scope> scopes;
  for (std::size_t b = 0; pays && b < blocks_.size(); ++b)
    scopes.push_back(pricing.priced_scope(*prover, b));
  for (const Scope& scope : scopes) prover->open_lemma(scope.target);
  std::vector<std::pair<Statistics, double>> spent(scopes.size());
  search::in_parallel(scopes.size(), [&](std::size_t b) {
    const Relaxation relaxation(prover->node(), scopes[b]);
    Engine engine({relaxation, model_.study, choose_parts(model_.study, Role::proof)}, &recorder_,
                  b);
    engine.start_at(*sequel_->lemmas()[b]);
    engine.run(priced_lemma_work, deadline);
    spent[b] = {engine.statistics(), engine.work()};
  });
  for (const auto& [statistics, own] : spent) {
    pricing_statistics_.add(statistics);
    pricing_work_ += own;
  }
  prover->go_to(recorder_.ledger.root());
  recorder_.provers.give_back(std::move(prover));
  if (!pays) return;
  // The priced shares are facts of the new sequel, which the tree of the whole takes up as cuts.
  sequel_ = sequel_->children()[0].get();
  std::vector<double> point = surroundings_;
  const std::vector<bool> is_pure = pricing.pure_blocks(point);
  if (block_search_->construct(point, is_pure, deadline))
    whole_->engine.offer(whole_->relaxation.values_at(point));
}

End TreeSearch::run_coupled(double limit, const numeric::Deadline& deadline,
                            const std::function<void()>& on_task) {
  Engine& engine = whole_->engine;
  if (!has_whole_started_ && blocks_best() < infinity && block_search_->fits(joined_point())) {
    engine.offer(whole_->relaxation.values_at(joined_point()));
  }
  for (End end = End::paused;;) {
    if (is_closed()) return End::closed;
    if (end != End::paused || work() >= limit || deadline.expired()) return end;
    const double turn = std::min(turn_work, limit - work());
    if (!has_whole_started_ && !std::exchange(has_priced_, true))
      price(engine.max_node_work, deadline);
    std::vector<double> point = best_point();
    if (!block_search_->is_exhausted(best()) &&
        block_search_->improve(point, has_point(), turn, deadline)) {
      engine.offer(whole_->relaxation.values_at(point));
    }
    if (!std::exchange(has_whole_started_, true)) {
      conclude();
      engine.start_at(*sequel_);
    }
    end = engine.run(turn, deadline, on_task);
  }
}

}  // namespace bicert::solver::bnb

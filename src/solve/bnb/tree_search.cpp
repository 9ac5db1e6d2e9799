#include "solve/bnb/tree_search.hpp"

#include <cmath>

#include "solve/bnb/exact_point.hpp"
#include "solve/search/parallel.hpp"

namespace bicert::solver::bnb {
namespace {

/// Each open block gets this much work in the first round, and twice as much in each later one. So
/// a hard block does not keep the others from their bounds.
constexpr double first_round_work = 2e7, max_round_work = 1e9;
/// So many blocks are solved between two reports of progress.
constexpr std::size_t blocks_per_batch = 512;
/// With coupling rows, the blocks alone get at most this much work each.
constexpr double max_uncoupled_work = 5e8;

}  // namespace

TreeSearch::Unit::Unit(const TreeSearch& search, Recorder& recorder, const Scope& scope,
                       std::uint64_t seed)
    : relaxation(search.model_.node(), scope),
      engine({relaxation, search.model_.study, choose_parts(search.model_.study, Role::proof),
              search.oracle_, &search.surroundings_},
             &recorder, seed) {
  engine.goal.gap = search.gap_;
}

bool TreeSearch::can_continue(const Formulation& model, tree::Ledger& ledger) {
  const auto& lemmas = ledger.root().lemmas();
  if (model.blocks.size() == 1 || ledger.root().is_open()) return true;
  return std::ranges::equal(
      lemmas, model.blocks, {}, [](const auto& lemma) { return lemma->target(); },
      &Formulation::Block::target);
}

TreeSearch::TreeSearch(Formulation& model, tree::Ledger& ledger, const Oracle* oracle, double gap,
                       std::uint64_t seed, const numeric::Deadline& deadline)
    : model_(model),
      programs_(model.study, deadline),
      recorder_{ledger},
      oracle_(oracle),
      gap_(gap),
      surroundings_(model.node().objective()) {
  model.study.programs = &programs_;
  tree::Vertex& root = ledger.root();
  if (model.blocks.size() == 1 || !model.coupling.empty())
    whole_ = std::make_unique<Unit>(*this, recorder_, model.whole_scope(), seed);
  if (model.blocks.size() == 1) {
    whole_->engine.start_at(root);
    has_whole_started_ = true;
    return;
  }
  if (root.is_open()) {
    std::unique_ptr<tree::Prover> prover = recorder_.provers.take(ledger, numeric::Deadline());
    for (const Formulation::Block& block : model.blocks) prover->open_lemma(block.target);
    recorder_.provers.give_back(std::move(prover));
  }
  sequel_ = root.children()[0].get();
  if (model.study.trusts_solutions && !model.study.has_replies(FollowerPart::Comparison::by_search))
    oracle_ = nullptr;
  std::vector<Scope> scopes = model.block_scopes();
  blocks_.resize(scopes.size());
  search::in_parallel(scopes.size(), [&](std::size_t b) {
    blocks_[b] = std::make_unique<Unit>(*this, recorder_, scopes[b], seed + b);
    blocks_[b]->engine.start_at(*root.lemmas()[b]);
  });
  Polynomial rest = model.node().facts()[model.sum_of_blocks].value();
  std::erase_if(rest, [&](const tree::Term& term) {
    return !std::ranges::all_of(term.monomial, [&](Unknown v) { return model.is_held(v); });
  });
  offset_ = -tree::extreme(rest, Side::upper, model.node().box()).approximate();
  if (whole_)
    block_search_.emplace(model, scopes_ = std::move(scopes), whole_->relaxation, gap, seed);
  if (whole_ && !sequel_->is_open()) {
    whole_->engine.start_at(*sequel_);
    has_whole_started_ = true;
  }
}

template <class Visit>
void TreeSearch::for_each_unit(const Visit& visit) const {
  for (const std::unique_ptr<Unit>& unit : blocks_) visit(*unit);
  if (whole_) visit(*whole_);
}

void TreeSearch::keep_share(std::size_t share, std::size_t shares) {
  if (has_whole_started_) return whole_->engine.keep_share(share, shares);
  for (const std::unique_ptr<Unit>& unit : blocks_)
    unit->engine.keep_share(share++ % shares, shares);
}

void TreeSearch::offer(std::span<const double> point, Trust trust) {
  if (trust == Trust::feasible) std::ranges::copy(point, surroundings_.begin());
  for_each_unit([&](Unit& unit) {
    std::vector<double> values = unit.relaxation.values_at(point);
    unit.relaxation.complete(values);
    const auto is_whole = [&](int j) { return fractionality(values[j]) == 0; };
    if (trust == Trust::feasible || (unit.relaxation.is_feasible(values) &&
                                     std::ranges::all_of(unit.relaxation.integers, is_whole))) {
      unit.engine.offer(std::move(values));
    }
  });
}

void TreeSearch::want_below(double value) {
  if (!blocks_.empty() || !whole_->engine.goal.is_improved_by(value)) return;
  whole_->engine.goal.best = value;
  whole_->engine.goal.incumbent.reset();
}

void TreeSearch::forget_best() {
  for_each_unit([](Unit& unit) {
    unit.engine.goal.best = infinity;
    unit.engine.goal.incumbent.reset();
  });
}

void TreeSearch::correct_best(double value) {
  if (whole_) whole_->engine.goal.best = value;
}

double TreeSearch::blocks_bound() const {
  double sum = offset_;
  for (const std::unique_ptr<Unit>& unit : blocks_) {
    if (unit->engine.bound() == infinity) return infinity;
    sum += unit->engine.bound();
  }
  return sum;
}

double TreeSearch::blocks_best() const {
  double sum = offset_;
  for (const std::unique_ptr<Unit>& unit : blocks_) sum += unit->engine.goal.best;
  return sum;
}

bool TreeSearch::has_point() const {
  return whole_ ? whole_->engine.goal.incumbent != nullptr : blocks_best() < infinity;
}
double TreeSearch::best() const { return whole_ ? whole_->engine.goal.best : blocks_best(); }
double TreeSearch::bound() const {
  return has_whole_started_ ? whole_->engine.bound() : blocks_bound();
}

bool TreeSearch::is_closed() const {
  const Goal goal{.best = best(), .gap = gap_};
  return bound() >= goal.threshold();
}

std::vector<double> TreeSearch::best_point() const {
  std::vector<double> point = surroundings_;
  for_each_unit([&](const Unit& unit) {
    if (unit.engine.goal.incumbent)
      unit.relaxation.put_into(point, unit.engine.goal.incumbent->values);
  });
  return point;
}

End TreeSearch::run_blocks(double limit, const numeric::Deadline& deadline,
                           const std::function<void()>& on_task) {
  for (;;) {
    if (blocks_bound() == infinity || (!whole_ && is_closed())) return End::closed;
    std::vector<Unit*> open;
    for (const std::unique_ptr<Unit>& unit : blocks_) {
      if (unit->end == End::paused && (!whole_ || unit->engine.work() < max_uncoupled_work))
        open.push_back(unit.get());
    }
    // The blocks' shares may cancel, so that their own gaps are too wide for the sum.
    const double each =
        gap_ * std::max(1.0, std::abs(blocks_best())) / static_cast<double>(blocks_.size());
    if (open.empty() && (whole_ || !(each < blocks_[0]->engine.goal.absolute_gap))) {
      return std::ranges::all_of(blocks_, [](const auto& unit) { return unit->end == End::closed; })
                 ? End::closed
                 : End::stalled;
    }
    if (open.empty()) {
      for_each_unit([&](Unit& unit) {
        unit.engine.goal.absolute_gap = each;
        unit.end = End::paused;
      });
      continue;
    }
    if (bytes() >= max_tree_bytes) return End::full;
    const double left = limit - work();
    if (!(left > 0) || deadline.expired()) return End::paused;
    round_work_ = std::clamp(2 * round_work_, first_round_work, max_round_work);
    const double work =
        std::min(round_work_, std::max(first_round_work, left / static_cast<double>(open.size())));
    for (std::size_t first = 0; first < open.size(); first += blocks_per_batch) {
      search::in_parallel(std::min(blocks_per_batch, open.size() - first), [&](std::size_t i) {
        Unit& unit = *open[first + i];
        unit.end = unit.engine.run(work, deadline);
        unit.engine.rest();
      });
      if (on_task) on_task();
    }
  }
}

End TreeSearch::run(double work, double max_work, const numeric::Deadline& deadline,
                    const std::function<void()>& on_task) {
  for_each_unit([&](Unit& unit) { unit.engine.max_node_work = max_work; });
  if (blocks_.empty()) return whole_->engine.run(work, deadline, on_task);
  const double limit = this->work() + work;
  const End end = has_whole_started_ ? End::closed : run_blocks(limit, deadline, on_task);
  if (!whole_ || end == End::paused || end == End::full) return end;
  return run_coupled(limit, deadline, on_task);
}

bool TreeSearch::close_exactly(const Number& value, std::span<const std::optional<Number>> point,
                               double work, const numeric::Deadline& deadline) {
  const auto close = [&](Unit& unit, const std::optional<Number>& goal, double share) {
    std::vector<std::optional<Number>> by_column;
    by_column.reserve(unit.relaxation.unknowns);
    for (int j = 0; j < unit.relaxation.unknowns; ++j)
      by_column.push_back(point[unit.relaxation.unknown_of(j)]);
    const bool is_closed =
        goal && unit.engine.close_exactly(*goal, std::move(by_column), share, deadline);
    unit.engine.rest();
    return is_closed;
  };
  if (has_whole_started_) return close(*whole_, value, work);
  std::atomic<bool> are_closed = true;
  search::in_parallel(blocks_.size(), [&](std::size_t b) {
    const double share = std::max(first_round_work, work / static_cast<double>(blocks_.size()));
    if (!close(*blocks_[b], point[model_.blocks[b].target], share)) are_closed = false;
  });
  return are_closed;
}

void TreeSearch::conclude() {
  if (sequel_ == nullptr || !sequel_->is_open()) return;
  std::unique_ptr<tree::Prover> prover =
      recorder_.provers.take(recorder_.ledger, numeric::Deadline());
  prover->go_to(*sequel_);
  prover->use_lemmas();
  const tree::Node& node = prover->node();
  const Polynomial rest =
      tree::sum(node.facts()[model_.sum_of_blocks].value(), tree::unknown(node.objective()), -1);
  const tree::End highest = tree::extreme(rest, Side::upper, node.box());
  if (!node.is_empty() && highest.is_finite() &&
      tree::End(-highest.value) > node.range(node.objective()).low) {
    // A sum of many fractions may be too long to write.
    const bool is_long = highest.value.bits() > tree::max_number_characters;
    prover->take(
        tree::Tighten{node.objective(),
                      Side::lower,
                      loosened(-highest.value, Side::lower, is_long ? value_accuracy / 16 : 0),
                      {{1, model_.sum_of_blocks}}});
    prover->commit();
  }
  prover->go_to(recorder_.ledger.root());
  recorder_.provers.give_back(std::move(prover));
}

bool TreeSearch::is_stale() const {
  bool is_stale = false;
  for_each_unit([&](const Unit& unit) { is_stale = is_stale || unit.engine.is_stale(); });
  return is_stale;
}

std::size_t TreeSearch::open_leaves() const {
  if (has_whole_started_) return whole_->engine.open_leaves();
  std::size_t count = 0;
  for_each_unit([&](const Unit& unit) { count += unit.engine.open_leaves(); });
  return is_closed() ? 0 : std::max<std::size_t>(count, 1);
}

double TreeSearch::work() const {
  double sum = block_search_ ? block_search_->statistics().work : 0;
  sum += pricing_work_;
  for_each_unit([&](const Unit& unit) { sum += unit.engine.work(); });
  return sum;
}

std::size_t TreeSearch::bytes() const {
  std::size_t sum = 0;
  for_each_unit([&](const Unit& unit) { sum += unit.engine.bytes(); });
  return sum;
}

Statistics TreeSearch::statistics() const {
  Statistics all = model_.statistics;
  for_each_unit([&](const Unit& unit) { all.add(unit.engine.statistics()); });
  if (block_search_) all.add(block_search_->statistics());
  all.add(pricing_statistics_);
  return all;
}

std::size_t TreeSearch::size() const {
  std::size_t largest = 0;
  for_each_unit([&](const Unit& unit) {
    if (blocks_.empty() || &unit != whole_.get())
      largest = std::max(largest, unit.relaxation.rows.size() + unit.relaxation.columns());
  });
  return largest;
}

std::vector<double> TreeSearch::pseudo_costs() const {
  return whole_ ? whole_->engine.known.costs.numbers() : std::vector<double>();
}

void TreeSearch::set_pseudo_costs(std::span<const double> numbers) {
  if (whole_) whole_->engine.known.costs = PseudoCosts::from(numbers);
}

const Engine& TreeSearch::weakest() const {
  if (has_whole_started_) return whole_->engine;
  const auto gap = [](const std::unique_ptr<Unit>& unit) {
    return std::min(unit->engine.goal.best, largest_in_a_cut) - unit->engine.bound();
  };
  return (*std::ranges::max_element(blocks_, {}, gap))->engine;
}

}  // namespace bicert::solver::bnb

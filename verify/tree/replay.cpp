#include "verify/tree/replay.hpp"

#include <future>

#include "model/input_error.hpp"
#include "numeric/environment.hpp"
#include "verify/tree/sums.hpp"
#include "verify/tree/translate.hpp"

namespace bicert::verifier::tree {
namespace {

void demand_unknown(const Node& node, Unknown v) {
  if (v >= node.size()) throw Fault("an index is out of range");
}

Bound replay_share(const Subject& subject, std::span<const std::string> steps,
                   const numeric::Deadline& deadline, Box around, std::size_t share,
                   std::size_t shares) {
  constexpr std::size_t run = 61;  // steps in a row for one thread; odd, as trees repeat in twos
  const numeric::DefaultEnvironment environment;
  Node node(subject);
  node.deadline = deadline;
  Replay replay(node, node.objective(), true, around);
  for (std::size_t i = 0; i < steps.size(); ++i) {
    node.mind_deadline();
    const Reading reading = i / run % shares == share ? Reading::whole : Reading::conclusion;
    try {
      replay.take(read_step(node, steps[i], reading), reading);
    } catch (const Fault& fault) {
      throw Fault("step " + std::to_string(i + 1) + " of its tree fails: " + fault.what());
    }
  }
  if (!replay.is_finished()) throw Fault("its tree ends before its last leaf");
  return replay.bound().bound();
}

}  // namespace

void enter(Node& node, const Branch& branch, std::size_t child) {
  match(
      branch,
      [&](const Either& either) {
        if (either.pair >= node.pairs().size() || either.member > 1) {
          throw Fault("an index is out of range");
        }
        node.make_zero(node.pairs()[either.pair][(either.member + child) % 2]);
      },
      [&](const Split& split) {
        demand_unknown(node, split.v);
        const Side side = child == 0 ? split.side : opposite(split.side);
        // If both children of an integer are closed, the value goes to the lower one.
        const bool open = split.open ? child == 0 : side == Side::lower && node.is_integer(split.v);
        node.narrow(split.v, side, {split.value, open});
      });
}

void Replay::take(const Step& step, Reading reading) {
  if (finished_) throw Fault("it comes after the last leaf");
  const bool is_first =
      std::holds_alternative<Definition>(step) || std::holds_alternative<StateModel>(step);
  if (!is_first && node_.statement() == nullptr) throw Fault("the model is not stated");
  const bool check = reading == Reading::whole && !node_.is_empty();
  match(
      step, [&](const Definition& definition) { define(definition); },
      [&](const StateModel&) { state(step); }, [&](const StateOptimality&) { state(step); },
      [&](const AddFact& added) {
        Signed total = node_.is_empty() ? Signed{{}, Sign::zero} : add_up(node_, added.terms);
        node_.add_fact(merged(std::move(total.terms)), total.sign);
      },
      [&](const Tighten& bound) {
        demand_unknown(node_, bound.v);
        if (check &&
            !excludes(node_, add_up(node_, bound.terms).terms, bound.v, bound.side, bound.value)) {
          throw Fault("its sum does not give that bound");
        }
        node_.narrow(bound.v, bound.side, bound.value);
      },
      [&](const Refute& refuted) {
        if (check &&
            !is_negative(extreme(add_up(node_, refuted.terms).terms, Side::upper, node_.box()))) {
          throw Fault("its sum is not negative on the box");
        }
        node_.make_empty();
      },
      [&](const Branch& branch) {
        wait(branch);
        enter(node_, branch, 0);
      },
      [&](const Lemma& lemma) {
        demand_unknown(node_, lemma.v);
        wait(std::nullopt);
        lemmas_.push_back({lemma});
      },
      [&](const Leaf&) { end_leaf(); });
}

void Replay::define(const Definition& definition) {
  if (definition.function == Function::none) throw Fault("the function is unknown");
  if (node_.statement() != nullptr && !definition.is_sum()) {
    throw Fault("a function is defined after the model");
  }
  demand_unknowns(node_, definition.sum);
  demand_unknown(node_, definition.argument);
  node_.define(definition);
}

/// These fix the value of each unknown once and for all, so the rest of the tree must lie below.
void Replay::state(const Step& step) {
  if (!may_state_ || !waiting_.empty()) throw Fault("it comes while another node waits");
  const auto* const optimality = std::get_if<StateOptimality>(&step);
  if (optimality == nullptr) {
    if (node_.statement() != nullptr) throw Fault("the model is stated twice");
    return state_model(node_);
  }
  if (node_.is_empty()) throw Fault("it needs a node that is not empty");
  if (conditions_) throw Fault("the conditions are stated twice");
  conditions_ = state_optimality(node_, *optimality);
}

void Replay::wait(std::optional<Branch> branch) {
  within(waiting_.size() + 1, max_depth, "the depth of its tree");
  waiting_.push_back({std::move(branch), node_.mark()});
}

void Replay::end_leaf() {
  if (lemmas_.empty()) {
    if (counts()) bound_ = std::min(bound_, node_.range(target_).low);
  } else if (!node_.is_empty()) {
    auto& [lemma, weakest] = lemmas_.back();
    const End& end = node_.range(lemma.v)[lemma.side];
    if (!weakest || is_tighter(*weakest, end, lemma.side)) weakest = end;
  }
  finished_ = waiting_.empty();
  if (finished_) return;
  const Waiting next = std::move(waiting_.back());
  waiting_.pop_back();
  node_.undo(next.mark);
  if (next.branch) return enter(node_, *next.branch, 1);
  const OpenLemma done = std::move(lemmas_.back());
  lemmas_.pop_back();
  if (done.weakest) {
    node_.narrow(done.lemma.v, done.lemma.side, *done.weakest);
  } else {
    node_.make_empty();
  }
}

bool Replay::counts() const {
  for (Unknown v = 0; v < around_.size(); ++v) {
    if (node_.range(v).high < around_[v].low || node_.range(v).low > around_[v].high) return false;
  }
  return !node_.is_empty();
}

Bound replay(const model::Problem& problem, std::span<const std::string> steps,
             const numeric::Deadline& deadline, int threads, Box around) {
  if (steps.empty()) return {};
  constexpr std::size_t steps_worth_a_thread = 500;
  const Subject subject{&problem};
  const std::size_t shares =
      std::clamp<std::size_t>(steps.size() / steps_worth_a_thread, 1, std::max(threads, 1));
  std::vector<std::future<Bound>> others;
  for (std::size_t share = 1; share < shares; ++share) {
    others.push_back(std::async(std::launch::async, replay_share, std::cref(subject), steps,
                                std::cref(deadline), around, share, shares));
  }
  Bound bound = replay_share(subject, steps, deadline, around, 0, shares);
  for (std::future<Bound>& other : others) other.get();
  return bound;
}

Bound replay_reply(const model::Problem& problem, std::size_t follower,
                   std::span<const Rational> point, std::span<const std::string> steps,
                   const numeric::Deadline& deadline) {
  if (steps.empty()) return {};
  if (follower >= problem.followers.size() || point.size() != problem.n() + problem.m()) {
    throw Fault("the point does not fit the model");
  }
  return replay_share({&problem, follower, {point.begin(), point.end()}}, steps, deadline, {}, 0,
                      1);
}

}  // namespace bicert::verifier::tree

#include "verify/tree/replay.hpp"

#include <future>

#include "model/input_error.hpp"
#include "numeric/environment.hpp"
#include "verify/tree/follower.hpp"
#include "verify/tree/sums.hpp"
#include "verify/tree/translate.hpp"

namespace bicert::verifier::tree {
namespace {

Bound replay_share(const model::Problem& problem, std::span<const std::string> steps,
                   const numeric::Deadline& deadline, std::span<const Range> around,
                   std::size_t share, std::size_t shares) {
  constexpr std::size_t run = 61;  // steps in a row for one thread; odd, as trees repeat in twos
  const numeric::DefaultEnvironment environment;
  Replay replay(problem, deadline, around);
  for (std::size_t i = 0; i < steps.size(); ++i) {
    try {
      replay.take(steps[i], i / run % shares == share);
    } catch (const Fault& fault) {
      throw Fault("step " + std::to_string(i + 1) + " of its tree fails: " + fault.what());
    }
  }
  if (!replay.is_finished()) throw Fault("its tree ends before its last leaf");
  return replay.bound();
}

}  // namespace

bool is_branch(std::string_view step) {
  return step.starts_with("below ") || step.starts_with("above ") || step.starts_with("either ");
}

void enter(Node& node, std::string_view branch, int child) {
  Words words(branch);
  const std::string_view kind = words.next();
  if (kind == "either") {
    const Pair pair = node.pairs()[read_index(words.next(), node.pairs().size())];
    node.make_zero(pair[(read_index(words.next(), 2) + child) % 2]);
  } else {
    const Unknown v = read_unknown(node, words.next());
    const Rational value = read_number(words.next());
    if ((kind == "below") == (child == 0)) {
      node.narrow(v, Side::upper, value);
    } else {
      node.narrow(v, Side::lower, node.is_integer(v) ? Rational(floor_of(value) + 1) : value);
    }
  }
  words.finish();
}

void derive(Node& node, std::string_view step, bool check) {
  Words words(step);
  const std::string_view kind = words.next();
  check = check && !node.is_empty();
  if (kind == "empty") {
    if (check && node.extreme(add_up(node, words).value, Side::upper) >= Bound(0)) {
      throw Fault("its sum is not negative on the box");
    }
    return node.make_empty();
  }
  if (kind != "lower" && kind != "upper") throw Fault("it is of an unknown kind");
  const Side side = kind == "lower" ? Side::lower : Side::upper;
  const Unknown v = read_unknown(node, words.next());
  Rational value = read_number(words.next());
  if (check && !excludes(node, add_up(node, words).value, v, side, value)) {
    throw Fault("its sum does not give that bound");
  }
  node.narrow(v, side, std::move(value));
}

void Replay::take(std::string_view step, bool check) {
  if (deadline_.expired()) throw model::TimeLimitError("the time limit was reached");
  if (finished_) throw Fault("it comes after the last leaf");
  Words words(step);
  const std::string_view kind = words.next();
  if (kind == "let" || kind == "model" || kind == "optimality" || kind == "sum") {
    return state(kind, words);
  }
  if (!node_.follower) throw Fault("the model is not stated");
  if (is_branch(step)) {
    if (waiting_.size() == max_depth) {
      throw model::LimitError("the depth of its tree is past the limit of 10,000");
    }
    waiting_.push_back({step, node_.mark()});
    return enter(node_, step, 0);
  }
  if (step != "leaf") return derive(node_, step, check);

  if (counts()) bound_ = std::min(bound_, node_.range(node_.objective()).low);
  finished_ = waiting_.empty();
  if (finished_) return;
  node_.undo(waiting_.back().mark);
  enter(node_, waiting_.back().branch, 1);
  waiting_.pop_back();
}

bool Replay::counts() const {
  for (Unknown v = 0; v < around_.size(); ++v) {
    if (node_.range(v).high < around_[v].low || node_.range(v).low > around_[v].high) return false;
  }
  return !node_.is_empty();
}

/// What these steps add is never undone, so all the rest of the tree must lie below them.
void Replay::state(std::string_view kind, Words& words) {
  if (!waiting_.empty()) throw Fault("it states something new while another node waits");
  const bool has_model = node_.follower.has_value();
  if (kind == "let") {
    Definition definition = read_definition(node_, words);
    if (has_model && !definition.is_sum()) throw Fault("a function is defined after the model");
    node_.define(std::move(definition));
  } else if (kind == "model") {
    words.finish();
    if (has_model) throw Fault("the model is stated twice");
    state_model(node_, deadline_);
  } else if (!has_model || node_.is_empty()) {
    throw Fault("it needs the model, and a node that is not empty");
  } else if (kind == "sum") {
    auto [value, sign] = add_up(node_, words);
    node_.add_fact(std::move(value), sign);
  } else {
    words.finish();
    if (std::exchange(has_optimality_, true)) throw Fault("the conditions are stated twice");
    state_optimality(node_, deadline_);
  }
}

Bound replay(const model::Problem& problem, std::span<const std::string> steps,
             const numeric::Deadline& deadline, int threads, std::span<const Range> around) {
  if (steps.empty()) return {};
  constexpr std::size_t steps_worth_a_thread = 500;
  const std::size_t shares =
      std::clamp<std::size_t>(steps.size() / steps_worth_a_thread, 1, std::max(threads, 1));
  std::vector<std::future<Bound>> others;
  for (std::size_t share = 1; share < shares; ++share) {
    others.push_back(std::async(std::launch::async, replay_share, std::cref(problem), steps,
                                std::cref(deadline), around, share, shares));
  }
  Bound bound = replay_share(problem, steps, deadline, around, 0, shares);
  for (std::future<Bound>& other : others) other.get();
  return bound;
}

}  // namespace bicert::verifier::tree

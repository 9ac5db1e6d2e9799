// Trees written as text, and what the verifier makes of them.
#pragma once

#include <string>
#include <vector>

#include "model/read/reader.hpp"
#include "verify/tree/replay.hpp"

namespace bicert::trees {

namespace tree = verifier::tree;
using Lines = std::vector<std::string>;

/// A model without a follower gets one with no variable and no row, which the notation refuses.
inline model::Problem problem_of(const std::string& text) {
  if (text.find("follower") != std::string::npos) return model::read_model(text, "model").problem;
  model::Problem problem =
      model::read_model(text + "follower: var idle; minimize f: 0;", "model").problem;
  problem.followers[0].variables.clear();
  return problem;
}

/// The bound as text, or where the tree is void: "step 3", counted from 1, or "cut short".
template <class Replay>
std::string outcome_of(const Replay& replay) {
  try {
    return replay().text();
  } catch (const tree::Fault& fault) {
    std::string message = fault.what();
    if (message.starts_with("step ")) return message.substr(0, message.find(" of"));
    return message.ends_with("before its last leaf") ? "cut short" : message;
  }
}

inline std::string replayed(const std::string& model, const Lines& steps, tree::Box around = {}) {
  return outcome_of([&] { return tree::replay(problem_of(model), steps, {}, 1, around); });
}

/// With another step of that number, counted from 1.
inline Lines with(Lines steps, std::size_t number, const std::string& step) {
  steps.at(number - 1) = step;
  return steps;
}

inline std::string text_of(const tree::Step& step) {
  std::string text;
  tree::write_step(step, text);
  return text;
}

/// Such as "(0, 1.5]", or "empty" if the node is.
inline std::string range_in(const tree::Node& node, tree::Unknown v) {
  if (node.is_empty()) return "empty";
  const auto& [low, high] = node.range(v);
  return (low.open || !low.is_finite() ? "(" : "[") + low.bound().text() + ", " +
         high.bound().text() + (high.open || !high.is_finite() ? ")" : "]");
}

/// The node that the first steps of a tree lead to.
class After {
 public:
  After(const std::string& model, const Lines& steps)
      : problem_(problem_of(model)), node_({&problem_}) {
    tree::Replay replay(node_, node_.objective(), true);
    for (const std::string& step : steps) replay.take(tree::read_step(node_, step));
  }

  const tree::Node& node() const { return node_; }
  std::string range(tree::Unknown v) const { return range_in(node_, v); }
  /// In the grammar of steps.
  std::string fact(std::size_t k) const {
    const std::string step =
        text_of(tree::Definition{tree::Function::sum, node_.facts().at(k).value()});
    return step.substr(step.rfind(' ') + 1);
  }

 private:
  model::Problem problem_;
  tree::Node node_;
};

/// v2 is F, and the optimum is 1. f0 is F - x - u, f1 is the row, and f2 to f5 are the bounds.
inline constexpr const char* plane =
    "leader: var x >= 0, <= 2; var u >= 0, <= 2; minimize F: x + u; c: x + u >= 1;";

/// Numbered likewise. The optimum is -1, and that of the relaxation -3/2.
inline constexpr const char* knapsack =
    "leader: var x binary; var y binary; minimize F: -x - y; c: 2*x + 2*y <= 3;";

/// The reply is y = max(x, 0). v2 is the multiplier, and v3 is F. f1 and f2 bound x, f3 is y >= 0;
/// after `optimality` f4 is w >= 0, and f5 is stationarity.
inline constexpr const char* hinge =
    "leader: var x >= -1, <= 1; minimize F: x - 3*y;"
    "follower: var y >= 0; minimize f: (y - x)^2/2;";

}  // namespace bicert::trees

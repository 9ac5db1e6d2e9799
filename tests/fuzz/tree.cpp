// The first line chooses a model, and each further line is a step of a tree. Any steps are either
// refused, or prove a bound that is not above the model's optimum. A step that was read can be
// written, and that text reads as the same step.
#include <array>
#include <cstdint>
#include <cstdlib>

#include "model/input_error.hpp"
#include "model/read/reader.hpp"
#include "verify/tree/replay.hpp"

namespace {

using namespace bicert;
namespace tree = verifier::tree;

struct Known {
  Known(const char* text, int value)
      : problem(model::read_model(text, "model").problem), optimum(numeric::Rational(value)) {}
  model::Problem problem;
  verifier::Bound optimum;
};

const Known& model_for(char letter) {
  static const std::array<Known, 5> models{{
      {"leader: var x >= -1, <= 1; minimize F: x - 3*y;"
       "follower: var y >= 0; minimize f: (y - x)^2/2;",
       -2},
      {"leader: var x integer, >= 0, <= 4; minimize F: y - x;"
       "follower: var y integer, >= 0, <= 5; maximize f: y; c: y <= x;",
       0},
      {"leader: var x >= 0, <= 2; minimize F: exp(x) + y;"
       "follower: var y; minimize f: abs(y);",
       1},
      {"leader: minimize F: -y - u;"
       "follower: var y; var u; minimize f: y + u; a: y^2 <= 1; b: u^2 <= 0;",
       1},
      {"leader: minimize F: p + q;"
       "follower a: var p >= 0; maximize f: p*(12 - p - q);"
       "follower b: var q >= 0; maximize h: q*(12 - p - q);",
       8},
  }};
  return models[static_cast<unsigned char>(letter - '0') % models.size()];
}

std::string text_of(const tree::Step& step) {
  std::string text;
  tree::write_step(step, text);
  return text;
}

void follow(const tree::Subject& subject, std::string_view lines, const verifier::Bound& highest) {
  try {
    tree::Node node(subject);
    node.deadline = numeric::Deadline(1);
    tree::Replay replay(node, node.objective(), true);
    while (!lines.empty() && !replay.is_finished() && !node.deadline.expired()) {
      const std::string_view line = lines.substr(0, lines.find('\n'));
      lines.remove_prefix(std::min(line.size() + 1, lines.size()));
      const tree::Step step = tree::read_step(node, line);
      const std::string text = text_of(step);
      std::string again;
      try {
        again = text_of(tree::read_step(node, text));
      } catch (const tree::Fault&) {
        // Only the replay refuses a reply with no entry, so that must fail next.
        replay.take(step);
        std::abort();
      }
      if (again != text) std::abort();
      replay.take(step);
    }
    if (replay.is_finished() && replay.bound().bound() > highest) std::abort();
  } catch (const tree::Fault&) {
    return;
  } catch (const model::LimitError&) {
    return;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  if (input.size() < 2) return 0;
  const std::string_view steps = input.substr(2);
  if (input[0] == 'r') {  // the follower's own problem at x = 3, where its best value is -3
    follow({&model_for('1').problem, 0, {3, 0}}, steps, numeric::Rational(-3));
  } else {
    follow({&model_for(input[0]).problem}, steps, model_for(input[0]).optimum);
  }
  return 0;
}

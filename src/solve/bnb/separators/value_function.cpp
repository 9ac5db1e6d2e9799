// f(x, y) <= f(x, z), for a reply z that is feasible on the whole node. With a constant z that is
// the value-function cut. With a z that drops what the leader forbids it is the interdiction cut of
// Fischetti, Ljubic, Monaci and Sinnl (2019), and with y plus a step, an improving direction.
#include "solve/bnb/separators/separators.hpp"
#include "solve/follower/replies.hpp"

namespace bicert::solver::bnb {
namespace {

/// For each part and round. More would mostly say the same.
constexpr std::size_t max_reply_cuts = 2;

class ValueFunctionCuts : public Separator {
 public:
  using Separator::Separator;

  void separate(Cuts& cuts) override {
    for (const int part : at.parts) {
      if (at.study.parts[part].replies == FollowerPart::Comparison::none || at.domain.is_empty())
        continue;
      if (!from_pool(part, cuts) && at.replies().learn(part)) from_pool(part, cuts);
    }
  }

 private:
  bool from_pool(int part, Cuts& cuts) {
    std::size_t count = 0;
    for (const Replies::Violated& violated : at.replies().violated(part)) {
      if (violated.open_conditions > 0 || count == max_reply_cuts || at.domain.is_empty()) break;
      const std::optional<tree::Reply> reply = factor_of(at, *violated.rule);
      if (!reply) continue;
      const Form& loss = violated.rule->loss;
      if (loss.entries.empty()) {
        count += at.domain.refute([&] {
          return Summands{{1, 0, tree::factors_of({*reply})}};
        })
                     ? 1
                     : 0;
      } else if (CutRef cut = derive_cut(at, {*reply}, loss)) {
        cuts.push_back(std::move(cut));
        ++count;
      }
      at.replies().note_use(violated);
    }
    return count > 0;
  }
};

}  // namespace

CutRef derive_cut(Context& at, std::vector<tree::Factor> factors, Form form) {
  constexpr double work_per_reply_term = 150;
  if (!at.records()) return finished({std::move(form), {1}, false, Cut::Life::pooled});
  const tree::Node& node = at.domain.prover()->node();
  const std::size_t fact = node.facts().size();
  at.domain.work += work_per_reply_term * static_cast<double>(form.entries.size());
  if (!at.domain.take(tree::AddFact{{{1, 0, tree::factors_of(std::move(factors))}}}))
    return nullptr;
  return cut_from_fact(at.relaxation, node, fact, 1, Cut::Life::pooled);
}

std::unique_ptr<Separator> make_value_function_cuts(Context& at) {
  return std::make_unique<ValueFunctionCuts>(at);
}

}  // namespace bicert::solver::bnb

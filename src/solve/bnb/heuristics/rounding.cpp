// Simple rounding (Achterberg, 2007, section 9.1): each fractional integer goes the way in which no
// row can be violated. That serves packing and covering problems.
#include <cmath>

#include "solve/bnb/heuristics/heuristics.hpp"

namespace bicert::solver::bnb {
namespace {

class Rounding : public Heuristic {
 public:
  explicit Rounding(Context& context)
      : Heuristic(context), is_locked_(context.relaxation.columns()) {
    for (const int k : at.relaxation.rows) {
      const Relaxation::Fact& fact = at.relaxation.facts[k];
      const auto is_derived = [&](const lp::Entry& entry) {
        return entry.column == at.relaxation.target ||
               (entry.column < at.relaxation.unknowns && at.relaxation.is_defined[entry.column]);
      };
      if (std::ranges::any_of(fact.form.entries, is_derived)) continue;
      for (const auto& [column, value] : fact.form.entries) {
        is_locked_[column][value > 0 ? 0 : 1] = true;
        if (fact.sign == Sign::zero) is_locked_[column] = {true, true};
      }
    }
  }

  void search(double /*work*/) override {
    std::vector<double> point(at.solution().begin(),
                              at.solution().begin() + at.relaxation.unknowns);
    for (const int j : at.relaxation.integers) {
      if (at.relaxation.is_defined[j] || fractionality(point[j]) <= integrality_tolerance) continue;
      if (is_locked_[j][0] && is_locked_[j][1]) return;
      point[j] = is_locked_[j][0] ? std::ceil(point[j]) : std::floor(point[j]);
    }
    at.offer(point);
  }

 private:
  std::vector<std::array<bool, 2>> is_locked_;  // downward, upward
};

}  // namespace

std::unique_ptr<Heuristic> make_rounding(Context& at) {
  return at.relaxation.integers.empty() ? nullptr : std::make_unique<Rounding>(at);
}

}  // namespace bicert::solver::bnb

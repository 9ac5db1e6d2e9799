// The cut f(x, y) <= f(x, z) for a nonconvex follower (Mitsos, Lemonidis and Barton, 2008). The
// local search finds z at one x. It then follows its active affine rows as x moves, and is moved
// away from the other rows until they hold on the whole box.
#include <cmath>

#include "model/input_error.hpp"
#include "solve/bnb/separators/separators.hpp"
#include "solve/follower/reply_rule.hpp"
#include "verify/tree/replies.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::solver::bnb {
namespace {

/// At a minimizer an error in z costs its square, so this one is lost in the simplex tolerance.
constexpr double reply_accuracy = 1e-6;
/// The first z is the simplest fraction this near, which is often the exact reply.
constexpr double simplest_reach = reply_accuracy / 64;
/// Each move goes this much farther than a linear model asks, since the rows may curve.
constexpr double overshoot = 1.25;
constexpr int max_moves = 6;
constexpr double work_per_row = 5000, work_per_search = 100'000;

class FittedReplyCuts : public Separator {
 public:
  using Separator::Separator;

  void separate(Cuts& cuts) override {
    if (!at.records() || !at.is_complementary()) return;
    const model::Problem& problem = at.study.node->problem();
    at.domain.work += work_per_search * static_cast<double>(problem.m());
    const std::vector<std::vector<double>> found =
        at.setup.oracle->replies(at.whole_point(at.solution()));
    for (const int index : at.parts) {
      const FollowerPart& part = at.study.parts[index];
      if (part.replies != FollowerPart::Comparison::by_search || !part.is_polynomial) continue;
      for (const std::vector<double>& y : found) {
        std::vector<double> z;
        z.reserve(part.entries.size());
        for (const Unknown v : part.entries) z.push_back(y[v - problem.n()]);
        if (CutRef cut = cut_by(part, z)) {
          cuts.push_back(std::move(cut));
          break;
        }
      }
    }
  }

 private:
  static bool is_usable(const std::vector<double>& z) {
    return std::ranges::all_of(z, [](double entry) { return std::isfinite(2 * entry); });
  }

  const tree::Fact& row(std::size_t j) const {
    return at.study.node->facts()[at.study.node->statement()->first_row + j];
  }

  /// At the solution, with z for the part's entries.
  double value_of(const Polynomial& p, const FollowerPart& part,
                  const std::vector<double>& z) const {
    std::vector<double> values(at.solution().begin(),
                               at.solution().begin() + at.relaxation.unknowns);
    for (std::size_t k = 0; k < z.size(); ++k)
      values[at.relaxation.column_of(part.entries[k])] = z[k];
    at.relaxation.complete(values);
    return at.relaxation.formula_of(p).value_or(Formula()).at(values);
  }

  CutRef cut_by(const FollowerPart& part, const std::vector<double>& z) {
    const std::optional<Form> objective = at.relaxation.form_of(part.objective);
    if (!objective || !is_usable(z) ||
        !(value_of(part.objective, part, z) < objective->at(at.solution())))
      return nullptr;
    try {
      // With fewer rows followed, z may stay inside the others on a wider box.
      for (const bool follows_inequalities : {true, false}) {
        std::vector<std::size_t> followed = part.rows;
        std::erase_if(followed, [&](std::size_t j) {
          return row(j).sign != Sign::zero &&
                 (!follows_inequalities || value_of(row(j).value(), part, z) > reply_accuracy);
        });
        if (CutRef cut = fit(part, z, followed)) return cut;
      }
    } catch (const model::LimitError&) {
      return nullptr;
    }
    return nullptr;
  }

  CutRef fit(const FollowerPart& part, std::vector<double> z,
             const std::vector<std::size_t>& followed) {
    const tree::Node& node = at.domain.prover()->node();
    for (int move = 0; move < max_moves; ++move) {
      at.domain.work += work_per_row * static_cast<double>(part.rows.size() + 1);
      std::vector<Number> constants;
      constants.reserve(z.size());
      for (const double entry : z)
        constants.push_back(
            simplest_near(entry, move == 0 ? simplest_reach : reply_accuracy * reply_accuracy));
      tree::Reply reply{following(node, part, constants, followed)};
      const tree::AtReply at_z = tree::evaluate_at(node, reply.entries);
      bool holds = true;
      for (const auto& [j, slack] : at_z.slacks) {
        const tree::End lowest = tree::extreme(slack, Side::lower, node.box());
        if (slack.empty() || slack == row(j).value() ||
            (lowest.sign() >= 0 && row(j).sign != Sign::zero))
          continue;
        holds = false;
        if (row(j).sign == Sign::zero || !move_inside(part, z, j, -lowest.approximate()))
          return nullptr;
      }
      if (!holds) continue;
      std::optional<Form> form = at.relaxation.form_of(at_z.loss);
      Cuts cuts;
      if (form)
        offer_product(at, cuts, std::move(*form),
                      [&] { return std::vector<tree::Factor>{std::move(reply)}; });
      return cuts.empty() ? nullptr : cuts[0];
    }
    return nullptr;
  }

  /// A Newton step that raises the slack of row j by `deficit`.
  bool move_inside(const FollowerPart& part, std::vector<double>& z, std::size_t j,
                   double deficit) const {
    std::vector<double> slope(z.size());
    const double here = value_of(row(j).value(), part, z);
    double squares = 0;
    for (std::size_t k = 0; k < z.size(); ++k) {
      std::vector<double> moved = z;
      moved[k] += reply_accuracy;
      slope[k] = (value_of(row(j).value(), part, moved) - here) / reply_accuracy;
      squares += slope[k] * slope[k];
    }
    const double length =
        (overshoot * deficit + least_violation * std::sqrt(squares) / 4) / squares;
    for (std::size_t k = 0; k < z.size(); ++k) z[k] += length * slope[k];
    return is_usable(z);
  }
};

}  // namespace

std::unique_ptr<Separator> make_fitted_reply_cuts(Context& at) {
  const auto gives_cuts = [&](int part) { return at.study.parts[part].is_polynomial; };
  return at.setup.oracle != nullptr && std::ranges::any_of(at.parts, gives_cuts)
             ? std::make_unique<FittedReplyCuts>(at)
             : nullptr;
}

}  // namespace bicert::solver::bnb

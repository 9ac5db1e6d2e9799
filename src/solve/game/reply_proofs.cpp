#include "solve/game/reply_proofs.hpp"

#include <algorithm>
#include <cmath>

#include "solve/follower/reply_proof.hpp"
#include "verify/point/krawczyk.hpp"

namespace bicert::solver {
namespace {

using verifier::Coordinate;
using verifier::FollowerWitness;

/// For `unique_reply`, replies with other integers are shown worse by this much, relative to f. It
/// is wide enough for a linear program in double to see.
const Rational& strict_margin() {
  static const Rational margin = numeric::fraction(1, 1'000'000);
  return margin;
}
/// After a gain that rounding could explain, relative to f, the other followers are still asked.
constexpr double clear_gain = 1e-5;
/// The share of the time left for a tree that feasibility does not need.
constexpr double optional_share = 0.3;

class ReplyProver {
 public:
  ReplyProver(const model::Problem& problem, verifier::Witness& witness,
              const CertifyOptions& options)
      : problem_(problem),
        witness_(witness),
        options_(options),
        values_(verifier::Values::at(problem.graph, witness.bits,
                                     verifier::enclose(witness, witness.bits), {})) {
    for (std::size_t i = 0; i < problem.n() + problem.m(); ++i) {
      const auto [low, high] = verifier::bounds_of(witness, i);
      point_.emplace_back((low + high) / 2);
      if (low != high) irrational_.push_back(i);
    }
  }

  void run(RationalGame& game) {
    const std::vector<bool> is_settled = add_multipliers(game);
    const bool wants_unique =
        !options_.feasibility_only && verifier::followers_are_independent(problem_);
    for (std::size_t i = 0; i < problem_.followers.size() && !options_.deadline.expired(); ++i) {
      const model::Level& level = problem_.followers[i];
      const numeric::Real& value = values_(level.objective);
      const std::optional<Rational> highest = value.is_defined() ? value.upper() : std::nullopt;
      if (!highest) return;
      FollowerWitness part;
      const bool wants_tree =
          level.has_integers() || (!is_settled[i] && is_polynomial(problem_.graph, level));
      if (wants_tree && irrational_.empty() && value.is_exact()) {
        ReplyProof proof = prove_reply(problem_, i, point_, options_.deadline);
        part.tree = std::move(proof.tree);
        part.rival = std::move(proof.better);
      }
      if (level.has_integers() && part.rival.empty() && faces_rationals(i)) {
        if (wants_unique) {
          const Rational margin = strict_margin() * std::max(Rational(1), Rational(abs(*highest)));
          try_other_integers(i, *highest + margin, options_.deadline.share(optional_share), part);
        }
        if (part.tree.empty() && part.other_tree.empty() && !gain_of(i, part.rival).is_positive()) {
          try_other_integers(i, *highest, options_.deadline, part);
        }
      }
      const bool deviates = gain_of(i, part.rival).approximate() >
                            clear_gain * std::max(1.0, std::abs(value.approximate()));
      if (!part.tree.empty() || !part.other_tree.empty() || !part.rival.empty()) {
        witness_.followers[i] = std::move(part);
      }
      if (deviates) return;
    }
  }

 private:
  /// Returns for each follower whether its KKT conditions suffice.
  std::vector<bool> add_multipliers(RationalGame& game) {
    std::vector<bool> suffice(problem_.followers.size());
    if (!irrational_.empty()) return suffice;
    game.move_to(point_);
    std::vector<Coordinate> multipliers;
    for (std::size_t i = 0; i < suffice.size(); ++i) {
      const RationalGame::Conditions found = game.conditions(i);
      suffice[i] = found.suffice;
      const std::vector<Rational> none(problem_.followers[i].rows.size());
      for (const Rational& weight : found.multipliers ? *found.multipliers : none) {
        multipliers.push_back({Coordinate::Kind::rational, weight, 0});
      }
    }
    if (witness_.coordinates.size() == point_.size() && !problem_.uses_duals) {
      witness_.shape = {std::nullopt, true};
      witness_.coordinates.insert(witness_.coordinates.end(), multipliers.begin(),
                                  multipliers.end());
    }
    return suffice;
  }

  /// Whether all of x and y but its own variables is rational.
  bool faces_rationals(std::size_t follower) const {
    return irrational_.empty() || (irrational_.front() >= problem_.first_variable(follower) &&
                                   irrational_.back() < problem_.first_variable(follower + 1));
  }

  void try_other_integers(std::size_t follower, const Rational& target,
                          const numeric::Deadline& deadline, FollowerWitness& part) const {
    ReplyProof proof = prove_reply(verifier::with_other_integers(problem_, follower, point_),
                                   follower, point_, deadline, target);
    part.other_tree = std::move(proof.tree);
    if (!proof.better.empty()) part.rival = std::move(proof.better);
  }

  numeric::Real gain_of(std::size_t follower, const std::vector<Rational>& rival) {
    if (rival.empty()) return 0;
    std::vector<Rational> other = point_;
    std::ranges::copy(rival, other.begin() + static_cast<long>(problem_.first_variable(follower)));
    const model::Expr objective = problem_.followers[follower].objective;
    return values_(objective) - values_at(problem_, other)(objective);
  }

  const model::Problem& problem_;
  verifier::Witness& witness_;
  const CertifyOptions& options_;
  verifier::Values values_;
  std::vector<Rational> point_;          // x and y, or their centres
  std::vector<std::size_t> irrational_;  // ascending
};

}  // namespace

void add_reply_proofs(const model::Problem& problem, RationalGame& game, verifier::Witness& witness,
                      const CertifyOptions& options) {
  ReplyProver(problem, witness, options).run(game);
}

}  // namespace bicert::solver

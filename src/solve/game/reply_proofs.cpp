#include "solve/game/reply_proofs.hpp"

#include <algorithm>
#include <cmath>

#include "solve/follower/reply_proof.hpp"
#include "solve/game/minimizers_tree.hpp"
#include "solve/refine/draft.hpp"
#include "solve/refine/exact_solution.hpp"
#include "verify/game/judge_followers.hpp"
#include "verify/point/krawczyk.hpp"
#include "verify/rewrite/kinks.hpp"
#include "verify/rewrite/side_conditions.hpp"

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

bool suits_a_tree(const model::Problem& problem, const verifier::Witness& witness) {
  const std::size_t size = problem.n() + problem.m();
  if (problem.m() <= verifier::few_for_boxes || witness.shape.lambda || problem.uses_duals ||
      witness.coordinates.size() < size || !is_polynomial(problem.graph, problem.follower())) {
    return false;
  }
  const auto is_rational = [](const Coordinate& c) { return c.kind == Coordinate::Kind::rational; };
  return std::ranges::all_of(std::span(witness.coordinates).first(size), is_rational) &&
         verifier::degree_in(problem.graph, verifier::functions_of(problem.follower()),
                             [&](std::size_t i) { return i >= problem.n(); }) == 2;
}

class ReplyProver {
 public:
  ReplyProver(const model::Problem& problem, RationalGame& game, verifier::Witness& witness,
              const CertifyOptions& options)
      : problem_(problem),
        game_(game),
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

  void run() {
    const std::vector<bool> is_settled = add_multipliers();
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
        part.rival = polished(i, std::move(proof.better));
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
      if (level.has_integers() && !problem_.is_game() && irrational_.empty() && value.is_exact() &&
          part.tree.empty() && part.other_tree.empty() && !gain_of(i, part.rival).is_positive()) {
        part.minimizers_tree = prove_over_minimizers(problem_, point_, *highest, options_.deadline);
      }
      const bool deviates = gain_of(i, part.rival).approximate() >
                            clear_gain * std::max(1.0, std::abs(value.approximate()));
      if (!part.tree.empty() || !part.other_tree.empty() || !part.minimizers_tree.empty() ||
          !part.rival.empty()) {
        witness_.followers[i] = std::move(part);
      }
      if (deviates) return;
    }
  }

 private:
  /// Returns for each follower whether its KKT conditions suffice.
  std::vector<bool> add_multipliers() {
    std::vector<bool> suffice(problem_.followers.size());
    if (!irrational_.empty()) return suffice;
    game_.move_to(point_);
    std::vector<Coordinate> multipliers;
    for (std::size_t i = 0; i < suffice.size(); ++i) {
      const RationalGame::Conditions found = game_.conditions(i);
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
                          const numeric::Deadline& deadline, FollowerWitness& part) {
    ReplyProof proof = prove_reply(verifier::with_other_integers(problem_, follower, point_),
                                   follower, point_, deadline, target);
    part.other_tree = std::move(proof.tree);
    if (!proof.better.empty()) part.rival = polished(follower, std::move(proof.better));
  }

  /// A tree finds the minimum of a curved objective only to its tolerance, which would hide a tie.
  /// Nothing if the rival stays worse than the follower's own part.
  std::vector<Rational> polished(std::size_t follower, std::vector<Rational> rival) {
    if (rival.empty()) return rival;
    game_.move_to(with_rival(follower, rival));
    if (!game_.conditions(follower).multipliers) {
      const verifier::FollowerView view = game_.view(follower);
      CertifyOptions options;
      options.deadline = options_.deadline;
      options.feasibility_only = true;
      const Certified best =
          certify_solution(view.problem, centre_of(view.problem, view.witness), options);
      if (best.findings.rational && merit_of(best) >= Merit::feasible) {
        auto next = best.point.y.begin();
        for (std::size_t k = 0; k < rival.size(); ++k) {
          if (!problem_.followers[follower].variables[k].integer) rival[k] = *next++;
        }
      }
    }
    if (gain_of(follower, rival).is_negative()) rival.clear();
    return rival;
  }

  std::vector<Rational> with_rival(std::size_t follower, const std::vector<Rational>& rival) const {
    std::vector<Rational> other = point_;
    std::ranges::copy(rival, other.begin() + static_cast<long>(problem_.first_variable(follower)));
    return other;
  }

  numeric::Real gain_of(std::size_t follower, const std::vector<Rational>& rival) {
    if (rival.empty()) return 0;
    const model::Expr objective = problem_.followers[follower].objective;
    return values_(objective) - values_at(problem_, with_rival(follower, rival))(objective);
  }

  const model::Problem& problem_;
  RationalGame& game_;
  verifier::Witness& witness_;
  const CertifyOptions& options_;
  verifier::Values values_;
  std::vector<Rational> point_;          // x and y, or their centres
  std::vector<std::size_t> irrational_;  // ascending
};

void add_tree_of_only_follower(const model::Problem& problem, verifier::Witness& witness,
                               const CertifyOptions& options) {
  const std::vector<Rational> point = values_in(witness, 0, problem.n() + problem.m());
  const Rational value = values_at(problem, point)(problem.f()).lower().value_or(0);
  if (auto steps = prove_over_minimizers(problem, point, value, options.deadline); !steps.empty()) {
    witness.followers[0].minimizers_tree = std::move(steps);
    return;
  }
  const verifier::FixedIntegers fixed(problem);
  RationalGame game(fixed, options.deadline);
  verifier::Witness completed = witness;  // its multipliers are not wanted
  ReplyProver(problem, game, completed, options).run();
  witness.followers = std::move(completed.followers);
}

}  // namespace

void add_reply_proofs(const model::Problem& problem, RationalGame& game, verifier::Witness& witness,
                      const CertifyOptions& options) {
  ReplyProver(problem, game, witness, options).run();
}

verifier::Findings judge_with_tree(const model::Problem& problem, verifier::Witness& witness,
                                   const verifier::Request& request,
                                   const CertifyOptions& options) {
  if (suits_a_tree(problem, witness)) {
    verifier::Request plain = request;
    plain.search = false;
    verifier::Findings findings = verifier::judge(problem, witness, plain).findings;
    if (!findings.verdicts.at("bilevel_feasible").undecided()) {
      const auto unique = findings.verdicts.find("unique_reply");
      if (unique == findings.verdicts.end() || !unique->second.undecided()) return findings;
    } else if (!findings.enclosure.empty()) {
      add_tree_of_only_follower(problem, witness, options);
    }
  }
  return verifier::judge(problem, witness, request).findings;
}

}  // namespace bicert::solver

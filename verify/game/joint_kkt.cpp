#include "verify/game/joint_kkt.hpp"

#include "verify/point/rows.hpp"

namespace bicert::verifier {
namespace {

/// With more rows that are active and have no multiplier, one set stands for all the pieces.
constexpr std::size_t most_biactive = 4;

/// What is asked of a row and its multiplier nearby.
enum class PairRule : std::uint8_t {
  tight,         ///< the row is 0
  idle,          ///< the multiplier is 0
  tight_signed,  ///< the row is 0, and the multiplier is not negative
  either,        ///< both have their signs
};

/// Why the multipliers of the equilibria nearby may be far from the witness's, or nothing.
std::string why_unstable(ExactPoint& point) {
  const model::Problem& game = point.problem;
  for (std::size_t i = 0; i < game.followers.size(); ++i) {
    const model::Level& level = game.followers[i];
    bool is_smooth = point.value(level.objective).is_smooth();
    std::vector<PlacedRow> rows;
    for (const model::Row& row : level.rows) {
      is_smooth = is_smooth && point.value(row.value).is_smooth();
      rows.push_back({row.name, rows.size(), row.value, row.equality, Role::inequality});
    }
    if (!is_smooth) return "the functions of " + level.name + " are not proved smooth";
    const Columns own = Columns::of(game.first_variable(i), level.variables.size());
    if (!game.uses_duals && !independent_gradients(point, rows, own).proved()) {
      return "LLICQ is not proved for " + level.name;
    }
  }
  return {};
}

/// The leader chooses x, y and the multipliers, under G, g and stationarity. In that order the
/// witness's a, b and s are the multipliers of these rows, and its coordinates keep their places.
Findings judge_piece(ExactPoint& point, const std::vector<PairRule>& rules, Request request) {
  const model::Problem& game = point.problem;
  const Layout& layout = point.layout;
  const std::vector<Expr>& stationarity = point.equations.family("follower");
  model::Problem piece{point.graph, game.leader};
  model::Level& leader = piece.leader;
  for (const model::Level& level : game.followers) {
    leader.variables.insert(leader.variables.end(), level.variables.begin(), level.variables.end());
    leader.rows.insert(leader.rows.end(), level.rows.begin(), level.rows.end());
  }
  for (const Expr slope : stationarity) leader.rows.push_back({"stationarity", slope, true});
  Witness witness = point.witness;
  for (std::size_t j = 0; j < layout.q; ++j) {
    model::Row& row = leader.rows[layout.p + j];
    row.equality = rules[j] == PairRule::tight || rules[j] == PairRule::tight_signed;
    // Near 0, being whole is being 0.
    leader.variables.push_back({row.name + ".dual", Graph::one, rules[j] == PairRule::idle});
    if (rules[j] == PairRule::tight || rules[j] == PairRule::idle) continue;
    leader.rows.push_back({"a sign", piece.graph.negate(piece.graph.variable(layout.omega + j))});
    if (layout.has_leader()) witness.coordinates.emplace_back();
  }
  for (auto& [family, index] : witness.equations) {
    index += family == "g"          ? layout.p
             : family == "follower" ? layout.p + layout.q
             : family == "slope"    ? layout.omega
                                    : 0;
    family = family == "leader" || family == "slope" ? "leader" : "G";
  }
  witness.searches.clear();
  witness.lifted.clear();
  witness.ray.clear();
  request.spare_strict = true;
  request.keys = {"bilevel_feasible", "local_minimum", "strict_local_minimum"};
  return judge(piece, witness, request).findings;
}

Verdicts both(const Verdict& verdict) {
  return {{"local_minimum", verdict}, {"strict_local_minimum", verdict}};
}

}  // namespace

Verdicts decide_on_joint_kkt(ExactPoint& point, const Request& request) {
  const Layout& layout = point.layout;
  if (!layout.shape.follower) return both(undecided("the followers' multipliers are not known"));
  if (const std::string why = why_unstable(point); !why.empty()) return both(undecided(why));
  std::vector<PairRule> rules;
  std::vector<std::size_t> biactive;
  for (const model::Level& level : point.problem.followers) {
    for (const model::Row& row : level.rows) {
      const Real& multiplier = point.coordinate(layout.omega + rules.size());
      const bool is_tight = row.equality || multiplier.is_positive();
      if (!is_tight && !multiplier.is_zero()) {
        return both(undecided("the multiplier of " + row.name + " is of unknown sign"));
      }
      const bool is_idle = !is_tight && point.value(row.value).is_negative();
      if (!is_tight && !is_idle) biactive.push_back(rules.size());
      rules.push_back(is_tight ? PairRule::tight : is_idle ? PairRule::idle : PairRule::either);
    }
  }
  if (biactive.size() > most_biactive) biactive.clear();
  Verdicts verdicts = both(proved("it is one on the followers' joint KKT system"));
  for (unsigned choice = 0; choice < 1U << biactive.size(); ++choice) {
    for (std::size_t k = 0; k < biactive.size(); ++k) {
      rules[biactive[k]] = (choice >> k & 1U) != 0 ? PairRule::tight_signed : PairRule::idle;
    }
    const Findings found = judge_piece(point, rules, request);
    for (auto& [key, verdict] : verdicts) {
      if (found.verdicts.at(key).proved()) continue;
      verdict = undecided("it is not proved one on the followers' joint KKT system");
    }
    if (!verdicts.at("local_minimum").proved()) break;
  }
  return verdicts;
}

}  // namespace bicert::verifier

#include "verify/theorems.hpp"

#include <algorithm>
#include <cmath>

#include "numeric/time_guard.hpp"
#include "verify/follower/feasibility.hpp"
#include "verify/follower/follower.hpp"
#include "verify/follower/unique_reply.hpp"
#include "verify/local/curves.hpp"
#include "verify/local/local_minimum.hpp"
#include "verify/local/penalized.hpp"
#include "verify/local/series.hpp"
#include "verify/rewrite/kinks.hpp"
#include "verify/zero/regularity.hpp"
#include "verify/zero/second_order.hpp"

namespace bicert::verifier {
namespace {

Verdict integers_hold(ExactPoint& point) {
  Verdict verdict = proved("the integer variables are whole numbers");
  for (std::size_t i = 0; i < point.layout.n; ++i) {
    const model::Variable& variable = point.problem.leader.variables[i];
    if (!variable.integer) continue;
    const Real& value = point.coordinate(i);
    const double nearest = std::round(value.approximate());
    if (value.is_exact() && numeric::is_integer(value.exact())) continue;
    Verdict own = undecided(variable.name + " is not proved a whole number");
    if (std::isfinite(nearest)) {
      const Real off = apply(numeric::Unary::abs, value - Real(Rational(nearest)));
      const Real distance = apply(numeric::Binary::min, off, 1 - off);
      if (distance.is_positive()) own.evidence.violation = distance;
    }
    if (value.is_exact() || own.evidence.violation) {
      own.status = Status::refuted;
      own.reason = variable.name + " is not a whole number";
    }
    verdict = worse_of(verdict, own);
  }
  return verdict;
}

bool is_rational_model(const ExactPoint& point) {
  return point.witness.equations.empty() &&
         std::ranges::all_of(point.problem.levels(), [&](const model::Level* level) {
           return are_polynomials(point.problem.graph, functions_of(*level),
                                  Graph::high_degree - 1);
         });
}

}  // namespace

Theorems::Theorems(ExactPoint& point, const Request& request, SearchLog& log,
                   const Verdicts& earlier)
    : point_(point), layout_(point.layout), request_(request), log_(log) {
  for (const auto& [key, verdict] : earlier) {
    // More digits change nothing in a rank or a sign that was sought in rationals.
    const bool is_final = (key.ends_with("licq") || key == "lscc") && !verdict.reason.empty() &&
                          is_rational_model(point);
    if (!verdict.undecided() || is_final) known_.emplace(key, verdict);
  }
}

std::string Theorems::why_meaningless(const std::string& key) {
  if ((key == "cd_regular" || key == "penalized_minimum") && decide("stationary").refuted()) {
    return "the point is not a zero of the penalized system";
  }
  if (key == "lscc" && !layout_.shape.lambda && decide_open(point_, layout_.at_y()).refuted()) {
    return "y breaks the follower's constraints, so it has no multipliers";
  }
  return {};
}

const Verdict& Theorems::decide(const std::string& key) {
  if (const auto entry = known_.find(key); entry != known_.end()) return entry->second;
  Verdict verdict = undecided("the time limit was reached");
  numeric::TimeGuard::run(point_.deadline, [&] { verdict = compute(key); });
  return known_[key] = std::move(verdict);
}

const IndexSets& Theorems::sets() {
  if (!sets_) sets_ = classify_rows(point_);
  return *sets_;
}

Verdict Theorems::llicq_at(const Reply& reply) {
  return independent_gradients(point_, follower_rows(point_, reply),
                               Columns::of(reply.variables, layout_.m));
}

Verdict Theorems::compute(const std::string& key) {
  if (key == "y_is_best") return decide_best_reply(point_, layout_.at_y(), log_);
  if (key == "bilevel_feasible") return bilevel_feasible();
  if (key == "unique_reply") return decide_unique_reply(point_, decide("y_is_best"), log_);
  if (key == "local_minimum" || key == "strict_local_minimum") return local_minimum(key);
  if (key == "ulicq") {
    std::vector<PlacedRow> rows = leader_rows(point_);
    for (PlacedRow& row : follower_rows(point_, layout_.at_y())) rows.push_back(std::move(row));
    return independent_gradients(point_, rows, Columns::of(0, layout_.n + layout_.m));
  }
  if (layout_.shape.lambda) return compute_at_zero(key);
  return key == "llicq" ? llicq_at(layout_.at_y()) : strict_complementarity_at_y();
}

Verdict Theorems::compute_at_zero(const std::string& key) {
  const auto named = [&](const char* name) { return Hypothesis{name, decide(name)}; };
  if (key == "stationary") return decide_stationary(point_, sets());
  if (key == "llicq") return llicq_at(layout_.at_z());
  if (key == "uscc") return decide_strict_complementarity(sets()[0]);
  if (key == "lscc") return decide_strict_complementarity(sets()[2]);
  if (key == "condition_5_6") return decide_condition_5_6(point_, sets());
  if (key == "y_equals_z") return decide_equal(point_, layout_.at_y(), layout_.at_z());
  if (key == "z_is_best") {
    return decide("y_equals_z").proved() ? decide("y_is_best")
                                         : decide_best_reply(point_, layout_.at_z(), log_);
  }
  if (key == "theorem_5_2" || key == "theorem_5_4") {  // (5.25) holds exactly if LSCC and (5.6) do
    return all_of({named("stationary"), named("ulicq"), named("llicq"), named("lscc"),
                   named("condition_5_6")});
  }
  if (key == "theorem_5_3") {
    return all_of({named("stationary"),
                   {"g_free_of_x", g_free_of_x()},
                   {"independent_x_gradients",
                    independent_gradients(point_, leader_rows(point_), Columns::of(0, layout_.n))},
                   {"llicq_at_y", llicq_at(layout_.at_y())},
                   named("llicq"),
                   {"condition_5_22", decide_condition_5_22(point_, sets())}});
  }
  if (key == "robinson") return robinson();
  if (!decide("stationary").proved()) return undecided("the point is not proved stationary");
  if (key == "cd_regular") return cd_regular();
  return decide_penalized_minimum(point_, sets(), decide("z_is_best"));
}

Verdict Theorems::bilevel_feasible() {
  Verdict leader = rows_hold(point_, leader_rows(point_));
  if (leader.proved() && !point_.value(point_.problem.leader.objective).is_defined()) {
    leader = undecided("the leader's objective is not proved defined");
  }
  leader = worse_of(leader, integers_hold(point_));
  Verdict verdict = worse_of(decide("y_is_best"), leader);
  if (!point_.problem.uses_duals) return verdict;
  Dependence in_duals(point_.graph, layout_.omega, layout_.q);
  std::vector<PlacedRow> plain = leader_rows(point_);
  std::erase_if(plain, [&](const PlacedRow& row) { return in_duals(row.value); });
  Verdict without =
      worse_of(decide("y_is_best"), worse_of(rows_hold(point_, plain), integers_hold(point_)));
  if (without.refuted()) return without;
  verdict = worse_of(verdict, decide_own_multipliers(point_));
  verdict.evidence.rests_on_duals = verdict.refuted();
  return verdict;
}

/// The leader sees only the difference of the multipliers of a lower and an upper limit. If both
/// are positive they keep both limits tight nearby, which the points that it sees need not do.
static bool weighs_opposite_bounds(ExactPoint& point) {
  if (!point.problem.uses_duals) return false;
  std::size_t multiplier = point.layout.omega;
  for (const model::Level& follower : point.problem.followers) {
    const std::vector<model::Row>& rows = follower.rows;
    for (std::size_t j = 0; j < rows.size(); ++j, ++multiplier) {
      if (j == 0 || !rows[j].name.ends_with(".upper") || !rows[j - 1].name.ends_with(".lower") ||
          point.coordinate(multiplier).is_zero() || point.coordinate(multiplier - 1).is_zero())
        continue;
      const Expr gap = point.graph.add(rows[j - 1].value, rows[j].value);
      const auto stem = [&](std::size_t k) {
        return rows[k].name.substr(0, rows[k].name.rfind('.'));
      };
      if (stem(j) == stem(j - 1) && !point.graph.variables(gap).empty()) return true;
    }
  }
  return false;
}

Verdict Theorems::local_minimum(const std::string& key) {
  const Verdict& feasible = decide("bilevel_feasible");
  if (feasible.refuted()) return refuted("the point is not bilevel-feasible");
  if (feasible.undecided()) return undecided("the point is not proved bilevel-feasible");
  if (is_hasty()) return undecided("it was not examined, since the gap was closed");
  if (weighs_opposite_bounds(point_))
    return undecided(
        "two opposite bounds both have a multiplier, and only their difference counts");
  const bool wants_strict =
      request_.keys.contains("strict_local_minimum") && !request_.spare_strict;
  LocalVerdicts verdicts = decide_local_minimum(point_, wants_strict     ? PieceEffort::strict
                                                        : request_.brief ? PieceEffort::brief
                                                                         : PieceEffort::usual);
  if (verdicts.strict.undecided() && layout_.shape.lambda && decide("penalized_minimum").proved()) {
    verdicts.minimum = verdicts.strict =
        proved("it is a strict local minimizer of the penalized problem, and bilevel-feasible");
  }
  decide_by_curves(
      point_, [&] { return decide("unique_reply").proved(); }, verdicts);
  for (Verdict* verdict : {&verdicts.minimum, &verdicts.strict}) {
    if (!verdict->proved() || !point_.problem.has_integers()) continue;
    verdict->reason += ", with the integer variables fixed";
  }
  known_.emplace("local_minimum", verdicts.minimum);
  known_.emplace("strict_local_minimum", verdicts.strict);
  return known_.at(key);
}

/// Without lambda the multipliers are the follower's own at y. If they are not unique, the
/// statement is that one choice of them is strictly complementary.
Verdict Theorems::strict_complementarity_at_y() {
  const Reply reply = layout_.at_y();
  const std::vector<PlacedRow> rows = follower_rows(point_, reply);
  const bool unique = decide("llicq").proved();
  const auto with = [&](const std::optional<FollowerMultipliers>& found) {
    if (!found) return undecided("no multipliers of the follower are established at y");
    std::vector<Pair> pairs;
    for (const PlacedRow& row : rows) {
      const Real& value = point_.value(row.value);
      const Real& weight = found->weights[row.index];
      Pair pair{row, 0};
      pair.not_theta = row.equality || value.is_nonzero() || weight.is_positive();
      pair.theta = unique && !row.equality && value.is_zero() && weight.is_zero();
      pairs.push_back(std::move(pair));
    }
    return decide_strict_complementarity(pairs);
  };
  if (!decide_open(point_, reply).proved()) return with(std::nullopt);
  Verdict verdict = with(find_multipliers(point_, reply));
  if (!verdict.undecided() || unique || !reply.multipliers || is_hasty()) return verdict;
  const std::optional<FollowerMultipliers> widest =
      find_multipliers(point_, {reply.variables, std::nullopt});
  return widest ? with(widest) : verdict;
}

/// A tree that closes on a model past this size has taken less time than these verdicts would.
bool Theorems::is_hasty() const {
  constexpr std::size_t max_unhurried_size = 24;
  return request_.brief && layout_.n + layout_.m > max_unhurried_size;
}

Verdict Theorems::g_free_of_x() {
  Dependence in_x(point_.graph, 0, layout_.n);
  Verdict verdict = proved("no row of g mentions x");
  for (const Reply& reply : {layout_.at_y(), layout_.at_z()}) {
    for (const PlacedRow& row : follower_rows(point_, reply)) {
      if (!in_x(row.value)) continue;
      verdict = undecided(row.name + " mentions x");
      if (!point_.value(row.value).is_smooth()) continue;
      // A nonzero first or second derivative that involves x shows the dependence.
      const Columns columns = primal_columns(layout_);
      Matrix derivatives = hessian(point_.equations, point_.values(), row.value, columns);
      derivatives.rows.push_back(gradient(point_.equations, point_.values(), row.value, columns));
      for (const Row& derivative : derivatives.rows) {
        for (const auto& [column, value] : derivative) {
          if (column < layout_.n && value.is_nonzero()) return refuted(row.name + " depends on x");
        }
      }
    }
  }
  return verdict;
}

Verdict Theorems::cd_regular() {
  if (decide("theorem_5_2").proved()) return proved("by Theorem 5.2");
  if (decide("theorem_5_3").proved()) return proved("by Theorem 5.3");
  return decide_cd_regular_directly(point_, sets(), decide("ulicq"), decide("llicq"));
}

Verdict Theorems::robinson() {
  Verdict convex = undecided("y is not proved feasible for the follower");
  if (decide_open(point_, layout_.at_y()).proved()) {
    Follower follower(point_);
    convex = decide_convex_follower(follower);
  }
  const Verdict second_order = decide_condition_2_3(point_, sets());
  const Verdict& equal = decide("y_equals_z");
  Verdict single = undecided("y is not proved the follower's only global minimizer");
  if (equal.refuted()) {
    single = refuted("y is not z: " + equal.reason);
  } else if (decide("y_is_best").refuted()) {
    single = refuted("y is not a global minimizer of the follower");
  } else if (equal.proved() && decide("stationary").proved() && convex.proved() &&
             second_order.proved()) {
    single = proved("y = z is a strict local minimizer of a convex follower");
  }
  return all_of({{"stationary", decide("stationary")},
                 {"single_reply", single},
                 {"convex_follower", convex},
                 {"theta_1_empty", decide("uscc")},
                 {"theta_2_empty", decide_strict_complementarity(sets()[1])},
                 {"ulicq", decide("ulicq")},
                 {"llicq", decide("llicq")},
                 {"theorem_2_3_second_order", second_order},
                 {"condition_6_23",
                  equal.proved() ? decide("condition_5_6") : undecided("it presumes y = z")}});
}

}  // namespace bicert::verifier

#include "verify/zero/stationarity.hpp"

#include <algorithm>

namespace bicert::verifier {
namespace {

std::vector<Pair> classify(ExactPoint& point, std::vector<PlacedRow> rows, std::size_t first) {
  std::vector<Pair> pairs;
  for (PlacedRow& row : rows) {
    const Real& value = point.value(row.value);
    const std::size_t coordinate = first + row.index;
    const Real& multiplier = point.coordinate(coordinate);
    Pair pair{std::move(row), coordinate};
    if (pair.row.equality) {
      pair.nu = pair.not_theta = true;
    } else {
      pair.eta = value.is_negative() && multiplier.is_zero();
      pair.theta = value.is_zero() && multiplier.is_zero();
      pair.nu = value.is_zero() && multiplier.is_positive();
      pair.not_theta = value.is_nonzero() || multiplier.is_nonzero();
      pair.not_nu = value.is_nonzero() || multiplier.is_nonpositive();
    }
    pairs.push_back(std::move(pair));
  }
  return pairs;
}

Verdict complementary(ExactPoint& point, const Pair& pair) {
  Verdict holds = rows_hold(point, {pair.row});
  if (holds.refuted() || pair.row.equality) return holds;
  const Real& value = point.value(pair.row.value);
  const Real& multiplier = point.coordinate(pair.multiplier);
  const std::string subject = "the multiplier of " + pair.row.name;
  if (multiplier.is_negative()) return refuted(subject + " is negative");
  if (multiplier.is_positive() && value.is_negative()) {
    return refuted(subject + " is positive, but the row is inactive");
  }
  if (!holds.proved()) return holds;
  if (multiplier.is_zero() || (multiplier.is_nonnegative() && value.is_zero())) return holds;
  return undecided(subject + " is " + multiplier.to_string() + ", of unknown sign");
}

void list_index_sets(const IndexSets& sets, Verdict& verdict) {
  for (std::size_t i = 0; i < sets.size(); ++i) {
    const std::string number = "_" + std::to_string(i + 1);
    for (const char* set : {"eta", "theta", "nu"}) verdict.evidence.rows[set + number];
    for (const Pair& pair : sets[i]) {
      const char* set = pair.eta ? "eta" : pair.theta ? "theta" : pair.nu ? "nu" : "unsettled";
      verdict.evidence.rows[set + number].push_back(pair.row.name);
    }
  }
}

}  // namespace

IndexSets classify_rows(ExactPoint& point) {
  const Layout& layout = point.layout;
  return {classify(point, leader_rows(point), layout.u),
          classify(point, follower_rows(point, layout.at_y()), layout.v),
          classify(point, follower_rows(point, layout.at_z()), layout.w)};
}

bool all_smooth(ExactPoint& point) {
  const auto smooth = [&](Expr e) { return point.value(e).is_smooth(); };
  return smooth(point.problem.leader.objective) &&
         std::ranges::all_of(point.equations.family("G"), smooth) &&
         std::ranges::all_of(point.equations.follower_at(point.layout.at_y()), smooth) &&
         std::ranges::all_of(point.equations.follower_at(point.layout.at_z()), smooth);
}

Verdict decide_stationary(ExactPoint& point, const IndexSets& sets) {
  Verdict verdict = proved(point.witness.equations.empty()
                               ? "the rational point solves (3.5)-(3.10) exactly"
                               : "the box holds exactly one zero of the active system, and it "
                                 "solves (3.5)-(3.10)");
  const auto note = [&](Verdict found) {
    if (!found.proved() && !verdict.refuted()) verdict = std::move(found);
  };
  for (const std::vector<Pair>& pairs : sets) {
    for (const Pair& pair : pairs) note(complementary(point, pair));
  }
  if (!all_smooth(point)) {
    note(
        undecided("a function is not proved smooth at the point: it may be at a kink or at the "
                  "edge of its domain"));
    return verdict;
  }
  const std::array<std::pair<const char*, std::string>, 3> blocks = {
      {{"phi_x", "(3.5)"}, {"phi_y", "(3.6)"}, {"phi_z", "(3.7)"}}};
  for (const auto& [family, number] : blocks) {
    for (const Expr e : point.equations.family(family)) {
      const Real& value = point.value(e);
      if (value.is_zero() || verdict.refuted()) continue;
      const std::string text = "an entry of " + number + " is " + value.to_string();
      note(value.is_nonzero() ? refuted(text) : undecided(text + ", not proved zero"));
    }
  }
  if (verdict.proved()) list_index_sets(sets, verdict);
  return verdict;
}

Verdict decide_strict_complementarity(const std::vector<Pair>& pairs) {
  std::vector<std::string> biactive;
  Verdict verdict = proved("no active row has a zero multiplier");
  for (const Pair& pair : pairs) {
    if (pair.theta) biactive.push_back(pair.row.name);
    if (!pair.theta && !pair.not_theta) {
      verdict = undecided(pair.row.name + " and its multiplier may both be zero");
    }
  }
  if (!biactive.empty()) verdict = refuted(biactive[0] + " is active with a zero multiplier");
  if (!verdict.undecided()) verdict.evidence.rows["theta"] = biactive;
  return verdict;
}

}  // namespace bicert::verifier

#include "solve/global/branching.hpp"

#include <cmath>

#include "solve/global/cuts.hpp"
#include "verify/tree/lines.hpp"

namespace bicert::solver::global {
namespace {

/// A member of a pair, or the fraction of an integer, counts as zero below this.
constexpr double least_breach = 1e-8;
/// Pseudo-costs are trusted after this many observations on each side.
constexpr int reliable = 2;
/// Probing stops after this many candidates in a row that were no better.
constexpr int lookahead = 4;
/// A child that gains nothing counts as gaining this share of its sibling's gain.
constexpr double least_share = 0.02;
/// A split leaves at least this share of a range on each side.
constexpr double least_part = 0.2;
/// A range this narrow, relative to its size, is not split: the program cannot tell the parts
/// apart.
constexpr double narrowest_split = 1e-8;
/// An infinite range is not split farther out than this, for the same reason.
constexpr double farthest_split = 1e7;

double score_of(const std::array<double, 2>& gains) {
  const auto [less, more] = std::minmax(gains[0], gains[1]);
  return (less + least_share * more) * more;
}

}  // namespace

void PseudoCosts::record(const Observation& observation) {
  if (observation.key >= means_.size()) means_.resize(observation.key + 1);
  for (Mean* mean : {&means_[observation.key], &all_}) {
    mean->sum += observation.gain;
    ++mean->count;
  }
}

std::vector<Branching::Candidate> Branching::candidates(std::span<const double> solution) const {
  std::vector<Candidate> found;
  for (std::size_t p = 0; p < at_.node.pairs().size(); ++p) {
    Candidate candidate{true, p, {}};
    for (const int side : {0, 1}) {
      const std::size_t k = at_.node.pairs()[p][side];
      if (at_.node.facts()[k].sign == Sign::zero) break;
      candidate.distances[side] = std::abs(at_.relaxation.facts[k].form.at(solution));
      if (candidate.distances[side] <= least_breach) break;
    }
    if (candidate.distances[1] > least_breach) found.push_back(candidate);
  }
  for (Unknown v = 0; v < at_.node.problem().n(); ++v) {
    const double fraction = solution[v] - std::floor(solution[v]);
    if (at_.node.is_integer(v) && std::min(fraction, 1 - fraction) > least_breach) {
      found.push_back({false, v, {fraction, 1 - fraction}});
    }
  }
  return found;
}

std::size_t Branching::key_of(const Candidate& candidate, int side) const {
  return 2 * (candidate.index + (candidate.is_pair ? at_.node.problem().n() : 0)) + side;
}

std::array<double, 2> Branching::expected_gains(const Candidate& c) const {
  return {costs_.gain(key_of(c, 0)) * c.distances[0], costs_.gain(key_of(c, 1)) * c.distances[1]};
}

void Branching::record(std::size_t key, double gain) {
  if (!std::isfinite(gain)) return;
  observations.push_back({key, std::max(gain, 0.0)});
  costs_.record(observations.back());
}

void Branching::learn(const Branch& branch, int child, double gain) {
  constexpr double least_distance = 1e-4;  // below it the ratio is mostly rounding
  if (branch.distances[child] > least_distance) {
    record(branch.keys[child], gain / branch.distances[child]);
  }
}

std::optional<Branch> Branching::discrete(std::span<const double> solution, double limit) {
  std::vector<Candidate> list = candidates(solution);
  if (list.empty()) return std::nullopt;
  for (Candidate& candidate : list) candidate.score = score_of(expected_gains(candidate));
  std::ranges::stable_sort(list, std::greater(), [](const Candidate& c) {
    return std::pair(c.score, c.distances[0] * c.distances[1]);
  });

  const double value = solution[at_.node.objective()];
  const lp::Basis basis = program_.basis();
  const Candidate* best = nullptr;
  std::array<double, 2> best_gains{};
  int idle = 0;
  for (const Candidate& c : list) {
    std::array<double, 2> gains = expected_gains(c);
    const bool known = std::min(costs_.count(key_of(c, 0)), costs_.count(key_of(c, 1))) >= reliable;
    for (int side = 0; side < 2 && !known && list.size() > 1; ++side) {
      const double below = std::floor(solution[c.is_pair ? 0 : c.index]);
      const double child =
          c.is_pair ? program_.probe_fact(at_.node.pairs()[c.index][side], basis)
                    : program_.probe_bound(c.index, side == 0 ? Side::upper : Side::lower,
                                           below + side, basis);
      gains[side] = std::clamp(child - value, 0.0, limit);
      learn({"", {key_of(c, 0), key_of(c, 1)}, c.distances}, side, gains[side]);
    }
    if (best == nullptr || score_of(gains) > score_of(best_gains)) {
      best = &c;
      best_gains = gains;
      idle = 0;
    } else if (++idle >= lookahead) {
      break;
    }
  }
  program_.set_basis(basis);
  const int first = best_gains[1] < best_gains[0] ? 1 : 0;
  return Branch{best->is_pair ? either_step(best->index, first)
                              : split_step(best->index, first == 0 ? Side::upper : Side::lower,
                                           std::floor(solution[best->index])),
                {key_of(*best, first), key_of(*best, 1 - first)},
                {best->distances[first], best->distances[1 - first]}};
}

/// Of the root's range. An infinite one is first mapped to a finite one, by t / (1 + |t|).
double Branching::relative_width(Unknown v) const {
  const Interval& range = at_.range(v);
  const double size = std::max(1.0, range.mignitude());
  if (range.radius() <= narrowest_split * size || size >= farthest_split) return 0;
  if (root_box_[v].is_bounded()) return range.radius() / root_box_[v].radius();
  if (!range.is_bounded()) return 1 / std::sqrt(size);
  return std::min(range.radius() / size, 1.0);
}

std::optional<Branch> Branching::split(Unknown v, double near,
                                       const std::optional<Rational>& through) const {
  const Interval& range = at_.range(v);
  const tree::Range& exact = at_.node.range(v);
  const double low = range.lower(), high = range.upper();
  Rational at;
  if (through && exact.low < Bound(*through) && Bound(*through) < exact.high) {
    at = *through;
  } else if (range.is_bounded()) {
    const double margin = least_part * (high - low);
    const double inner = std::clamp(near, low + margin, high - margin);
    at = rounded_to(inner, margin / 4);
  } else if (low < 0 && high > 0) {
    at = 0;
  } else {  // outward by a factor, but not so far that the finite part is hard to handle
    constexpr double least_factor = 2, greatest_factor = 16;
    const double size = std::max(1.0, range.mignitude());
    const double out = std::clamp(2 * std::abs(near), least_factor * size, greatest_factor * size);
    at = rounded_to(low >= 0 ? out : -out, size / 2);
  }
  if (at_.node.is_integer(v)) at = tree::floor_of(at);
  return Branch{split_step(v, near <= at.get_d() ? Side::upper : Side::lower, at)};
}

std::optional<Branch> Branching::spatial(std::span<const double> solution, const Weights& weights,
                                         std::span<const std::optional<Rational>> through) const {
  // An error matters by its price in the program. One without a price still hides a violation.
  constexpr double base_price = 1e-3;
  const Relaxation& r = at_.relaxation;
  std::vector<double> prices(r.columns());
  double highest_price = least_violation;
  for (const WeightedRow& row : weights) {
    if (row.cut && row.cut->factors[0] != 'r') continue;
    for (const auto& [column, value] : (row.cut ? row.cut->form : r.facts[row.fact].form).entries) {
      highest_price = std::max(highest_price, prices[column] += std::abs(row.weight * value));
    }
  }
  std::vector<double> blame(r.unknowns);
  const auto charge = [&](int column, double exact, const std::vector<Unknown>& culprits) {
    const double error = std::abs(solution[column] - exact);
    if (error <= least_violation * std::max(1.0, std::abs(exact))) return;
    double total = 0;
    for (const Unknown v : culprits) total += relative_width(v);
    const double cost =
        std::min(error, farthest_split) * (prices[column] + base_price * highest_price);
    for (const Unknown v : culprits) blame[v] += total > 0 ? cost * relative_width(v) / total : 0;
  };
  for (int column = r.unknowns; column < r.columns(); ++column) {
    const std::vector<Unknown>& factors = at_.node.algebra.factors(r.monomials[column]);
    double product = 1;
    for (const Unknown v : factors) product *= solution[v];
    charge(column, product, factors);
  }
  for (const Unknown v : r.curves) {
    const tree::Definition& function = at_.node.definition(v);
    const Interval exact = tree::curve_on(function, solution[function.argument]).value;
    charge(static_cast<int>(v), exact.is_bounded() ? exact.midpoint() : farthest_split,
           {function.argument});
  }
  // A function's range follows from its argument's, which also tightens the lines.
  for (auto v = r.curves.rbegin(); v != r.curves.rend(); ++v) {
    const Unknown argument = at_.node.definition(*v).argument;
    if (relative_width(argument) > 0) blame[argument] += std::exchange(blame[*v], 0);
  }
  const auto worst = static_cast<Unknown>(std::ranges::max_element(blame) - blame.begin());
  if (!(blame[worst] > 0)) return std::nullopt;
  return split(worst, solution[worst], through.empty() ? std::nullopt : through[worst]);
}

std::optional<Branch> Branching::blind(bool pairs_first) const {
  for (std::size_t p = 0; pairs_first && p < at_.node.pairs().size(); ++p) {
    const auto is_open = [&](std::size_t k) { return at_.node.facts()[k].sign != Sign::zero; };
    if (std::ranges::all_of(at_.node.pairs()[p], is_open)) return Branch{either_step(p, 0)};
  }
  std::optional<Unknown> widest;
  for (Unknown v = 0; v < at_.node.problem().n() + at_.node.problem().m(); ++v) {
    if (relative_width(v) > (widest ? relative_width(*widest) : 0)) widest = v;
  }
  return widest ? split(*widest, at_.range(*widest).midpoint(), std::nullopt) : std::nullopt;
}

}  // namespace bicert::solver::global

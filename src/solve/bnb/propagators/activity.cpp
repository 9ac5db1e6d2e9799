// Bound tightening by one fact at a time (Brearley, Mitra and Williams, 1975): what the others
// leave of a row bounds each of its columns. It goes on from products to their factors, from
// arguments to their functions, and from a member of a pair that cannot be zero to the other.
#include <cmath>

#include "solve/bnb/propagators/propagators.hpp"
#include "verify/tree/lines.hpp"

namespace bicert::solver::bnb {
namespace {

using numeric::Interval;

/// A step costs about as much as a pivot, so it must take off this share of a range.
constexpr double least_narrowing = 0.1;
/// A bound past this size is of no more use to an LP than none.
constexpr double largest_useful_bound = 1e9;
/// A range this narrow, relative to its size, is lost in the tolerances of an LP.
constexpr double narrowest_range = 1e-8;
/// A range is narrowed no further than this. An exact proof needs the LP to see F's curvature in
/// it.
constexpr double narrow_enough = 1e-4;
/// Later passes mostly creep toward a fixed point.
constexpr int max_passes = 4;
/// Each bound from a fact is an exact pass over it, so a longer one bounds only defined unknowns.
constexpr std::size_t longest_fact = 400;
/// A probe leaves out longer facts, and columns that are in more.
constexpr std::size_t longest_in_a_probe = 60;
constexpr double work_per_activity = 5, work_per_curve = 2000;

class Activities {
 public:
  Activities(const Relaxation& relaxation, Domain& domain, Reach reach)
      : relaxation_(relaxation), domain_(domain), reach_(reach) {}

  void run(const numeric::Deadline& deadline) {
    std::vector<int> facts;
    for (int pass = 0; pass < max_passes && !domain_.is_empty(); ++pass) {
      const bool takes_all = pass == 0 && reach_ == Reach::everything;
      if (!takes_all && domain_.propagated == domain_.trail().size()) return;
      if (reach_ != Reach::probe)
        std::ranges::for_each(relaxation_.curves, [&](const auto& c) { by_curve(c); });
      collect(facts, takes_all);
      for (const int k : facts) {
        if (domain_.is_empty() || (reach_ == Reach::everything && deadline.expired())) return;
        const Sign sign = domain_.sign(k);
        if (relaxation_.facts[k].row >= 0 && sign != Sign::any) by_fact(k, 1);
        if (relaxation_.facts[k].row >= 0 && sign == Sign::zero) by_fact(k, -1);
        for (const int p : relaxation_.pairs_with[k]) by_pair(relaxation_.pairs[p], k);
      }
    }
  }

 private:
  void collect(std::vector<int>& facts, bool takes_all) {
    facts.clear();
    for (int k = 0; takes_all && k < std::ssize(relaxation_.facts); ++k) facts.push_back(k);
    for (const Domain::Change& change : domain_.trail().subspan(domain_.propagated)) {
      if (change.index < 0) {
        facts.push_back(~change.index);
      } else if (const std::vector<int>& with = relaxation_.facts_with[change.index];
                 reach_ != Reach::probe || with.size() <= longest_in_a_probe) {
        facts.insert(facts.end(), with.begin(), with.end());
      }
    }
    domain_.propagated = domain_.trail().size();
    domain_.work += 2 * work_per_activity * static_cast<double>(facts.size());
    std::ranges::sort(facts);
    facts.erase(std::unique(facts.begin(), facts.end()), facts.end());
  }

  bool is_wanted(int column) const {
    if (column >= relaxation_.unknowns || reach_ != Reach::changes) return true;
    return relaxation_.shapes_cuts[column] ||
           (relaxation_.is_integer[column] && !relaxation_.is_defined[column]);
  }

  Interval range(int column) const { return {domain_.lower(column), domain_.upper(column)}; }

  void by_curve(const Relaxation::Curve& curve) {
    domain_.work += work_per_curve;
    const tree::Prover* const prover = domain_.prover();
    const Interval value =
        tree::curve_on(curve.function,
                       prover != nullptr
                           ? tree::interval_of(prover->node().range(curve.function.argument))
                           : range(curve.argument))
            .value;
    for (const Side side : both_sides) {
      const double end = side == Side::lower ? value.lower() : value.upper();
      if (domain_.is_empty() || !is_worth_a_step(relaxation_, domain_, curve.value, side, end))
        continue;
      if (prover == nullptr) {
        domain_.narrow(curve.value, side, end);
        continue;
      }
      // A constant gets its whole precision at once.
      const Number bound =
          loosened(Number::from_double(end), side,
                   std::min(grain_for(domain_, curve.value, end), value.radius() / 1024));
      const Unknown v = relaxation_.unknown_of(curve.value);
      const tree::AlongCurve line{v, inward(side), 0, bound * -inward(side), 0, 0};
      domain_.take(tree::Tighten{v, side, bound, {{1, 0, tree::factors_of({line})}}});
    }
  }

  /// From sign * fact >= 0.
  void by_fact(int k, int sign) {
    const Form& form = relaxation_.facts[k].form;
    if (reach_ == Reach::probe && form.entries.size() > longest_in_a_probe) return;
    domain_.work += work_per_activity * static_cast<double>(form.entries.size() + 4);
    const auto highest = [&](const lp::Entry& entry) {
      const double slope = sign * entry.value;
      return slope * domain_.end(entry.column, slope > 0 ? Side::upper : Side::lower);
    };
    double total = sign * form.constant, size = std::abs(total), widest = 0;
    int unbounded = 0;
    for (const lp::Entry& entry : form.entries) {
      const double term = highest(entry);
      widest = std::max(widest, std::abs(entry.value) *
                                    (domain_.upper(entry.column) - domain_.lower(entry.column)));
      if (!std::isfinite(term)) {
        if (++unbounded > 1) return;
        continue;
      }
      total += term;
      size = std::max(size, std::abs(term));
    }
    const auto terms = [&] { return Summands{{sign, relaxation_.facts[k].index}}; };
    if (unbounded == 0 && total < -lp::simplex_tolerance * std::max(1.0, size) &&
        domain_.refute(terms))
      return;
    if (unbounded == 0 && total >= widest) return;
    for (const lp::Entry& entry : form.entries) {
      const int column = entry.column;
      if (!is_wanted(column) || domain_.is_empty()) continue;
      const double own = highest(entry);
      if (std::isfinite(own) && unbounded == 1) continue;
      const double limit = -(total - (std::isfinite(own) ? own : 0)) / (sign * entry.value);
      const Side side = sign * entry.value > 0 ? Side::lower : Side::upper;
      if (column >= relaxation_.unknowns) {
        if (form.entries.size() > longest_fact ||
            !(inward(side) * (limit - domain_.end(column, side)) > 0))
          continue;
        by_product(column,
                   side == Side::lower ? Interval(limit, infinity) : Interval(-infinity, limit),
                   terms);
      } else if ((form.entries.size() <= longest_fact || relaxation_.is_defined[column] ||
                  column == relaxation_.target) &&
                 is_worth_a_step(relaxation_, domain_, column, side, limit)) {
        domain_.tighten(column, side, limit, grain_for(domain_, column, limit), terms);
      }
    }
  }

  template <class Terms>
  void by_product(int column, const Interval& allowed, const Terms& terms) {
    const std::span<const int> factors = relaxation_.factors(column);
    domain_.work += work_per_curve / 8;
    for (auto first = factors.begin(); first != factors.end();) {
      const int v = *first;
      const auto last = std::upper_bound(first, factors.end(), v);
      const auto exponent = static_cast<int>(last - std::exchange(first, last));
      Interval others = 1;
      for (const int other : factors) others = other == v ? others : others * range(other);
      if ((others.contains(0) && allowed.contains(0)) || others.is_zero()) continue;
      const Interval power = allowed / others;
      const Interval roots =
          exponent == 1
              ? power
              : hull(intersect(root(power, exponent), range(v)),
                     intersect(-root(exponent % 2 == 0 ? power : -power, exponent), range(v)));
      for (const Side side : both_sides) {
        const double end = side == Side::lower ? roots.lower() : roots.upper();
        if (roots.is_empty() || domain_.is_empty() ||
            !is_worth_a_step(relaxation_, domain_, v, side, end))
          continue;
        // The proof needs the bound itself to be excluded.
        const double grain = grain_for(domain_, v, end), outside = end - inward(side) * grain;
        if (domain_.prover() == nullptr) {
          domain_.narrow(v, side, outside);
        } else {
          domain_.take(tree::Tighten{relaxation_.unknown_of(v), side,
                                     loosened(Number::from_double(outside), side, grain), terms()});
        }
      }
    }
  }

  void by_pair(const Relaxation::Pair& pair, int k) {
    const Relaxation::Fact& fact = relaxation_.facts[k];
    if (domain_.is_empty() || domain_.is_decided(pair) ||
        !(domain_.extreme(fact.form, Side::lower) > least_violation))
      return;
    const tree::Branch branch = tree::Either{pair.index, pair.members[0] == k ? 0U : 1U};
    if (domain_.prover() == nullptr) return domain_.enter(branch, 1);
    domain_.all_or_none([&] {
      return domain_.take(branch) &&
             (domain_.is_empty() || domain_.take(tree::Refute{{{-1, fact.index}}})) &&
             domain_.take(tree::Leaf());
    });
  }

  const Relaxation& relaxation_;
  Domain& domain_;
  Reach reach_;
};

class ActivityPropagator : public Propagator {
 public:
  using Propagator::Propagator;
  void propagate() override {
    propagate_activities(at.relaxation, at.domain,
                         at.depth == 0 ? Reach::everything : Reach::changes, at.deadline);
  }
};

}  // namespace

bool is_worth_a_step(const Relaxation& relaxation, const Domain& domain, int column, Side side,
                     double value) {
  if (!(std::abs(value) < largest_useful_bound)) return false;
  const double sign = inward(side), size = std::max(1.0, std::abs(value));
  if (relaxation.is_integer[column])
    value = sign * std::ceil(sign * value - integrality_tolerance * size);
  const double gain = sign * (value - domain.end(column, side));
  if (!domain.is_bounded(column)) return gain > least_narrowing * size;
  const double width = domain.upper(column) - domain.lower(column);
  return gain > least_narrowing * width && width > narrow_enough * size;
}

double grain_for(const Domain& domain, int column, double value) {
  constexpr double share = 0x1p-17;  // of a range: far less than a step must gain
  const double size = std::max(1.0, std::abs(value));
  return std::max(share * std::min(domain.upper(column) - domain.lower(column), size),
                  narrowest_range * size / 8);
}

void propagate_activities(const Relaxation& relaxation, Domain& domain, Reach reach,
                          const numeric::Deadline& deadline) {
  Activities(relaxation, domain, reach).run(deadline);
}

std::unique_ptr<Propagator> make_activity_propagator(Context& at) {
  return std::make_unique<ActivityPropagator>(at);
}

}  // namespace bicert::solver::bnb

// Seeded random starts, and the choice of those worth a local solve.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "solve/nlp/bounds.hpp"

namespace bicert::solver::search {

/// SplitMix64 (Steele, Lea and Flood): the same numbers with every standard library.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  /// An independent generator for task number `index`.
  Random fork(std::uint64_t index) const { return Random(Random(state_ ^ ~index).next()); }

  /// In [0, 1).
  double uniform() { return static_cast<double>(next() >> 11U) * 0x1p-53; }

 private:
  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31U);
  }

  std::uint64_t state_;
};

/// `count` points of the box. A bounded variable is spread evenly over its range, ends included;
/// any other is drawn at several scales around `centre`.
std::vector<Vector> sample(const Box& box, std::span<const double> centre, std::size_t count,
                           Random& random);

/// Of points sorted best first, the `count` that are farthest from any better one, since each of
/// these probably has a basin of its own. The best comes first.
std::vector<std::size_t> most_isolated(std::span<const Vector> points, std::size_t count);

/// The largest difference of two entries, relative to max(1, |entry|).
double distance(std::span<const double> a, std::span<const double> b);

}  // namespace bicert::solver::search

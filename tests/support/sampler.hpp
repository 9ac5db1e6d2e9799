// Random choices for properties that check many samples in each case. RapidCheck picks the seed;
// its own doubles are never tiny, subnormal or huge, so they are made here.
#pragma once

#include <rapidcheck.h>

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <random>

namespace bicert::test {

class Sampler {
 public:
  Sampler()
      : engine_(*rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<std::uint64_t>()))) {}

  /// From `low` to `high`, both included.
  int integer(int low, int high) { return std::uniform_int_distribution(low, high)(engine_); }
  double uniform(double low, double high) {
    return std::uniform_real_distribution(low, high)(engine_);
  }

  /// A finite double, often at or next to a place where arithmetic goes wrong.
  double extreme() {
    using Limits = std::numeric_limits<double>;
    constexpr std::array edges{0.0,
                               1.0,
                               Limits::max(),
                               Limits::min(),
                               Limits::denorm_min(),
                               M_PI,
                               M_PI / 2,
                               0x1p-900,
                               0x1p-537,
                               0x1p512,
                               0x1p53,
                               709.782712893384,
                               745.1332191019411};
    double size = 0;
    switch (integer(0, 6)) {
      case 0:
        size = edges[integer(0, edges.size() - 1)];
        for (int i = integer(0, 2); i > 0; --i)
          size = std::nextafter(size, integer(0, 1) * Limits::max());
        break;
      case 1:
        size = std::ldexp(uniform(0.5, 1), integer(-1074, 1024));
        break;
      case 2:
        size = std::bit_cast<double>(engine_() >> static_cast<unsigned>(integer(11, 63)));
        break;
      case 3:
        size = integer(0, 16) / 4.0;
        break;
      case 4:
        size = std::ldexp(uniform(0.5, 1), integer(-60, 60));
        break;
      default:
        size = uniform(0, 10);
    }
    return integer(0, 1) == 0 ? size : -size;
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace bicert::test

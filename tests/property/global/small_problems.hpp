// Seeded bilevel problems so small that their feasible points can be listed.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <string>
#include <vector>

namespace bicert::small_problems {

using Point = std::vector<double>;

enum class Family : std::uint8_t {
  integer,    ///< linear, with integers on both levels
  products,   ///< the same, with products and squares in F
  curves,     ///< a continuous leader with functions in F, over a convex follower
  nonconvex,  ///< a continuous leader over a concave follower
  tied,       ///< one continuous x over a large, strictly convex follower
};

struct SmallProblem {
  std::string text;
  /// x, y and w. A continuous x is on a grid, so these are only some of the feasible points.
  std::vector<Point> points;
  bool is_complete;
};

class Generator {
 public:
  explicit Generator(unsigned seed) : random_(seed) {}

  SmallProblem make(Family family) {
    if (family == Family::tied) return tied();
    return family == Family::integer || family == Family::products ? discrete(family)
                                                                   : continuous(family);
  }

 private:
  static constexpr int leader_size = 5, follower_size = 3;

  int pick(int low, int high) { return low + static_cast<int>(random_() % (high - low + 1)); }

  Point slopes(int count, int low, int high) {
    Point all(count);
    for (double& slope : all) slope = pick(low, high);
    return all;
  }
  static double dot(const Point& slopes, const Point& point) {
    return std::inner_product(slopes.begin(), slopes.end(), point.begin(), 0.0);
  }
  static std::string text_of(const Point& slopes) {
    std::string text = "0";
    for (std::size_t i = 0; i < slopes.size(); ++i) text += fmt::format(" + {}*v{}", slopes[i], i);
    return text;
  }

  /// Each way to go on from `start` with whole numbers between 0 and those.
  static std::vector<Point> lattice(const Point& start, const Point& highest) {
    std::vector<Point> points{start};
    for (const double high : highest) {
      std::vector<Point> longer;
      for (const Point& point : points) {
        for (int value = 0; value <= high; ++value) longer.emplace_back(point).push_back(value);
      }
      points = std::move(longer);
    }
    return points;
  }

  SmallProblem discrete(Family family) {
    constexpr int size = leader_size + follower_size;
    const Point x_high{1, 1, 1, 1, 3}, y_high{1, 2, 3};
    const Point budget = slopes(leader_size, 2, 9);
    const int money = pick(10, 20);
    Point cost = slopes(size, -9, 2);
    std::fill_n(cost.begin(), leader_size, 0);
    const std::array rows{slopes(size, -2, 7), slopes(size, -4, 7)};
    const std::array sides{pick(8, 25), pick(5, 20)};

    std::string text = "leader:";
    for (int i = 0; i < leader_size; ++i)
      text += fmt::format(" var v{} integer, >= 0, <= {};", i, x_high[i]);
    text += " minimize F: " + text_of(slopes(size, -9, 4));
    if (family == Family::products) {
      const Point c = slopes(4, -4, 4);
      text += fmt::format(" + {}*v4*v7 + {}*v0*v6 + {}*v4^2 + {}*v7^2*v1", c[0], c[1], c[2], c[3]);
    }
    text += fmt::format("; G: {} <= {}; follower:", text_of(budget), money);
    for (int k = 0; k < follower_size; ++k)
      text += fmt::format(" var v{} integer, >= 0, <= {};", leader_size + k, y_high[k]);
    text += fmt::format(" minimize f: {}; a: {} <= {}; b: {} <= {};", text_of(cost),
                        text_of(rows[0]), sides[0], text_of(rows[1]), sides[1]);

    SmallProblem problem{text, {}, true};
    for (const Point& x : lattice({}, x_high)) {
      if (dot(budget, x) > money) continue;
      std::vector<Point> replies = lattice(x, y_high);
      std::erase_if(replies, [&](const Point& z) {
        return dot(rows[0], z) > sides[0] || dot(rows[1], z) > sides[1];
      });
      double best = INFINITY;
      for (const Point& z : replies) best = std::min(best, dot(cost, z));
      std::ranges::copy_if(replies, std::back_inserter(problem.points),
                           [&](const Point& z) { return dot(cost, z) == best; });
    }
    return problem;
  }

  /// The follower minimizes bend * y^2 + slope(x) * y between 0 and 2.
  SmallProblem continuous(Family family) {
    const int bend = family == Family::curves ? 1 : -1, offset = pick(-2, 2);
    const Point slope = slopes(2, -2, 2), c = slopes(6, -4, 4);
    const std::string functions =
        family == Family::curves
            ? fmt::format(" + {}*exp(v0) + {}*sin(2*v1) + {}*log(1 + v2)", c[3], c[4], c[5])
            : "";
    SmallProblem problem{
        fmt::format("leader: var v0 >= 0, <= 2; var v1 >= 0, <= 2;"
                    " minimize F: {} + {}*v0*v2 + {}*v1^2 + {}*v0*v1{};"
                    " follower: var v2 >= 0, <= 2; minimize f: {}*v2^2 + ({} + {})*v2;",
                    text_of(slopes(3, -5, 5)), c[0], c[1], c[2], functions, bend, text_of(slope),
                    offset),
        {},
        false};
    for (Point x : lattice({}, {8, 8})) {
      for (double& entry : x) entry /= 4;
      const double a = dot(slope, x) + offset;
      const double y = bend > 0 ? std::clamp(-a / 2, 0.0, 2.0) : a < 2 ? 2 : 0;
      const double gradient = 2 * bend * y + a;
      problem.points.push_back({x[0], x[1], y, std::max(gradient, 0.0), std::max(-gradient, 0.0)});
    }
    return problem;
  }

  /// The follower has pairs y, u with (2 + x) y + u = a + b x and y + 3 u = c.
  SmallProblem tied() {
    constexpr int pairs = 8, steps = 16;
    SmallProblem problem{"", lattice({}, {2 * steps}), false};
    for (Point& point : problem.points) point[0] /= steps;
    std::string variables, objective = "0";
    for (int y = 1; y < 2 * pairs; y += 2) {
      const Point c = slopes(3, -5, 5);
      variables += fmt::format(" var v{}; var v{};", y, y + 1);
      objective += fmt::format(
          " + (2 + v0)*v{0}^2/2 + v{0}*v{1} + 3*v{1}^2/2 - ({2} + {3}*v0)*v{0} - {4}*v{1}", y,
          y + 1, c[0], c[1], c[2]);
      for (Point& point : problem.points) {
        const double x = point[0], own = (3 * (c[0] + c[1] * x) - c[2]) / (5 + 3 * x);
        point.insert(point.end(), {own, (c[2] - own) / 3});
      }
    }
    problem.text = fmt::format(
        "leader: var v0 >= 0, <= 2; minimize F: {} + 4*v0^2; follower:{} minimize f: {};",
        text_of(slopes(1 + 2 * pairs, -3, 3)), variables, objective);
    return problem;
  }

  std::mt19937 random_;
};

}  // namespace bicert::small_problems

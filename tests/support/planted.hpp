// Random problems built around a planted rational zero of Phi^lambda with chosen index sets.
//
// The functions are polynomials with their own exact calculus, which shares no code with the
// expression graph. They are the truth that the solver and the verifier are tested against.
//
//     const Planted planted = plant({.biactive = false}, seeded_draw(7));
//
// In a RapidCheck property, pass a draw that uses rc::gen, and the problem shrinks:
//
//     [](int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high + 1)); }
#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "model/read/reader.hpp"

namespace bicert::planting {

using numeric::Rational;
using Values = std::vector<Rational>;

/// An integer from low to high, both included.
using Draw = std::function<int(int low, int high)>;

inline Draw seeded_draw(unsigned seed) {
  return [random = std::make_shared<std::mt19937>(seed)](int low, int high) {
    return low + static_cast<int>((*random)() % static_cast<unsigned>(high - low + 1));
  };
}

inline Values joined(Values a, const Values& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

/// A polynomial in (x, y). A monomial is the ascending list of its variables: {0, 0, 2} is t0^2 t2.
struct Polynomial {
  std::map<std::vector<std::size_t>, Rational> terms;

  void add(const Rational& coefficient, std::vector<std::size_t> monomial) {
    std::ranges::sort(monomial);
    terms[monomial] += coefficient;
  }

  void add_multiple(const Rational& factor, const Polynomial& other) {
    for (const auto& [monomial, coefficient] : other.terms) add(factor * coefficient, monomial);
  }

  Rational operator()(const Values& at) const {
    Rational sum;
    for (const auto& [monomial, coefficient] : terms) {
      Rational product = coefficient;
      for (const std::size_t i : monomial) product *= at[i];
      sum += product;
    }
    return sum;
  }

  Polynomial derivative(std::size_t variable) const {
    Polynomial result;
    for (const auto& [monomial, coefficient] : terms) {
      for (std::size_t k = 0; k < monomial.size(); ++k) {
        if (monomial[k] != variable) continue;
        std::vector<std::size_t> rest = monomial;
        rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(k));
        result.add(coefficient, rest);
      }
    }
    return result;
  }

  Values gradient(const Values& at) const {
    Values result;
    for (std::size_t i = 0; i < at.size(); ++i) result.push_back(derivative(i)(at));
    return result;
  }

  std::vector<Values> hessian(const Values& at) const {
    std::vector<Values> result;
    for (std::size_t i = 0; i < at.size(); ++i) result.push_back(derivative(i).gradient(at));
    return result;
  }

  /// In the model notation, with `n` leader variables.
  std::string text(std::size_t n) const {
    std::string result = "0";
    for (const auto& [monomial, coefficient] : terms) {
      if (coefficient == 0) continue;
      result += " + (" + numeric::to_fraction(coefficient) + ")";
      for (const std::size_t i : monomial) {
        result += i < n ? "*x" + std::to_string(i + 1) : "*y" + std::to_string(i - n + 1);
      }
    }
    return result;
  }
};

/// The index sets (2.3) and (2.4): inactive, active with a positive multiplier, and biactive.
enum class Activity { eta, nu, theta, equality };

struct PlantOptions {
  int max_variables = 3;  ///< on each level; the leader may have none
  int max_rows = 3;       ///< on each level
  int degree = 3;
  bool biactive = true;    ///< whether a row may be in theta
  bool equalities = true;  ///< whether a row may be an equality
  /// y = z always; otherwise in a third of the problems.
  bool same_reply = false;
  /// The follower is strictly convex in y with affine rows, so z is its only minimizer at x.
  bool convex_follower = false;
};

struct Planted {
  std::size_t n = 0, m = 0;
  Polynomial F, f;
  std::vector<Polynomial> G, g;
  Rational lambda;
  Values x, y, z, u, v, w;
  std::vector<Activity> upper, lower_at_y, lower_at_z;  ///< the index sets 1, 2 and 3

  Values zeta() const { return joined(joined(joined(x, y), joined(z, u)), joined(v, w)); }
  model::Point point() const { return {x, y, model::Multipliers{lambda, z, u, v, w}}; }

  /// F + u G + v g + lambda f of (4.1), to be evaluated at (x, y).
  Polynomial upper_lagrangian() const {
    Polynomial sum = F;
    sum.add_multiple(lambda, f);
    for (std::size_t i = 0; i < G.size(); ++i) sum.add_multiple(u[i], G[i]);
    for (std::size_t j = 0; j < g.size(); ++j) sum.add_multiple(v[j], g[j]);
    return sum;
  }

  /// f + w g, to be evaluated at (x, z).
  Polynomial lower_lagrangian() const {
    Polynomial sum = f;
    for (std::size_t j = 0; j < g.size(); ++j) sum.add_multiple(w[j], g[j]);
    return sum;
  }

  /// The model, with variables x1, ..., y1, ... and rows G1, ..., g1, ...
  std::string text() const {
    const auto level = [&](const std::string& variable, std::size_t count,
                           const std::string& objective, const std::string& row,
                           const std::vector<Polynomial>& rows, const std::vector<Activity>& sets) {
      std::string result;
      for (std::size_t i = 1; i <= count; ++i) {
        result += "  var " + variable + std::to_string(i) + ";\n";
      }
      result += "  minimize " + objective + ";\n";
      for (std::size_t i = 0; i < rows.size(); ++i) {
        result += "  subject to " + row + std::to_string(i + 1) + ": " + rows[i].text(n) +
                  (sets[i] == Activity::equality ? " = 0;\n" : " <= 0;\n");
      }
      return result;
    };
    return "leader:\n" + level("x", n, "F: " + F.text(n), "G", G, upper) + "follower:\n" +
           level("y", m, "f: " + f.text(n), "g", g, lower_at_y);
  }

  model::Problem problem() const { return model::read_model(text(), "planted").problem; }
};

class Planter {
 public:
  Planter(const PlantOptions& options, Draw draw) : options_(options), draw_(std::move(draw)) {}

  Planted plant() {
    p_.n = draw_(0, options_.max_variables);
    p_.m = draw_(1, options_.max_variables);
    p_.lambda = positive();
    p_.x = numbers(p_.n);
    p_.y = numbers(p_.m);
    p_.z = options_.same_reply || draw_(0, 2) == 0 ? p_.y : numbers(p_.m);
    for (int i = draw_(0, options_.max_rows); i > 0; --i) add_leader_row();
    for (int j = draw_(0, options_.max_rows); j > 0; --j) add_follower_row();
    p_.f = options_.convex_follower ? convex_objective() : polynomial(options_.degree);
    p_.F = polynomial(options_.degree);
    tilt_objectives();
    return p_;
  }

 private:
  Rational number() {
    const int numerator = draw_(-4, 4);
    return numeric::fraction(numerator, draw_(1, 3));
  }

  Rational positive() {
    const int numerator = draw_(1, 6);
    return numeric::fraction(numerator, draw_(1, 3));
  }

  Values numbers(std::size_t count) {
    Values values(count);
    for (Rational& value : values) value = number();
    return values;
  }

  /// Small integer coefficients, many of them zero, so that dependent rows and vanishing forms
  /// occur.
  Polynomial polynomial(int degree) {
    Polynomial result;
    const std::size_t count = p_.n + p_.m;
    for (std::size_t i = 0; i < count; ++i) {
      result.add(draw_(-2, 2), {i});
      for (std::size_t j = i; j < count && degree >= 2; ++j) result.add(draw_(-2, 2), {i, j});
    }
    for (int k = degree >= 3 ? draw_(0, 2) : 0; k > 0; --k) {
      std::vector<std::size_t> monomial(draw_(3, degree));
      for (std::size_t& i : monomial) i = draw_(0, static_cast<int>(count) - 1);
      result.add(draw_(-2, 2), monomial);
    }
    return result;
  }

  /// Its Hessian in y is diagonally dominant.
  Polynomial convex_objective() {
    Polynomial result = polynomial(2);
    for (std::size_t i = p_.n; i < p_.n + p_.m; ++i) result.terms[{i, i}] = p_.m + draw_(0, 2);
    return result;
  }

  Activity activity(bool may_be_equality) {
    if (may_be_equality && options_.equalities && draw_(0, 5) == 5) return Activity::equality;
    return static_cast<Activity>(draw_(0, options_.biactive ? 2 : 1));
  }

  Rational value_in(Activity set) { return set == Activity::eta ? Rational(-positive()) : 0; }

  Rational multiplier_in(Activity set) {
    return set == Activity::nu ? positive() : set == Activity::equality ? number() : 0;
  }

  void add_leader_row() {
    const Activity set = p_.upper.emplace_back(activity(true));
    Polynomial& row = p_.G.emplace_back(polynomial(draw_(1, options_.degree)));
    row.add(value_in(set) - row(joined(p_.x, p_.y)), {});
    p_.u.push_back(multiplier_in(set));
  }

  void add_follower_row() {
    const Activity at_y = activity(true);
    Activity at_z = at_y == Activity::equality ? at_y : activity(false);
    if (p_.y == p_.z && (at_y == Activity::eta) != (at_z == Activity::eta)) at_z = at_y;
    Polynomial row = polynomial(options_.convex_follower ? 1 : draw_(1, options_.degree));
    row.add(value_in(at_y) - row(joined(p_.x, p_.y)), {});
    // A multiple of y_k - its planted value sets the value at z, and keeps the one at y.
    const std::size_t k = std::ranges::mismatch(p_.y, p_.z).in1 - p_.y.begin();
    if (k < p_.m) {
      const Rational slope = (value_in(at_z) - row(joined(p_.x, p_.z))) / (p_.z[k] - p_.y[k]);
      row.add(slope, {p_.n + k});
      row.add(-slope * p_.y[k], {});
    }
    p_.g.push_back(row);
    p_.lower_at_y.push_back(at_y);
    p_.lower_at_z.push_back(at_z);
    p_.v.push_back(multiplier_in(at_y));
    p_.w.push_back(multiplier_in(at_z));
  }

  /// Linear terms in f make (3.7) hold, and then linear terms in F make (3.5) and (3.6) hold.
  void tilt_objectives() {
    const Values lower = p_.lower_lagrangian().gradient(joined(p_.x, p_.z));
    for (std::size_t i = p_.n; i < p_.n + p_.m; ++i) p_.f.add(-lower[i], {i});
    const Values upper = p_.upper_lagrangian().gradient(joined(p_.x, p_.y));
    for (std::size_t i = 0; i < p_.n + p_.m; ++i) {
      p_.F.add(i < p_.n ? Rational(p_.lambda * lower[i] - upper[i]) : Rational(-upper[i]), {i});
    }
  }

  PlantOptions options_;
  Draw draw_;
  Planted p_;
};

inline Planted plant(const PlantOptions& options, Draw draw) {
  return Planter(options, std::move(draw)).plant();
}

}  // namespace bicert::planting

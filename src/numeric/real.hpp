// A real number as far as it is known: exactly, as a rational, or else by an interval.
//
// Arithmetic stays exact as long as it can (0 times an interval is exactly 0), so one routine
// decides degenerate cases at rational points and regular cases everywhere. Intervals are of
// doubles up to 53 bits of working precision, and multiprecision above; a result has its operands'
// higher precision.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "numeric/big_interval.hpp"
#include "numeric/interval.hpp"
#include "numeric/shared_rational.hpp"

namespace bicert::numeric {

inline constexpr int double_bits = 53;

class Real {
 public:
  Real() = default;
  Real(int value);
  Real(double) = delete;
  explicit Real(const Rational& value, int bits = double_bits, Domain domain = Domain::smooth);
  explicit Real(const Interval& value, int bits = double_bits);
  explicit Real(BigInterval value);

  /// Some number in [low, high].
  static Real between(const Rational& low, const Rational& high, int bits);
  static Real pi(int bits);

  int bits() const { return bits_; }
  Domain domain() const { return domain_; }
  bool is_defined() const { return domain_ <= Domain::defined; }
  bool is_smooth() const { return domain_ == Domain::smooth; }
  /// Whether it is the rational `exact()` wherever it is defined.
  bool is_exact() const { return form_ <= Form::rational; }
  const Rational& exact() const;

  // Each is true only if the number is defined and the statement is proved.
  bool is_zero() const { return is_defined() && form_ == Form::zero; }
  bool is_positive() const { return is_defined() && lower_sign() > 0; }
  bool is_negative() const { return is_defined() && upper_sign() < 0; }
  bool is_nonnegative() const { return is_defined() && lower_sign() >= 0; }
  bool is_nonpositive() const { return is_defined() && upper_sign() <= 0; }
  bool is_nonzero() const { return is_positive() || is_negative(); }

  // Bounds on the values where it is defined.
  int lower_sign() const;
  int upper_sign() const;
  std::optional<Rational> lower() const;
  std::optional<Rational> upper() const;
  Interval to_interval() const;

  // For approximate work: these enclose nothing.
  double approximate() const;
  /// A point near the centre, in floating point of this precision.
  Real midpoint() const;

  /// "3/7", or "[0.42857, 0.42858]" rounded outward.
  std::string to_string() const;

  Real& operator+=(const Real& b) { return *this = *this + b; }
  Real& operator-=(const Real& b) { return *this = *this - b; }

  friend Real operator-(const Real& a);
  friend Real operator+(const Real& a, const Real& b);
  friend Real operator-(const Real& a, const Real& b);
  friend Real operator*(const Real& a, const Real& b);
  friend Real operator/(const Real& a, const Real& b);
  friend Real apply(Unary function, const Real& a);
  friend Real apply(Binary function, const Real& a, const Real& b);
  friend Real integer_power(const Real& a, int exponent);

 private:
  enum class Form : std::uint8_t { zero, rational, doubles, wide };

  /// The rational that `set` writes, with the precision and the domain of an operation on a and b.
  template <class Set>
  static Real exactly(const Real& a, const Real& b, const Set& set);
  /// The same number, no better than `other` in domain and no lower in precision.
  Real joined(const Real& other, Domain own = Domain::smooth) const;
  /// This number as a multiprecision interval: itself, or a conversion kept in `storage`.
  const BigInterval& big(int bits, std::optional<BigInterval>& storage) const;
  template <class Operation>
  static Real on_intervals(const Real& a, const Real& b, Operation operation);

  // Plain members, since copying and destroying a std::variant took a third of an elimination.
  SharedRational rational_;
  std::shared_ptr<const BigInterval> wide_;
  double lower_ = 0, upper_ = 0;
  int bits_ = double_bits;
  Domain domain_ = Domain::smooth;
  Form form_ = Form::zero;
};

}  // namespace bicert::numeric

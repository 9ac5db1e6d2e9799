// Intervals of any precision, on MPFI. Each value carries its own precision, so threads share
// nothing; a result has the higher precision of its operands. Domains work as for Interval.
#pragma once

#include <mpfi.h>

#include <optional>

#include "numeric/interval.hpp"

namespace bicert::numeric {

class BigInterval {
 public:
  BigInterval(const Interval& value, int bits);
  BigInterval(const Rational& low, const Rational& high, int bits);
  BigInterval(const BigInterval& other);
  BigInterval(BigInterval&& other) noexcept;
  BigInterval& operator=(BigInterval other) noexcept;
  ~BigInterval();

  static BigInterval pi(int bits);

  int bits() const { return static_cast<int>(mpfr_get_prec(&value_->left)); }
  Domain domain() const { return domain_; }
  int lower_sign() const { return mpfr_sgn(&value_->left); }
  int upper_sign() const { return mpfr_sgn(&value_->right); }

  /// Rational bounds; empty on a side that has none of reasonable size.
  std::optional<Rational> lower() const;
  std::optional<Rational> upper() const;
  Interval to_interval() const;
  /// A single point near the centre, for approximate work. It encloses nothing.
  BigInterval midpoint() const;

  friend BigInterval operator-(const BigInterval& a);
  friend BigInterval operator+(const BigInterval& a, const BigInterval& b);
  friend BigInterval operator-(const BigInterval& a, const BigInterval& b);
  friend BigInterval operator*(const BigInterval& a, const BigInterval& b);
  friend BigInterval operator/(const BigInterval& a, const BigInterval& b);
  friend BigInterval apply(Unary function, const BigInterval& a);
  friend BigInterval apply(Binary function, const BigInterval& a, const BigInterval& b);
  friend BigInterval integer_power(const BigInterval& a, int exponent);
  /// The `degree`-th roots of a nonnegative interval.
  friend BigInterval root(const BigInterval& a, int degree);

 private:
  BigInterval(int bits, Domain domain);
  /// An unset result for an operation on a and b.
  static BigInterval result_of(const BigInterval& a, const BigInterval& b);
  /// Restores the invariant after an operation: no NaN, and the whole line when empty.
  BigInterval&& finish(Domain own = Domain::smooth);
  BigInterval nonnegative_part() const;
  bool contains_zero() const { return lower_sign() <= 0 && upper_sign() >= 0; }
  bool is_huge() const;
  static BigInterval power(const BigInterval& base, const BigInterval& exponent);

  mpfi_t value_;
  Domain domain_;
  bool owner_ = true;  // false once moved from
};

}  // namespace bicert::numeric

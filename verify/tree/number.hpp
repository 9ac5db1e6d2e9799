// Exact rationals that need no memory of their own while they fit in two machine words. Nearly all
// numbers of a tree do, and allocating them would be most of the time of a check.
#pragma once

#include <compare>
#include <concepts>
#include <cstdint>
#include <memory>
#include <string>

#include "numeric/rational.hpp"

namespace bicert::verifier::tree {

using numeric::Rational;

class Number {
 public:
  Number() = default;
  Number(int whole) : numerator_(whole) {}
  Number(std::int64_t whole);
  Number(const Rational& value);
  /// Exactly that double, which is finite.
  static Number from_double(double value);
  template <std::floating_point T>
  Number(T) = delete;

  Rational rational() const;
  /// Within a few roundings. It decides nothing.
  double approximate() const {
    return big_ ? numeric::to_double(*big_)
                : static_cast<double>(numerator_) / static_cast<double>(denominator_);
  }
  int sign() const { return big_ ? sgn(*big_) : (numerator_ > 0) - (numerator_ < 0); }
  bool is_whole() const { return big_ ? big_->get_den() == 1 : denominator_ == 1; }
  bool is_short() const { return !big_; }
  Number denominator() const { return big_ ? Number(Rational(big_->get_den())) : denominator_; }
  /// Of the numerator and the denominator together.
  std::size_t bits() const;
  Number floor() const;
  Number ceil() const { return -(-*this).floor(); }
  /// Appends "-2" or "3/7".
  void write(std::string& text) const;

  Number operator-() const;
  friend Number operator+(const Number& a, const Number& b);
  friend Number operator-(const Number& a, const Number& b) { return a + -b; }
  friend Number operator*(const Number& a, const Number& b);
  /// b is not zero.
  friend Number operator/(const Number& a, const Number& b);
  friend std::strong_ordering operator<=>(const Number& a, const Number& b);
  friend bool operator==(const Number& a, const Number& b) { return std::is_eq(a <=> b); }

 private:
  friend class Total;
  __extension__ using Wide = __int128;
  /// The denominator is positive.
  static Number quotient(Wide numerator, Wide denominator);

  // In lowest terms and below 2^63 in size. Only a number that does not fit is `big_`.
  std::int64_t numerator_ = 0, denominator_ = 1;
  std::shared_ptr<const Rational> big_;
};

/// A running sum of products. Those that are whole numbers cost no greatest common divisor.
class Total {
 public:
  void add(const Number& a, const Number& b) {
    const bool is_short = !a.big_ && !b.big_ && a.denominator_ == 1;
    if (is_short && (b.denominator_ == 1 || a.numerator_ % b.denominator_ == 0)) {
      const std::int64_t share = b.denominator_ == 1 ? a.numerator_ : a.numerator_ / b.denominator_;
      if (Number::Wide sum = 0;
          !__builtin_add_overflow(short_, static_cast<Number::Wide>(share) * b.numerator_, &sum)) {
        short_ = sum;
        return;
      }
    }
    add_long(a, b);
  }
  /// The sum, which then starts again from zero.
  Number take();

 private:
  struct Long {
    mpz_class whole;
    Rational rest;
  };
  void add_long(const Number& a, const Number& b);

  Number::Wide short_ = 0;
  bool has_long_ = false;
  std::unique_ptr<Long> long_;
};

}  // namespace bicert::verifier::tree

// A rational number, or one of the two infinities.
#pragma once

#include <compare>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "numeric/rational.hpp"

namespace bicert::verifier {

class Bound {
 public:
  /// Minus infinity: the lower bound that is always true.
  Bound() = default;
  Bound(numeric::Rational value) : side_(0), value_(std::move(value)) {}
  static Bound infinite() { return -Bound(); }

  bool is_finite() const { return side_ == 0; }
  /// Of a finite bound.
  const numeric::Rational& value() const { return value_; }
  double to_double(numeric::Rounding rounding) const;

  /// "inf", "-inf", or a decimal or a fraction that is exactly the value.
  std::string text() const;
  static std::optional<Bound> parse(std::string_view text);

  Bound operator-() const;
  friend std::strong_ordering operator<=>(const Bound& a, const Bound& b) {
    return a.side_ != b.side_ ? a.side_ <=> b.side_ : cmp(a.value_, b.value_) <=> 0;
  }
  friend bool operator==(const Bound& a, const Bound& b) = default;

 private:
  int side_ = -1;
  numeric::Rational value_;  // zero unless finite
};

}  // namespace bicert::verifier

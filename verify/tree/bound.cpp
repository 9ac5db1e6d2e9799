#include "verify/tree/bound.hpp"

#include <limits>

namespace bicert::verifier {

double Bound::to_double(numeric::Rounding rounding) const {
  return is_finite() ? numeric::to_double(value_, rounding)
                     : side_ * std::numeric_limits<double>::infinity();
}

std::string Bound::text() const {
  if (!is_finite()) return side_ > 0 ? "inf" : "-inf";
  const auto digits = static_cast<int>(numeric::bit_size(value_) / 3 + 2);
  const std::string decimal = numeric::to_decimal(value_, digits);
  return numeric::parse_rational(decimal) == value_ ? decimal : numeric::to_fraction(value_);
}

std::optional<Bound> Bound::parse(std::string_view text) {
  if (text == "inf" || text == "-inf") return text == "inf" ? infinite() : Bound();
  std::optional<numeric::Rational> value = numeric::parse_rational(text);
  return value ? std::optional<Bound>(std::move(*value)) : std::nullopt;
}

Bound Bound::operator-() const {
  Bound negated;
  negated.side_ = -side_;
  negated.value_ = -value_;
  return negated;
}

}  // namespace bicert::verifier

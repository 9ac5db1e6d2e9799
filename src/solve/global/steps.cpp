#include "solve/global/steps.hpp"

#include <fmt/format.h>

#include <cmath>

#include "verify/tree/syntax.hpp"

namespace bicert::solver::global {
namespace {

/// A fraction this short is likely to be the true bound, and costs no more than a rounded one.
constexpr std::size_t short_bits = 32;

double power_of_two_below(double grain) {
  return std::ldexp(1.0, std::ilogb(std::max(grain, std::numeric_limits<double>::min())));
}

}  // namespace

std::string text_of(const tree::Algebra& algebra, const Rational& coefficient, Monomial monomial) {
  std::string text = coefficient.get_str();
  for (const Unknown v : algebra.factors(monomial)) text += "*v" + std::to_string(v);
  return text;
}

std::string text_of(const tree::Algebra& algebra, const Polynomial& p) {
  std::string text;
  for (const auto& [monomial, coefficient] : p) {
    text += (text.empty() ? "" : ",") + text_of(algebra, coefficient, monomial);
  }
  return text.empty() ? "0" : text;
}

std::string let_step(const tree::Algebra& algebra, const tree::Definition& definition) {
  std::string text =
      fmt::format("let {}", tree::function_names.at(static_cast<std::size_t>(definition.function)));
  if (definition.is_sum()) text += " " + text_of(algebra, definition.sum);
  if (definition.has_argument()) text += fmt::format(" v{}", definition.argument);
  if (definition.function == tree::Function::power) text += " " + definition.exponent.get_str();
  return text;
}

std::string bound_step(Unknown v, Side side, const Rational& value, std::string_view terms) {
  return fmt::format("{} v{} {}{}", side == Side::lower ? "lower" : "upper", v, value.get_str(),
                     terms);
}

std::string split_step(Unknown v, Side first, const Rational& value) {
  return fmt::format("{} v{} {}", first == Side::upper ? "below" : "above", v, value.get_str());
}

std::string either_step(std::size_t pair, int first) {
  return fmt::format("either {} {}", pair, first);
}

double rounded_to(double value, double grain) {
  const double step = power_of_two_below(grain);
  const double rounded = std::round(value / step) * step + 0.0;
  return std::isfinite(rounded) ? rounded : value;
}

Rational loosened(const Rational& value, Side side, double grain) {
  if (numeric::bit_size(value) <= short_bits || !std::isfinite(grain)) return value;
  const Rational step(side == Side::lower ? power_of_two_below(grain) : -power_of_two_below(grain));
  return tree::floor_of(value / step) * step;
}

}  // namespace bicert::solver::global

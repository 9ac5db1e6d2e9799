// Expressions and constraints written with ordinary operators, for a ModelBuilder.
#pragma once

#include <memory>
#include <string>
#include <type_traits>

#include "bicert/number.hpp"

namespace bicert {

/// An immutable formula. An operator takes constant time, so a long sum may be built term by term.
/// Whatever cannot be written in a model, such as NaN, throws InputError.
class Expression {
 public:
  Expression() : Expression(Number(0)) {}
  Expression(const Number& value);
  template <class T, std::enable_if_t<std::is_arithmetic_v<T>, int> = 0>
  Expression(T value) : Expression(Number(value)) {}

  static Expression pi();

  /// The formula in the notation of a model.
  std::string text() const;

  Expression& operator+=(const Expression& other);
  Expression& operator-=(const Expression& other);
  Expression& operator*=(const Expression& other);
  Expression& operator/=(const Expression& other);

  struct Node;  ///< private to the library
  explicit Expression(std::shared_ptr<Node> node) : node_(std::move(node)) {}
  const std::shared_ptr<Node>& node() const { return node_; }

 private:
  std::shared_ptr<Node> node_;
};

Expression operator+(const Expression& a);
Expression operator-(const Expression& a);
Expression operator+(const Expression& a, const Expression& b);
Expression operator-(const Expression& a, const Expression& b);
Expression operator*(const Expression& a, const Expression& b);
Expression operator/(const Expression& a, const Expression& b);

/// A constant integer exponent takes any base; any other needs a base >= 0.
Expression pow(const Expression& base, const Expression& exponent);
Expression exp(const Expression& a);
Expression log(const Expression& a);
Expression log10(const Expression& a);
Expression sqrt(const Expression& a);
Expression sin(const Expression& a);
Expression cos(const Expression& a);
Expression tan(const Expression& a);
Expression atan(const Expression& a);
Expression tanh(const Expression& a);
Expression abs(const Expression& a);
Expression min(const Expression& a, const Expression& b);
Expression max(const Expression& a, const Expression& b);

/// A comparison of two expressions. It has no truth value: hand it to `subject_to`.
struct [[nodiscard]] Constraint {
  enum class Relation { at_most, at_least, equal };
  Expression left;
  Relation relation = Relation::at_most;
  Expression right;
};

Constraint operator<=(const Expression& a, const Expression& b);
Constraint operator>=(const Expression& a, const Expression& b);
Constraint operator==(const Expression& a, const Expression& b);

}  // namespace bicert

// An exact number, given as an integer, a double or text.
#pragma once

#include <string>
#include <type_traits>
#include <utility>

namespace bicert {

/// A double stands for its shortest decimal, so 0.1 is 1/10, as in a model. Text can say what a
/// double cannot: "1/3", "1e-400". It is checked where it is used.
class Number {
 public:
  Number(double value);
  template <class Integer, std::enable_if_t<std::is_integral_v<Integer>, int> = 0>
  Number(Integer value) : text_(std::to_string(value)) {}
  Number(std::string text) : text_(std::move(text)) {}
  Number(const char* text) : text_(text) {}

  /// The value that an option has until one is assigned to it.
  static Number by_default(const char* text) {
    Number number(text);
    number.is_default_ = true;
    return number;
  }

  const std::string& text() const { return text_; }
  bool is_default() const { return is_default_; }

 private:
  std::string text_;
  bool is_default_ = false;
};

}  // namespace bicert

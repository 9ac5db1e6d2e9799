#include "verify/tree/syntax.hpp"

#include <algorithm>
#include <charconv>

#include "model/input_error.hpp"

namespace bicert::verifier::tree {
namespace {

void demand_digits(std::string_view text) {
  if (text.size() > max_number_characters) {
    throw model::LimitError("a number is past the limit of 20,000 digits");
  }
  if (text.empty() || !std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; })) {
    throw Fault("a number is malformed");
  }
}

template <class Whole>
bool fits(std::string_view digits, Whole& value) {
  return std::from_chars(digits.data(), digits.data() + digits.size(), value).ec == std::errc();
}

void read_digits(std::string_view text, mpz_class& value) {
  demand_digits(text);
  if (unsigned long small = 0; fits(text, small)) {
    value = small;
  } else {
    value.set_str(std::string(text), 10);
  }
}

}  // namespace

std::string_view Words::next() {
  if (done_) throw Fault("a word is missing");
  const std::string_view word = rest_.substr(0, rest_.find(separator_));
  if (word.empty()) throw Fault("a word is empty");
  done_ = word.size() == rest_.size();
  rest_.remove_prefix(word.size() + (done_ ? 0 : 1));
  return word;
}

void Words::finish() const {
  if (!done_) throw Fault("there is a word too many");
}

std::size_t read_index(std::string_view text, std::size_t count) {
  demand_digits(text);
  std::size_t index = 0;
  if (!fits(text, index) || index >= count) throw Fault("an index is out of range");
  return index;
}

Rational read_number(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative) text.remove_prefix(1);
  const std::size_t slash = text.find('/');
  Rational value;
  read_digits(text.substr(0, slash), value.get_num());
  if (slash != std::string_view::npos) {
    read_digits(text.substr(slash + 1), value.get_den());
    if (value.get_den() == 0) throw Fault("a denominator is zero");
    value.canonicalize();
  }
  if (negative) value = -value;
  return value;
}

Unknown read_unknown(const Node& node, std::string_view text) {
  if (!text.starts_with('v')) throw Fault("an unknown is malformed");
  return static_cast<Unknown>(read_index(text.substr(1), node.size()));
}

Polynomial read_polynomial(Node& node, std::string_view text) {
  Polynomial terms;
  for (Words parts(text, ','); !parts.done();) {
    Words factors(parts.next(), '*');
    Term term{unit, read_number(factors.next())};
    while (!factors.done()) {
      const Monomial factor = node.algebra.monomial_of(read_unknown(node, factors.next()));
      term.monomial = node.algebra.times(term.monomial, factor);
    }
    terms.push_back(std::move(term));
  }
  return node.algebra.sum(terms, {});
}

Definition read_definition(Node& node, Words& words) {
  const auto* const name = std::ranges::find(function_names, words.next());
  if (name == function_names.end()) throw Fault("the function is unknown");
  Definition definition{static_cast<Function>(name - function_names.begin())};
  if (definition.is_sum()) definition.sum = read_polynomial(node, words.next());
  if (definition.has_argument()) definition.argument = read_unknown(node, words.next());
  if (definition.function == Function::power) definition.exponent = read_number(words.next());
  words.finish();
  return definition;
}

}  // namespace bicert::verifier::tree

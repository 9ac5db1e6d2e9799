#include "model/read/workspace.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "model/input_error.hpp"
#include "model/read/unicode.hpp"

namespace bicert::model::notation {
namespace {

/// A few milliseconds of work, against which a look at the clock costs nothing.
constexpr std::size_t steps_between_looks = 100'000;

bool is_small_integer(const Rational& number) {
  return numeric::is_integer(number) &&
         mpz_cmpabs_ui(number.get_num_mpz_t(), Value::largest_integer) <= 0;
}

}  // namespace

Word Workspace::word(std::string_view spelling) {
  const auto slot_for = [this](std::uint32_t hash, const auto& matches) -> Slot& {
    std::size_t i = hash & (words_.size() - 1);
    while (words_[i].word != 0 && !matches(words_[i])) i = (i + 1) & (words_.size() - 1);
    return words_[i];
  };
  if (2 * spellings_.size() >= words_.size()) {
    const std::vector<Slot> old =
        std::exchange(words_, std::vector<Slot>(std::max<std::size_t>(256, 2 * words_.size())));
    for (const Slot& slot : old) {
      if (slot.word != 0) slot_for(slot.hash, [](const Slot&) { return false; }) = slot;
    }
  }
  const auto hash = static_cast<std::uint32_t>(std::hash<std::string_view>()(spelling));
  Slot& slot = slot_for(
      hash, [&](const Slot& s) { return s.hash == hash && spellings_[s.word - 1] == spelling; });
  if (slot.word == 0) {
    spellings_.emplace_back(spelling);
    slot = {hash, static_cast<Word>(spellings_.size())};
  }
  return slot.word - 1;
}

void Workspace::admit_data(std::size_t items, Place place) {
  if (data_items_ += items; data_items_ > limits::data_items) {
    refuse(place, {"the data have more than the limit of ", with_commas(limits::data_items),
                   " subscripts and values"});
  }
}

void Workspace::look_at_limits(Place place) {
  if (steps_ > step_limit()) refuse_work(place);
  // A small model is always read, so that even a tiny time limit ends in a result.
  if (next_look_ > 0) look_at_clock();
  next_look_ = std::min(steps_ + steps_between_looks, step_limit());
}

void Workspace::look_at_clock() const {
  if (deadline_.expired()) {
    throw TimeLimitError(join({origin, ": the time ran out while the model was being read"}));
  }
}

void Workspace::refuse_work(Place place) const {
  refuse(place, {"the model is too large: expanding it would pass the limit of ",
                 with_commas(step_limit()), " steps"});
}

void Workspace::refuse_constant(Place place) const {
  refuse(place, {"this constant is too large: the limit is ", with_commas(numeric::max_exact_bits),
                 " bits, about 315,000 digits"});
}

void Workspace::weigh(const Rational& number, Place place) {
  const std::size_t limbs = mpz_size(number.get_num_mpz_t()) + mpz_size(number.get_den_mpz_t());
  if (limbs <= 4) return;
  if (numeric::bit_size(number) > numeric::max_exact_bits) refuse_constant(place);
  spend(2 * limbs * static_cast<std::size_t>(std::sqrt(limbs)), place);
}

Value Workspace::parse_number(std::string_view digits, Place place) {
  std::int64_t whole = 0;
  const char* end = digits.data() + digits.size();
  if (!digits.empty() && digits.size() < 18 &&
      std::from_chars(digits.data(), end, whole).ptr == end) {
    return Value::integer(whole);
  }
  const std::optional<Rational> number = numeric::parse_rational(digits);
  if (!number) return {};
  spend(3 * limits::graph_steps + digits.size(), place);
  weigh(*number, place);
  return from_rational(*number);
}

Value Workspace::from_rational(const Rational& number) {
  return is_small_integer(number) ? Value::integer(number.get_num().get_si())
                                  : Value::node(graph.rational(number));
}

Value Workspace::from_node(Expr e) {
  return graph.is_rational(e) && is_small_integer(graph.value(e))
             ? Value::integer(graph.value(e).get_num().get_si())
             : Value::node(e);
}

Expr Workspace::to_node(Value value, Place place) {
  if (value.is_node()) return value.expr();
  if (value.is_text()) {
    fail(place, {"a number is needed here, not the string ", quote(show(value))});
  }
  if (value.is_infinite()) fail(place, {"Infinity can only be a bound"});
  const auto slot = static_cast<std::size_t>(value.number()) + small_integers_.size() / 2;
  if (slot >= small_integers_.size()) {
    spend(limits::graph_steps, place);
    return graph.rational(value.number());
  }
  Expr& known = small_integers_[slot];
  if (known == Graph::zero && value.number() != 0) known = graph.rational(value.number());
  return known;
}

Rational Workspace::to_rational(Value value) const {
  return value.is_integer() ? Rational(value.number()) : graph.value(value.expr());
}

std::string Workspace::show(Value value) const {
  if (value.is_integer()) return std::to_string(value.number());
  if (value.is_infinite()) return value.number() > 0 ? "Infinity" : "-Infinity";
  if (value.is_text()) {
    // Quotes keep '1' apart from 1, and 'a,b' from two subscripts.
    const std::string_view text = spelling(static_cast<Word>(value.number()));
    const bool bare = is_letter(character_at(text, 0).code) && text.find(',') == text.npos;
    return bare ? std::string(text) : join({"'", text, "'"});
  }
  if (!is_rational(value)) return "an irrational number";
  const Rational& number = graph.value(value.expr());
  const std::string decimal = numeric::to_decimal(number, 20);
  return numeric::parse_rational(decimal) == number ? decimal : numeric::to_fraction(number);
}

std::string Workspace::show(std::string_view name, Tuple subscripts) const {
  std::string text(name);
  for (std::size_t i = 0; i < subscripts.size(); ++i) {
    text += i == 0 ? '[' : ',';
    text += show(subscripts[i]);
  }
  if (!subscripts.empty()) text += ']';
  return text;
}

}  // namespace bicert::model::notation

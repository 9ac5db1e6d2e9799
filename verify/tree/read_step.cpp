#include <algorithm>
#include <charconv>
#include <limits>

#include "verify/tree/sums.hpp"
#include "verify/tree/syntax.hpp"
#include "verify/tree/words.hpp"

namespace bicert::verifier::tree {
namespace {

/// The parts of a text between separators. None is empty.
class Words {
 public:
  explicit Words(std::string_view text, char separator = ' ')
      : rest_(text), separator_(separator) {}

  bool done() const { return done_; }
  std::string_view next() {
    if (done_) throw Fault("a word is missing");
    const std::string_view word = rest_.substr(0, rest_.find(separator_));
    if (word.empty()) throw Fault("a word is empty");
    done_ = word.size() == rest_.size();
    rest_.remove_prefix(word.size() + (done_ ? 0 : 1));
    return word;
  }
  std::string_view last() {
    const std::string_view word = next();
    finish();
    return word;
  }
  void finish() const {
    if (!done_) throw Fault("there is a word too many");
  }

 private:
  std::string_view rest_;
  char separator_;
  bool done_ = false;
};

/// Whether the digits fit the type. Throws unless they are digits.
template <class Whole>
bool read_digits(std::string_view text, Whole& value) {
  within(text.size(), max_number_characters, "the number of digits");
  if (text.empty() || !std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; })) {
    throw Fault("a number is malformed");
  }
  return std::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc();
}

std::size_t read_index(std::string_view text, std::size_t count = SIZE_MAX) {
  std::size_t index = 0;
  if (!read_digits(text, index) || index >= count) throw Fault("an index is out of range");
  return index;
}

std::size_t read_index_after(char letter, std::string_view text, std::size_t count = SIZE_MAX) {
  if (!text.starts_with(letter)) throw Fault("an index is malformed");
  return read_index(text.substr(1), count);
}

Number read_whole(std::string_view text) {
  if (std::int64_t small = 0; read_digits(text, small)) return small;
  return Rational(mpz_class(std::string(text), 10));
}

Number read_number(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative) text.remove_prefix(1);
  const std::size_t slash = text.find('/');
  Number value = read_whole(text.substr(0, slash));
  if (slash != std::string_view::npos) {
    const Number denominator = read_whole(text.substr(slash + 1));
    if (denominator.sign() == 0) throw Fault("a denominator is zero");
    value = value / denominator;
  }
  return negative ? -value : value;
}

class StepReader {
 public:
  explicit StepReader(const Node& node) : node_(node) {}

  Step step(std::string_view text, Reading reading) const {
    Words words(text);
    const std::string_view kind = words.next();
    const auto terms_if = [&](bool wanted) {
      return wanted && !node_.is_empty() ? summands(words) : Summands();
    };
    for (const Side side : {Side::lower, Side::upper}) {
      if (kind == word_for(side)) {
        return Tighten{unknown(words.next()), side, read_number(words.next()),
                       terms_if(reading == Reading::whole)};
      }
      for (const bool open : {false, true}) {
        if (kind != word_for_split(side, open)) continue;
        return Branch(Split{unknown(words.next()), side, read_number(words.last()), open});
      }
    }
    if (kind == "empty") return Refute{terms_if(reading == Reading::whole)};
    if (kind == "sum") return AddFact{terms_if(true)};
    if (kind == "either")
      return Branch(Either{read_index(words.next()), read_index(words.last(), 2)});
    if (kind == "let") return definition(words);
    if (kind == "lemma") return lemma(words);
    if (kind == "optimality") return optimality(words);
    if (kind != "leaf" && kind != "model") throw Fault("it is of an unknown kind");
    words.finish();
    return kind == "leaf" ? Step(Leaf()) : Step(StateModel());
  }

 private:
  Unknown unknown(std::string_view text) const {
    return static_cast<Unknown>(read_index_after('v', text, node_.size()));
  }

  Polynomial polynomial(std::string_view text) const {
    std::vector<Term> terms;
    for (Words parts(text, ','); !parts.done();) {
      Words factors(parts.next(), '*');
      Term term{Monomial(), read_number(factors.next())};
      while (!factors.done()) term.monomial = term.monomial * Monomial(unknown(factors.next()));
      terms.push_back(std::move(term));
    }
    return merged(std::move(terms));
  }

  Definition definition(Words& words) const {
    const auto* const name = std::ranges::find(function_names, words.next());
    if (name == function_names.end()) throw Fault("the function is unknown");
    Definition defined{static_cast<Function>(name - function_names.begin())};
    if (defined.is_sum()) defined.sum = polynomial(words.next());
    if (defined.has_argument()) defined.argument = unknown(words.next());
    if (defined.function == Function::power) defined.exponent = read_number(words.next());
    words.finish();
    return defined;
  }

  Lemma lemma(Words& words) const {
    const std::string_view side = words.next();
    if (side != word_for(Side::lower) && side != word_for(Side::upper)) {
      throw Fault("a lemma names no side");
    }
    return {unknown(words.last()), side == word_for(Side::lower) ? Side::lower : Side::upper};
  }

  StateOptimality optimality(Words& words) const {
    StateOptimality stated;
    while (!words.done()) {
      std::vector<Unknown>& part = stated.parts.emplace_back();
      for (Words entries(words.next(), ','); !entries.done();) {
        part.push_back(unknown(entries.next()));
      }
    }
    return stated;
  }

  Summands summands(Words& words) const {
    Summands all;
    while (!words.done()) {
      Words parts(words.next(), ':');
      Summand& summand = all.emplace_back(Summand{read_number(parts.next())});
      const std::string_view first = parts.next();
      if (first[0] == 'f' && parts.done()) {
        summand.fact = read_index(first.substr(1));
        continue;
      }
      std::vector<Factor> factors{factor(first)};
      while (!parts.done() && factors.size() <= max_factors)
        factors.push_back(factor(parts.next()));
      summand.factors = factors_of(std::move(factors));
    }
    return all;
  }

  Factor factor(std::string_view word) const {
    const std::string_view text = word.substr(1);
    Words items(text, ';');
    switch (word[0]) {
      case 'f':
        return OfFact{read_index(text)};
      case 'p':
        return OfPair{read_index(text)};
      case 'a':
        return AnySign{polynomial(text)};
      case 's':
        return Square{polynomial(text)};
      case 'b':
        return OnBox{polynomial(text)};
      case 'l':
        return AlongCurve{unknown(items.next()),     read_number(items.next()),
                          read_number(items.next()), read_number(items.next()),
                          read_number(items.next()), read_number(items.last())};
      case 'r':
        return reply_in_full(items);
      case 'z':
        return reply_by_changes(items);
      default:
        throw Fault("a factor is of an unknown kind");
    }
  }

  Reply reply_in_full(Words& items) const {
    Reply reply;
    for (auto y = static_cast<Unknown>(node_.problem().n()); !items.done(); ++y) {
      reply.entries.push_back({y, polynomial(items.next())});
    }
    if (reply.entries.size() != node_.problem().m()) {
      throw Fault("a reply does not have one entry for each of y");
    }
    return reply;
  }

  Reply reply_by_changes(Words& items) const {
    Reply reply;
    while (!items.done()) {
      Words sides(items.next(), '=');
      const std::string_view name = sides.next();
      if (name[0] != 'g') {
        reply.entries.push_back({unknown(name), polynomial(sides.last())});
        continue;
      }
      Words product(sides.last(), '*');
      Number weight = read_number(product.next());
      reply.supports.push_back(
          {read_index(name.substr(1)), read_index_after('f', product.last()), std::move(weight)});
    }
    return reply;
  }

  const Node& node_;
};

}  // namespace

Step read_step(const Node& node, std::string_view text, Reading reading) {
  return StepReader(node).step(text, reading);
}

}  // namespace bicert::verifier::tree

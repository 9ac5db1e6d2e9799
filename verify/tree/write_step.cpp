#include <fmt/format.h>

#include "verify/tree/syntax.hpp"
#include "verify/tree/words.hpp"

namespace bicert::verifier::tree {
namespace {

class StepWriter {
 public:
  explicit StepWriter(std::string& text) : text_(text) {}

  void step(const Step& step) {
    match(
        step, [&](const Definition& defined) { definition(defined); },
        [&](const StateModel&) { put("model"); },
        [&](const StateOptimality& stated) { optimality(stated); },
        [&](const AddFact& added) { put("sum", added.terms); },
        [&](const Tighten& bound) {
          put(word_for(bound.side), " v", bound.v, " ", bound.value, bound.terms);
        },
        [&](const Refute& refuted) { put("empty", refuted.terms); },
        [&](const Branch& chosen) { branch(chosen); },
        [&](const Lemma& lemma) { put("lemma ", word_for(lemma.side), " v", lemma.v); },
        [&](const Leaf&) { put("leaf"); });
  }

 private:
  template <class... Parts>
  void put(const Parts&... parts) {
    (put_one(parts), ...);
  }
  void put_one(std::string_view word) { text_ += word; }
  void put_one(std::unsigned_integral auto index) {
    const fmt::format_int digits(index);
    text_.append(digits.data(), digits.size());
  }
  void put_one(const Number& number) {
    const std::size_t before = text_.size();
    number.write(text_);
    within(text_.size() - before, max_number_characters, "the number of digits");
  }
  void put_one(const Polynomial& p) {
    if (p.empty()) put("0");
    for (const Term& term : p) {
      put(&term == p.data() ? "" : ",", term.coefficient);
      for (const Unknown v : term.monomial) put("*v", v);
    }
  }
  void put_one(const Summands& summands) {
    for (const Summand& summand : summands) {
      put(" ", summand.weight);
      if (!summand.factors) {
        put(":f", summand.fact);
        continue;
      }
      for (const Factor& each : *summand.factors) factor(each);
    }
  }

  void factor(const Factor& factor) {
    match(
        factor, [&](const OfFact& of) { put(":f", of.fact); },
        [&](const OfPair& of) { put(":p", of.pair); },
        [&](const AnySign& any) { put(":a", any.value); },
        [&](const Square& square) { put(":s", square.root); },
        [&](const OnBox& nonnegative) { put(":b", nonnegative.value); },
        [&](const AlongCurve& l) {
          put(":lv", l.s, ";", l.a, ";", l.b, ";", l.c, ";", l.first, ";", l.last);
        },
        [&](const Reply& reply) {
          for (const Reply::Entry& entry : reply.entries) {
            put(&entry == reply.entries.data() ? ":zv" : ";v", entry.y, "=", entry.z);
          }
          for (const auto& [row, fact, weight] : reply.supports)
            put(";g", row, "=", weight, "*f", fact);
        });
  }

  void definition(const Definition& defined) {
    put("let ", function_names.at(static_cast<std::size_t>(defined.function)));
    if (defined.is_sum()) put(" ", defined.sum);
    if (defined.has_argument()) put(" v", defined.argument);
    if (defined.function == Function::power) put(" ", defined.exponent);
  }

  void optimality(const StateOptimality& stated) {
    put("optimality");
    for (const std::vector<Unknown>& part : stated.parts) {
      for (const Unknown& y : part) put(&y == part.data() ? " v" : ",v", y);
    }
  }

  void branch(const Branch& branch) {
    match(
        branch,
        [&](const Split& split) {
          put(word_for_split(split.side, split.open), " v", split.v, " ", split.value);
        },
        [&](const Either& either) { put("either ", either.pair, " ", either.member); });
  }

  std::string& text_;
};

}  // namespace

void write_step(const Step& step, std::string& text) { StepWriter(text).step(step); }

}  // namespace bicert::verifier::tree

// A step that is written and read again is the same step. The ledger checks the value, and `check`
// the text, so they must not differ.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "support/draw.hpp"
#include "support/trees.hpp"

namespace bicert::syntax_test {
namespace {

using namespace draw;
using namespace verifier::tree;

Unknown any_unknown() { return pick(0, 3); }
std::size_t any_index() { return one_of<std::size_t>({0, 1, 10, 5'000'000'000}); }
Side any_side() { return one_of({Side::lower, Side::upper}); }

Number any_number() {
  const Number large = one_of<std::int64_t>({1, 1, INT64_MAX, INT64_MIN});
  return Number(pick(-3, 3)) * large / (one_in(2) ? 1 : large * 2 + 1);
}

template <class Make>
auto some(int least, int most, const Make& make) {
  std::vector<decltype(make())> list;
  std::generate_n(std::back_inserter(list), pick(least, most), make);
  return list;
}

Polynomial any_polynomial() {
  return merged(some(0, 3, [] {
    Monomial monomial;
    for (const Unknown v : some(0, 4, any_unknown)) monomial = monomial * Monomial(v);
    return Term{monomial, any_number()};
  }));
}

Factor any_factor() {
  const auto entry = [] { return Reply::Entry{any_unknown(), any_polynomial()}; };
  const auto support = [] { return Reply::Support{any_index(), any_index(), any_number()}; };
  return one_of<Factor>({OfFact{any_index()}, OfPair{any_index()}, AnySign{any_polynomial()},
                         Square{any_polynomial()}, OnBox{any_polynomial()},
                         AlongCurve{any_unknown(), any_number(), any_number(), any_number(),
                                    any_number(), any_number()},
                         Reply{some(1, 2, entry), some(0, 2, support)}});
}

Summands any_terms() {
  return some(0, 2, [] {
    return one_in(3) ? Summand{any_number(), any_index()}
                     : Summand{any_number(), 0, factors_of(some(1, 4, any_factor))};
  });
}

Definition any_definition() {
  Definition defined{static_cast<Function>(pick(1, static_cast<int>(Function::abs)))};
  if (defined.is_sum()) defined.sum = any_polynomial();
  if (defined.has_argument()) defined.argument = any_unknown();
  if (defined.function == Function::power) defined.exponent = any_number();
  return defined;
}

/// Every field of a step, in a form that owes nothing to the writer.
class Fields {
 public:
  explicit Fields(const Step& step) { add(step); }
  std::string text;

 private:
  template <class... Parts>
  void all(const Parts&... parts) {
    text += '(';
    (add(parts), ...);
    text += ')';
  }
  template <class T>
  requires std::is_scalar_v<T>
  void add(T value) { text += std::to_string(static_cast<std::size_t>(value)) + ' '; }
  template <class T>
  void add(const std::vector<T>& list) {
    add(list.size());
    for (const T& each : list) add(each);
  }
  template <class... Kinds>
  void add(const std::variant<Kinds...>& choice) {
    std::visit([this, &choice](const auto& held) { this->all(choice.index(), held); }, choice);
  }
  void add(const Number& n) { text += n.rational().get_str() + ' '; }
  void add(const Term& t) {
    all(t.coefficient, std::vector<Unknown>(t.monomial.begin(), t.monomial.end()));
  }
  void add(const OfFact& f) { all(f.fact); }
  void add(const OfPair& p) { all(p.pair); }
  void add(const AnySign& a) { all(a.value); }
  void add(const Square& s) { all(s.root); }
  void add(const OnBox& b) { all(b.value); }
  void add(const AlongCurve& l) { all(l.s, l.a, l.b, l.c, l.first, l.last); }
  void add(const Reply::Entry& e) { all(e.y, e.z); }
  void add(const Reply::Support& s) { all(s.row, s.fact, s.weight); }
  void add(const Reply& r) { all(r.entries, r.supports); }
  void add(const Summand& s) {
    all(s.weight, s.factors ? *s.factors : std::vector<Factor>{OfFact{s.fact}});
  }
  void add(const Definition& d) { all(d.function, d.sum, d.argument, d.exponent); }
  void add(const StateModel& /*step*/) {}
  void add(const StateOptimality& o) { all(o.parts); }
  void add(const AddFact& a) { all(a.terms); }
  void add(const Tighten& t) { all(t.v, t.side, t.value, t.terms); }
  void add(const Refute& r) { all(r.terms); }
  void add(const Split& s) { all(s.v, s.side, s.value, s.open); }
  void add(const Either& e) { all(e.pair, e.member); }
  void add(const Lemma& l) { all(l.v, l.side); }
  void add(const Leaf& /*step*/) {}
};

RC_GTEST_PROP(Syntax, ReadsWhatItWrites, ()) {
  const trees::After root(trees::hinge, {});
  const Steps steps{any_definition(),
                    StateModel(),
                    StateOptimality{some(0, 3, [] { return some(1, 3, any_unknown); })},
                    AddFact{any_terms()},
                    Tighten{any_unknown(), any_side(), any_number(), any_terms()},
                    Refute{any_terms()},
                    Branch(Split{any_unknown(), any_side(), any_number(), one_in(2)}),
                    Branch(Either{any_index(), one_of<std::size_t>({0, 1})}),
                    Lemma{any_unknown(), any_side()},
                    Leaf()};
  for (const Step& step : steps) {
    const std::string text = trees::text_of(step);
    RC_LOG() << text << "\n";
    RC_ASSERT(Fields(read_step(root.node(), text)).text == Fields(step).text);
  }
}

}  // namespace
}  // namespace bicert::syntax_test

#include "solve/bnb/cut.hpp"

#include <algorithm>
#include <cmath>

namespace bicert::solver::bnb {

CutRef finished(Cut cut) {
  cut.scale = cut.form.normalize();
  return std::make_shared<const Cut>(std::move(cut));
}

CutRef cut_from_fact(const Relaxation& relaxation, const tree::Node& node, std::size_t fact,
                     int sign, Cut::Life life) {
  const tree::Fact& exact = node.facts()[fact];
  if (exact.sign != Sign::zero && (exact.sign == Sign::any || sign < 0)) return nullptr;
  Cut cut{{}, {sign, fact}, false, life};
  for (const auto& [monomial, coefficient] : exact.value()) {
    const tree::Term term{monomial, coefficient * sign};
    if (const int column = relaxation.column_of(monomial); column != no_column) {
      cut.form.entries.push_back({column, term.coefficient.approximate()});
      continue;
    }
    const tree::End highest = tree::extreme({&term, 1}, Side::upper, node.box());
    cut.form.constant += highest.approximate();
    cut.is_strict = cut.is_strict || highest.open;
  }
  if (cut.form.entries.empty() || !std::isfinite(cut.form.constant)) return nullptr;
  cut.denominator = common_denominator(exact.value()).approximate();
  return finished(std::move(cut));
}

double efficacy(const Form& form, std::span<const double> solution) {
  double squares = 0;
  for (const lp::Entry& entry : form.entries) squares += entry.value * entry.value;
  return -form.at(solution) / std::sqrt(squares);
}

tree::Factor from_end(const Domain& domain, const Relaxation& relaxation, int column, Side side) {
  const Monomial& monomial = relaxation.monomials[column];
  const tree::Range range = tree::range_of(monomial, domain.prover()->node().box());
  Polynomial distance = tree::constant(range[side].value * -inward(side));
  distance.push_back({monomial, inward(side)});
  return tree::OnBox{std::move(distance)};
}

tree::Factor square_of(const Relaxation& relaxation, int a, const Number& t, int b) {
  const Monomial other = b == no_column ? Monomial() : relaxation.monomials[b];
  return tree::Square{tree::merged({{other, -t}, {relaxation.monomials[a], 1}})};
}

Form form_from(std::initializer_list<lp::Entry> entries) {
  Form form;
  for (const auto& [column, value] : entries) {
    const auto same = std::ranges::find(form.entries, column, &lp::Entry::column);
    if (column == no_column) {
      form.constant += value;
    } else if (same != form.entries.end()) {
      same->value += value;
    } else if (value != 0) {
      form.entries.push_back({column, value});
    }
  }
  return form;
}

}  // namespace bicert::solver::bnb

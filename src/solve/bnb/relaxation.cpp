#include "solve/bnb/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "verify/tree/lines.hpp"

namespace bicert::solver::bnb {
namespace {

/// A monomial with more divisors than this is related to its two halves only.
constexpr std::size_t max_divisors = 64;
/// Relative to a fact's largest term: what the simplex method may leave of a violation.
constexpr double feasibility_tolerance = 3e-9;

Monomial quotient(Monomial a, const Monomial& b) {
  for (const Unknown v : b) a = a.without(std::ranges::find(a, v) - a.begin());
  return a;
}

/// A square is two equal halves. Otherwise the highest unknown with an odd power comes off.
Monomial first_half(const Monomial& m) {
  Monomial root;
  std::optional<Unknown> odd;
  for (std::size_t i = 0; i < m.degree(); ++i) {
    if (i + 1 < m.degree() && m[i] == m[i + 1]) {
      root = root * Monomial(m[i++]);
    } else {
      odd = m[i];
    }
  }
  return odd ? Monomial(*odd) : root;
}

std::set<Monomial> divisors_of(const Monomial& m) {
  std::set<Monomial> divisors{Monomial()};
  for (const Unknown v : m) {
    for (const Monomial& divisor : std::set(divisors)) divisors.insert(divisor * Monomial(v));
    if (divisors.size() > max_divisors) return {first_half(m), quotient(m, first_half(m))};
  }
  divisors.erase(Monomial());
  divisors.erase(m);
  return divisors;
}

}  // namespace

double Form::at(std::span<const double> columns) const {
  double sum = constant;
  for (const auto& [column, value] : entries) sum += value * columns[column];
  return sum;
}

double Form::normalize() {
  double largest = 0;
  for (const lp::Entry& entry : entries) largest = std::max(largest, std::abs(entry.value));
  const double scale = std::isnormal(largest) ? std::ldexp(1.0, -std::ilogb(largest)) : 1;
  for (lp::Entry& entry : entries) entry.value *= scale;
  constant *= scale;
  return scale;
}

void Formula::add(double coefficient, std::span<const int> factors) {
  factors_.insert(factors_.end(), factors.begin(), factors.end());
  terms_.push_back({static_cast<int>(factors_.size()), coefficient});
}

std::pair<double, double> Formula::with_size(std::span<const double> unknowns) const {
  double sum = 0, size = 0;
  int next = 0;
  for (const auto& [end, coefficient] : terms_) {
    double term = coefficient;
    for (; next < end; ++next) term *= unknowns[factors_[next]];
    sum += term;
    size = std::max({size, std::abs(term), std::abs(coefficient)});
  }
  return {sum, size};
}

Relaxation::Relaxation(const tree::Node& node, const Scope& scope)
    : first_later_fact(node.facts().size()), whole(scope.whole) {
  add_unknowns(node, scope);
  target = column_of(scope.target);
  std::vector<std::size_t> sorted = scope.facts;
  std::ranges::sort(sorted);
  facts.reserve(sorted.size());
  for (const std::size_t index : sorted) add_fact(node, index);
  for (const Monomial& monomial : scope.monomials) add_chain(monomial);
  facts_with.resize(columns());
  for (int k = 0; k < std::ssize(facts); ++k) {
    for (const lp::Entry& entry : facts[k].form.entries) facts_with[entry.column].push_back(k);
  }
  pairs_with.resize(facts.size());
  for (const std::size_t index : scope.pairs) {
    const Pair pair{index, {find_fact(node.pairs()[index][0]), find_fact(node.pairs()[index][1])}};
    if (std::min(pair.members[0], pair.members[1]) < 0) continue;
    for (const int k : pair.members) pairs_with[k].push_back(static_cast<int>(pairs.size()));
    pairs.push_back(pair);
  }

  shapes_cuts.resize(unknowns);
  products_with.resize(unknowns);
  for (int column = unknowns; column < columns(); ++column) {
    find_products(column);
    for (const int v : factors(column)) {
      shapes_cuts[v] = true;
      if (products_with[v].empty() || products_with[v].back() != column)
        products_with[v].push_back(column);
    }
  }
  for (int column = 0; column < unknowns; ++column) {
    const tree::Definition& definition =
        node.definition(is_outside[column] ? 0 : unknown_of(column));
    is_defined.push_back(definition.function != tree::Function::none);
    if (definition.is_sum()) {
      definitions_.emplace_back(column, formula_of(definition.sum).value_or(Formula()));
    } else if (definition.has_argument()) {
      definitions_.emplace_back(column, curves.size());
      curves.push_back({column, column_of(definition.argument), definition});
      shapes_cuts[curves.back().argument] = true;
    }
  }
  for (const std::size_t k : scope.checks) {
    checks_.emplace_back(formula_of(node.facts()[k].value()).value_or(Formula()),
                         node.facts()[k].sign);
  }
  objective_ = formula_of(scope.objective).value_or(Formula());
}

void Relaxation::add_unknowns(const tree::Node& node, const Scope& scope) {
  std::vector<Unknown> all;
  const auto add = [&](const Monomial& monomial) {
    for (const Unknown v : monomial) {
      if (columns_.emplace(Monomial(v), 0).second) all.push_back(v);
    }
  };
  const auto add_all = [&](const Polynomial& p) {
    for (const tree::Term& term : p) add(term.monomial);
  };
  add(Monomial(scope.target));
  add_all(scope.objective);
  std::ranges::for_each(scope.monomials, add);
  for (const auto* list : {&scope.facts, &scope.checks}) {
    for (const std::size_t k : *list) add_all(node.facts()[k].value());
  }
  for (std::size_t next = 0; next < all.size();) {
    const Unknown v = all[next++];
    if (std::ranges::binary_search(scope.outside, v)) continue;
    const tree::Definition& definition = node.definition(v);
    add_all(definition.has_argument() ? tree::unknown(definition.argument) : definition.sum);
  }
  std::ranges::sort(all);
  for (const Unknown v : all) {
    is_outside.push_back(std::ranges::binary_search(scope.outside, v));
    if (node.is_integer(v) && !is_outside.back()) integers.push_back(columns());
    columns_[Monomial(v)] = columns();
    add_column(Monomial(v));
    lower.push_back(node.range(v).low.approximate());
    upper.push_back(node.range(v).high.approximate());
    is_integer.push_back(node.is_integer(v));
  }
  unknowns = columns();
}

void Relaxation::add_column(const Monomial& monomial) {
  columns_[monomial] = columns();
  monomials.push_back(monomial);
  std::vector<int>& own = factors_.emplace_back();
  for (const Unknown v : monomial) own.push_back(column_of(v));
}

/// Gives the monomial a column, after a chain of columns that multiply up to it.
void Relaxation::add_chain(const Monomial& monomial) {
  if (monomial.degree() <= 1 || column_of(monomial) != no_column) return;
  const Monomial half = first_half(monomial);
  add_chain(half);
  add_chain(quotient(monomial, half));
  add_column(monomial);
}

void Relaxation::add_fact(const tree::Node& node, std::size_t index) {
  const tree::Fact& exact = node.facts()[index];
  for (const tree::Term& term : exact.value()) add_chain(term.monomial);
  Fact fact{index, exact.shared, exact.sign, form_of(exact.value()).value_or(Form())};
  fact.scale = fact.form.normalize();
  fact.denominator = common_denominator(exact.value()).approximate();
  if (fact.form.entries.size() != 1 || fact.form.entries[0].column >= unknowns) {
    fact.row = static_cast<int>(rows.size());
    rows.push_back(static_cast<int>(facts.size()));
  }
  facts.push_back(std::move(fact));
}

void Relaxation::find_products(int column) {
  const Monomial& own = monomials[column];
  const auto square_of = [&](const Monomial& m) {
    return 2 * m.degree() > tree::max_degree ? no_column : column_of(m * m);
  };
  for (const Monomial& divisor : divisors_of(own)) {
    const Monomial rest = quotient(own, divisor);
    const int a = column_of(divisor), b = column_of(rest);
    if (a == no_column || b == no_column) continue;
    const int aa = square_of(divisor);
    if (a <= b) products.push_back({a, b, column});
    if (a == b) squares.push_back({a, no_column, column, a, no_column});
    if (a < b && aa != no_column && square_of(rest) != no_column) {
      squares.push_back({a, b, aa, column, square_of(rest)});
    }
    if (aa == no_column || !std::ranges::includes(rest, divisor)) continue;
    const int c = column_of(quotient(rest, divisor));
    if (c != no_column) cubics.push_back({c, a, aa, b, column});
  }
}

int Relaxation::column_of(const Monomial& monomial) const {
  const auto entry = columns_.find(monomial);
  return entry == columns_.end() ? no_column : entry->second;
}

int Relaxation::find_fact(std::size_t index) const {
  const auto fact = std::ranges::lower_bound(facts, index, {}, &Fact::index);
  return fact != facts.end() && fact->index == index ? static_cast<int>(fact - facts.begin()) : -1;
}

std::optional<Form> Relaxation::form_of(const Polynomial& p) const {
  Form form;
  form.entries.reserve(p.size());
  for (const auto& [monomial, coefficient] : p) {
    if (monomial.degree() == 0) {
      form.constant = coefficient.approximate();
      continue;
    }
    form.entries.push_back({column_of(monomial), coefficient.approximate()});
    if (form.entries.back().column == no_column) return std::nullopt;
  }
  return form;
}

std::optional<Formula> Relaxation::formula_of(const Polynomial& p) const {
  Formula formula;
  std::vector<int> own;
  for (const auto& [monomial, coefficient] : p) {
    own.clear();
    for (const Unknown v : monomial) {
      if (own.emplace_back(column_of(v)) == no_column) return std::nullopt;
    }
    formula.add(coefficient.approximate(), own);
  }
  return formula;
}

double Relaxation::complete(std::vector<double>& values) const {
  for (const auto& [column, definition] : definitions_) {
    if (const Formula* sum = std::get_if<Formula>(&definition)) {
      values[column] = sum->at(values);
      continue;
    }
    const Curve& curve = curves[std::get<std::size_t>(definition)];
    const numeric::Interval value = tree::curve_on(curve.function, values[curve.argument]).value;
    values[column] = value.is_bounded() ? value.midpoint() : NAN;
  }
  return values[target] = objective_.at(values);
}

std::vector<double> Relaxation::values_at(std::span<const double> point) const {
  std::vector<double> values(unknowns);
  for (int j = 0; j < unknowns && unknown_of(j) < point.size(); ++j)
    values[j] = point[unknown_of(j)];
  return values;
}

void Relaxation::put_into(std::span<double> point, std::span<const double> values) const {
  for (int j = 0; j < unknowns && unknown_of(j) < point.size(); ++j)
    point[unknown_of(j)] = values[j];
}

bool Relaxation::is_feasible(std::span<const double> values) const {
  return std::ranges::all_of(checks_, [&](const auto& check) {
    const auto [value, size] = check.first.with_size(values);
    const double room = feasibility_tolerance * size;
    return check.second == Sign::any ||
           (value >= -room && (check.second != Sign::zero || value <= room));
  });
}

}  // namespace bicert::solver::bnb

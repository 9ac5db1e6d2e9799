#include "solve/bnb/separators/disjunctive_cut.hpp"

#include <cmath>

#include "solve/bnb/dual_proof.hpp"

namespace bicert::solver::bnb {
namespace {

/// The largest coefficient of a cut is a whole number of this size, and the others are rounded.
constexpr double coefficient_size = 0x1p16;
/// A cut that moves the solution by less is not worth a row.
constexpr double least_efficacy = 1e-3;
/// A smaller entry of a tableau is the rounding of a zero.
constexpr double least_entry = 1e-11;
/// A child's proof may lose this share of the violation.
constexpr double tolerated_share = 0.01;
constexpr double work_per_tableau_entry = 3;

}  // namespace

std::optional<Tableau> tableau_of(Context& at, const Form& form) {
  lp::LinearProgram& program = at.lp.program();
  Tableau tableau{std::vector<double>(program.columns()), program.represent(form.entries),
                  form.at(at.solution())};
  for (const auto& [column, value] : form.entries) tableau.columns[column] += value;
  double touched = program.columns();
  for (int i = 0; i < program.rows(); ++i) {
    double& weight = tableau.rows[i];
    if (std::abs(weight) < least_entry) weight = 0;
    if (weight == 0) continue;
    for (const auto& [column, value] : at.lp.form(i).entries)
      tableau.columns[column] -= weight * value;
    touched += static_cast<double>(at.lp.form(i).entries.size());
  }
  at.domain.work += work_per_tableau_entry * touched + program.take_work();
  for (int j = 0; j < program.columns(); ++j) {
    double& entry = tableau.columns[j];
    if (program.place(j) == lp::Place::basic || std::abs(entry) < least_entry) entry = 0;
    if (entry != 0 && (program.place(j) == lp::Place::free || j == at.relaxation.target))
      return std::nullopt;
    entry *= side_of(program.place(j));
  }
  return tableau;
}

std::optional<DisjunctiveCut> intersect(Context& at, std::span<const Disjunct> disjuncts) {
  lp::LinearProgram& program = at.lp.program();
  DisjunctiveCut cut{
      {},
      0,
      {std::vector(program.columns(), -infinity), std::vector(program.rows(), -infinity)},
      {}};
  for (const Disjunct& disjunct : disjuncts) {
    std::optional<Tableau> child = tableau_of(at, disjunct.form);
    if (!child || !(child->value < -least_efficacy)) return std::nullopt;
    for (auto [own, all] :
         {std::pair(&child->columns, &cut.weights.columns), {&child->rows, &cut.weights.rows}}) {
      for (std::size_t j = 0; j < own->size(); ++j)
        (*all)[j] = std::max((*all)[j], (*own)[j] /= -child->value);
    }
    cut.children.push_back(std::move(*child));
  }
  std::vector<double> dense(program.columns());
  for (int j = 0; j < program.columns(); ++j) {
    if (!at.domain.is_fixed(j)) dense[j] = cut.weights.columns[j] * side_of(program.place(j));
  }
  for (int i = 0; i < program.rows(); ++i) {
    double& weight = cut.weights.rows[i];
    if (at.lp.is_equation(i)) weight = 0;
    if (weight == 0) continue;
    for (const auto& [column, value] : at.lp.form(i).entries) dense[column] += weight * value;
  }
  double largest = 0, loss = 0;
  for (int j = 0; j < program.columns(); ++j)
    largest = std::max(largest, at.domain.is_fixed(j) ? 0 : std::abs(dense[j]));
  const double scale = coefficient_size / largest;
  if (!std::isfinite(scale)) return std::nullopt;
  for (int j = 0; j < program.columns(); ++j) {
    if (at.domain.is_fixed(j) || dense[j] == 0) continue;
    // Rounding away from the nearer end costs only the way from that end to the solution.
    const double x = at.solution()[j], below = x - at.domain.lower(j),
                 above = at.domain.upper(j) - x;
    const double exact = scale * dense[j];
    const double rounded =
        below <= above ? std::ceil(exact - least_efficacy) : std::floor(exact + least_efficacy);
    loss += std::abs(rounded - exact) * std::min(below, above);
    if (rounded != 0) cut.form.entries.push_back({j, rounded});
  }
  if (cut.form.entries.empty() || !(loss < scale / 2)) return std::nullopt;
  cut.form.constant = -cut.form.at(at.solution()) - (scale - loss);
  cut.efficacy = efficacy(cut.form, at.solution());
  cut.weights.value = scale;
  return cut.efficacy >= least_efficacy ? std::optional(std::move(cut)) : std::nullopt;
}

CutRef prove_cut(Context& at, const DisjunctiveCut& cut, std::span<const Disjunct> disjuncts,
                 const std::function<bool()>& begin, const std::function<bool()>& end) {
  const double scale = cut.weights.value;
  if (!at.records()) {
    Form form = cut.form;
    form.constant += tolerated_share * scale;
    return finished({std::move(form), {1}, false, Cut::Life::pooled});
  }
  Domain& domain = at.domain;
  const tree::Node& node = domain.prover()->node();
  const auto v = static_cast<Unknown>(node.size());
  const std::size_t fact = node.facts().size();
  Polynomial left;
  Cut definition{{}, {1, fact}, true};
  for (const auto& [column, value] : cut.form.entries) {
    left.push_back({at.relaxation.monomials[column], Number::from_double(value)});
    definition.form.entries.push_back({column, -value});
  }
  const auto bound_in_child = [&](std::size_t k) {
    std::optional<tree::Summand> term;
    if (!disjuncts[k].enter(term)) return false;
    std::vector<double> by_row(cut.weights.rows.size());
    for (std::size_t i = 0; i < by_row.size(); ++i)
      by_row[i] = scale * (cut.weights.rows[i] - cut.children[k].rows[i]);
    Weights weights = at.lp.weights_from(by_row);
    weights.push_back({&definition, 0, 1});
    const Cut own{disjuncts[k].form, term.value_or(tree::Summand{1})};
    if (term) weights.push_back({&own, 0, scale / -cut.children[k].value});
    const auto accept = [&](Summands terms) {
      return domain.tighten_exactly(v, Side::lower, tolerated_share * scale, std::move(terms));
    };
    return (domain.is_empty() || prove_by(at.relaxation, domain, std::move(weights),
                                          {no_column, tolerated_share * scale}, accept)) &&
           domain.take(tree::Leaf());
  };
  CutRef proved;
  domain.all_or_none([&] {
    left = tree::merged(std::move(left));
    if (!domain.take(tree::Definition{
            node.is_whole(left) ? tree::Function::whole : tree::Function::sum, left}) ||
        !domain.take(tree::Lemma{v}) || (begin && !begin())) {
      return false;
    }
    for (std::size_t k = 0; k < disjuncts.size(); ++k) {
      if (!bound_in_child(k)) return false;
    }
    if (end && !(end() && domain.take(tree::Leaf()))) return false;
    proved = cut_from_fact(at.relaxation, node, fact, -1, Cut::Life::pooled);
    if (proved && efficacy(proved->form, at.solution()) < cut.efficacy / 2) proved.reset();
    return proved || domain.is_empty();
  });
  return proved;
}

}  // namespace bicert::solver::bnb

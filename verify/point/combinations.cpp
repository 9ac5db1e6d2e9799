#include "verify/point/combinations.hpp"

#include <algorithm>
#include <map>

#include "model/calculus.hpp"

namespace bicert::verifier {

std::vector<std::pair<model::Expr, Rational>> linear_form(const model::Graph& graph,
                                                          model::Expr e) {
  std::vector<std::pair<model::Expr, Rational>> form;
  std::map<model::Expr, Rational, std::greater<>> open{{e, 1}};  // a node leaves after its parents
  while (!open.empty()) {
    auto next = open.extract(open.begin());
    const model::Expr node = next.key();
    Rational& factor = next.mapped();
    if (factor == 0) continue;
    const bool is_short = numeric::bit_size(factor) <= numeric::max_exact_bits;
    if (node == model::Graph::zero) continue;
    if (graph.kind(node) == model::Kind::sum && is_short) {
      for (const auto& [coefficient, term] : graph.terms(node)) {
        open[term] += factor * graph.value(coefficient);
      }
    } else if (graph.is_rational(node) && node != model::Graph::one) {
      open[model::Graph::one] += factor * graph.value(node);
    } else {
      form.emplace_back(node, std::move(factor));
    }
  }
  return form;
}

Combinations::Combinations(const model::Graph& graph, const std::vector<Coordinate>& coordinates,
                           Values& values, std::vector<model::Expr> zeros,
                           const numeric::Deadline& deadline)
    : graph_(graph),
      coordinates_(coordinates),
      values_(values),
      zeros_(std::move(zeros)),
      deadline_(deadline) {}

bool Combinations::is_zero(model::Expr e) {
  if (linear_form(reduced_, image(e)).empty()) return true;
  if (!elimination_) eliminate();
  constexpr long spanning_work = 1'000'000;  // many nodes are asked about, so each gets little
  numeric::Budget budget(spanning_work, deadline_);
  return elimination_ && elimination_->spans(row_of(e), budget);
}

model::Expr Combinations::image(model::Expr e) {
  const auto done = [&](model::Expr node) {
    if (images_.contains(node)) return true;
    const Real& value = values_(node);
    if (!value.is_defined() || !value.is_exact()) return false;
    images_.emplace(node, reduced_.rational(value.exact()));
    return true;
  };
  for (const model::Expr node : graph_.reachable({&e, 1}, done)) {
    images_.emplace(node, image_of_node(node));
  }
  return images_.at(e);
}

model::Expr Combinations::image_of_node(model::Expr e) {
  if (graph_.kind(e) != model::Kind::variable) {
    return model::rebuild(graph_, e, reduced_, [&](model::Expr a) { return images_.at(a); });
  }
  const Coordinate& own = coordinates_.at(graph_.variable_index(e));
  if (own.kind != Coordinate::Kind::multiple) return reduced_.variable(graph_.variable_index(e));
  return reduced_.multiply(reduced_.rational(own.value), reduced_.variable(own.of));
}

numeric::Row Combinations::row_of(model::Expr e) {
  numeric::Row row;
  for (const auto& [node, factor] : linear_form(reduced_, image(e))) {
    row.push_back({columns_.try_emplace(node, columns_.size()).first->second, Real(factor)});
  }
  std::ranges::sort(row, {}, &numeric::Entry::column);
  return row;
}

void Combinations::eliminate() {
  // The work is in proportion to the system. Cut short, it still leaves rows that vanish.
  constexpr long least_work = 2'000'000;
  constexpr long work_per_entry = 20;
  numeric::Matrix matrix;
  long work = least_work;
  for (const model::Expr zero : zeros_) {
    if (deadline_.expired()) return;
    matrix.rows.push_back(row_of(zero));
    work += work_per_entry * static_cast<long>(matrix.rows.back().size());
  }
  matrix.columns = columns_.size();
  numeric::Budget budget(work, deadline_);
  elimination_.emplace(std::move(matrix), budget);
}

}  // namespace bicert::verifier

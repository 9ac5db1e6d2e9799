#include "verify/local/series.hpp"

#include <algorithm>
#include <unordered_map>

namespace bicert::verifier {
namespace {

Series times(const Series& a, const Series& b, std::size_t length) {
  Series result(std::min(length, a.size() + b.size()));
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; a[i] != 0 && j < b.size() && i + j < length; ++j)
      result[i + j] += a[i] * b[j];
  }
  return result;
}

}  // namespace

bool are_polynomials(const model::Graph& graph, std::span<const model::Expr> functions,
                     int degree) {
  return std::ranges::all_of(graph.reachable(functions), [&](model::Expr e) {
    const model::Kind kind = graph.kind(e);
    return graph.degree(e) <= degree && kind != model::Kind::pi && kind != model::Kind::unary &&
           (kind != model::Kind::integer_power || graph.exponent(e) > 0) &&
           (kind != model::Kind::binary || graph.binary(e) == model::Binary::multiply);
  });
}

std::vector<Series> along(const model::Graph& graph, std::span<const model::Expr> functions,
                          const std::vector<Series>& curve, std::size_t length) {
  std::unordered_map<model::Expr, Series> known;
  for (const model::Expr e : graph.reachable(functions)) {
    Series own;
    if (graph.kind(e) == model::Kind::rational) {
      own = {graph.value(e)};
    } else if (graph.kind(e) == model::Kind::variable) {
      own = curve.at(graph.variable_index(e));
    } else if (graph.kind(e) == model::Kind::sum) {
      for (const auto& [coefficient, term] : graph.terms(e)) {
        const Series& part = known.at(term);
        own.resize(std::max(own.size(), part.size()));
        for (std::size_t k = 0; k < part.size(); ++k) own[k] += graph.value(coefficient) * part[k];
      }
    } else if (graph.kind(e) == model::Kind::integer_power) {
      own = {1};
      for (int k = 0; k < graph.exponent(e); ++k) own = times(own, known.at(graph.left(e)), length);
    } else {
      own = times(known.at(graph.left(e)), known.at(graph.right(e)), length);
    }
    known.emplace(e, std::move(own));
  }
  std::vector<Series> result;
  for (const model::Expr e : functions) result.emplace_back(known.at(e)).resize(length);
  return result;
}

int leading_sign(const Series& series, std::size_t first) {
  for (std::size_t k = first; k < series.size(); ++k) {
    if (series[k] != 0) return sgn(series[k]);
  }
  return 0;
}

}  // namespace bicert::verifier

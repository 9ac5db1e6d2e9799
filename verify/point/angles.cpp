#include "verify/point/angles.hpp"

namespace bicert::verifier {

using numeric::fraction;
using numeric::Rational;

std::optional<Rational> Sine::square() const {
  if (share == 0) return Rational(0);
  for (const auto& [part, quarters] : {std::pair{6, 1}, {4, 2}, {3, 3}, {2, 4}}) {
    if (share == fraction(1, part)) return fraction(quarters, 4);
  }
  return std::nullopt;
}

std::optional<Rational> Sine::value() const {
  const std::optional<Rational> squared = square();
  const auto root = squared ? numeric::exact_value(numeric::Unary::sqrt, *squared) : std::nullopt;
  return root ? std::optional(Rational(sign * *root)) : std::nullopt;
}

std::optional<Sine> as_sine(const model::Graph& graph, model::Expr e) {
  if (graph.kind(e) != model::Kind::unary || !graph.is_constant(e)) return std::nullopt;
  const bool is_cosine = graph.unary(e) == numeric::Unary::cos;
  if (!is_cosine && graph.unary(e) != numeric::Unary::sin) return std::nullopt;
  model::Expr angle = graph.left(e);
  Rational share = 1;
  while (graph.kind(angle) == model::Kind::sum && graph.terms(angle).size() == 1) {
    share *= graph.value(graph.terms(angle)[0].coefficient);
    angle = graph.terms(angle)[0].value;
  }
  if (graph.kind(angle) != model::Kind::pi) return std::nullopt;
  if (is_cosine) share += fraction(1, 2);
  mpz_class half_turns;
  mpz_fdiv_q(half_turns.get_mpz_t(), share.get_num_mpz_t(), share.get_den_mpz_t());
  share -= half_turns;
  return Sine{mpz_odd_p(half_turns.get_mpz_t()) != 0 ? -1 : 1,
              2 * share > 1 ? Rational(1 - share) : share};
}

}  // namespace bicert::verifier

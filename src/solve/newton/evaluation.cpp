#include "solve/newton/evaluation.hpp"

#include <map>

#include "model/input_error.hpp"
#include "numeric/mpfr_caches.hpp"
#include "solve/newton/equations.hpp"
#include "solve/newton/multiple.hpp"
#include "solve/newton/quad.hpp"

namespace bicert::solver {
namespace {

using numeric::Rational;

/// About a gigabyte of rationals.
constexpr std::size_t max_jacobian_entries = 10'000'000;

template <class T>
std::optional<Evaluation> evaluate_in(const ZeroSystem::Compiled& system,
                                      std::span<const Rational> zeta, const Rational& lambda) {
  Equations<T> equations(system);
  Iterate<T> at(system);
  for (std::size_t i = 0; i <= system.size; ++i) {
    at.variables[i] = numeric::Scalar<T>::from_rational(i < system.size ? zeta[i] : lambda);
  }
  if (!equations.evaluate(at) || !equations.linearize(at)) return std::nullopt;
  Vector<T> gradient(system.size + system.links);
  equations.merit_gradient(at, gradient);
  if (!is_finite(at.merit()) || !is_finite(norm(gradient))) return std::nullopt;
  const auto exactly = [](const T* values, std::size_t count) {
    std::vector<Rational> list(count);
    std::transform(values, values + count, list.begin(), Arithmetic<T>::exact);
    return list;
  };
  return Evaluation{exactly(at.phi.data(), system.size), Arithmetic<T>::exact(at.merit()),
                    exactly(gradient.data(), system.size),
                    exactly(equations.matrix().data(), system.pattern.size())};
}

/// The positions of a row, without the -1 by which a link's row defines it.
std::pair<std::size_t, std::size_t> positions_in(const ZeroSystem::Compiled& system,
                                                 std::size_t row) {
  return {system.row_start[row], system.row_start[row + 1] - (row < system.size ? 0 : 1)};
}

}  // namespace

std::optional<Evaluation> evaluate(const ZeroSystem::Compiled& system,
                                   std::span<const Rational> zeta, const Rational& lambda,
                                   const Precision& precision, const numeric::Deadline& deadline) {
  if (precision.kind == Precision::Kind::binary64) return evaluate_in<double>(system, zeta, lambda);
  if (precision.kind == Precision::Kind::quad) return evaluate_in<Quad>(system, zeta, lambda);
  require_room_for(system, precision.digits);
  numeric::free_mpfr_caches_with_thread();
  const WorkingPrecision working(precision.digits, &deadline);
  try {
    return evaluate_in<Multiple>(system, zeta, lambda);
  } catch (const OutOfTime&) {
    throw model::TimeLimitError("the time limit was reached before Phi^lambda was evaluated");
  }
}

std::vector<Rational> jacobian_times(const ZeroSystem::Compiled& system, const Evaluation& at,
                                     std::vector<Rational> d) {
  const auto row_times = [&](std::size_t row) {
    Rational sum;
    for (auto [k, end] = positions_in(system, row); k < end; ++k) {
      sum += at.matrix[k] * d.at(system.pattern[k].column);
    }
    return sum;
  };
  // A link depends only on the unknowns and on the links before it.
  while (d.size() < system.size + system.links) d.push_back(row_times(d.size()));
  std::vector<Rational> product(system.size);
  for (std::size_t i = 0; i < system.size; ++i) product[i] = row_times(i);
  return product;
}

std::vector<JacobianEntry> jacobian_of(const ZeroSystem::Compiled& system, const Evaluation& at) {
  using SparseRow = std::map<std::size_t, Rational>;
  std::vector<SparseRow> links;
  const auto eliminated = [&](std::size_t row) {
    SparseRow sum;
    for (auto [k, end] = positions_in(system, row); k < end; ++k) {
      const std::size_t column = system.pattern[k].column;
      if (column < system.size) {
        sum[column] += at.matrix[k];
        continue;
      }
      for (const auto& [j, slope] : links.at(column - system.size)) sum[j] += at.matrix[k] * slope;
    }
    return sum;
  };
  while (links.size() < system.links) links.push_back(eliminated(system.size + links.size()));
  std::vector<JacobianEntry> entries;
  for (std::size_t i = 0; i < system.size; ++i) {
    for (auto& [j, value] : eliminated(i)) {
      if (value != 0) entries.push_back({i, j, std::move(value)});
    }
    if (entries.size() > max_jacobian_entries) {
      throw model::InputError("the Jacobian has more than the limit of 10,000,000 nonzero entries");
    }
  }
  return entries;
}

}  // namespace bicert::solver

#include "verify/point/krawczyk.hpp"

#include <algorithm>
#include <map>

#include "numeric/linear/preconditioned.hpp"
#include "numeric/time_guard.hpp"

namespace bicert::verifier {
namespace {

Rational scale_of(const Coordinate& unknown) {
  return std::max(Rational(1), Rational(abs(unknown.value)));
}

/// Krawczyk's test, divided by the radius so that no number underflows. The Jacobian over the box
/// is evaluated with `bits`.
bool passes(Equations& equations, const Witness& witness, const std::vector<Expr>& zeros,
            const std::vector<Real>& residual, int bits, const numeric::Deadline& deadline) {
  std::vector<std::size_t> column(witness.coordinates.size());
  std::vector<Real> scales;
  for (std::size_t i = 0; i < column.size(); ++i) {
    if (witness.coordinates[i].kind != Coordinate::Kind::unknown) continue;
    column[i] = scales.size();
    scales.emplace_back(scale_of(witness.coordinates[i]));
  }
  Values on_box = Values::at(equations.graph, bits, enclose(witness, bits), deadline);
  numeric::Matrix jacobian = numeric::Matrix::square(zeros.size());
  for (std::size_t k = 0; k < zeros.size(); ++k) {
    if (!on_box(zeros[k]).is_smooth()) return false;
    std::map<std::size_t, Real> sums;
    for (const auto& [i, partial] : equations.partials(zeros[k])) {
      const Coordinate& c = witness.coordinates[i];
      if (c.kind == Coordinate::Kind::unknown) sums[column[i]] += on_box(partial);
      if (c.kind == Coordinate::Kind::multiple)
        sums[column[c.of]] += Real(c.value) * on_box(partial);
    }
    for (auto& [j, sum] : sums) numeric::append(jacobian.rows[k], j, std::move(sum));
  }
  return numeric::contracts(jacobian, residual, scales, deadline);
}

}  // namespace

std::string find_malformation(const Layout& layout, const Witness& witness) {
  const std::vector<Coordinate>& coordinates = witness.coordinates;
  if (coordinates.size() != layout.size()) return "its coordinates do not fit the model";
  if (layout.shape.lambda && *layout.shape.lambda <= 0) return "lambda is not positive";
  std::size_t unknowns = 0;
  for (const Coordinate& c : coordinates) {
    if (c.kind == Coordinate::Kind::unknown) ++unknowns;
    if (c.kind == Coordinate::Kind::multiple &&
        (c.of >= coordinates.size() || coordinates[c.of].kind != Coordinate::Kind::unknown)) {
      return "a coordinate is a multiple of something that is no unknown";
    }
  }
  if (unknowns != witness.equations.size()) return "its system is not square";
  if (unknowns > 0 && witness.radius <= 0) return "its box has no width";
  return {};
}

std::pair<Rational, Rational> bounds_of(const Witness& witness, std::size_t coordinate) {
  const Coordinate& own = witness.coordinates[coordinate];
  if (own.kind == Coordinate::Kind::rational) return {own.value, own.value};
  const Coordinate& unknown =
      own.kind == Coordinate::Kind::multiple ? witness.coordinates[own.of] : own;
  const Rational factor = own.kind == Coordinate::Kind::multiple ? own.value : Rational(1);
  const Rational centre = factor * unknown.value;
  const Rational radius = abs(factor) * witness.radius * scale_of(unknown);
  return {centre - radius, centre + radius};
}

std::vector<Real> enclose(const Witness& witness, int bits) {
  std::vector<Real> values;
  values.reserve(witness.coordinates.size());
  for (std::size_t i = 0; i < witness.coordinates.size(); ++i) {
    if (witness.coordinates[i].kind == Coordinate::Kind::rational) {
      values.emplace_back(witness.coordinates[i].value, bits);
      continue;
    }
    numeric::TimeGuard::step();
    const auto [low, high] = bounds_of(witness, i);
    values.push_back(low == high ? Real(low, bits) : Real::between(low, high, bits));
  }
  return values;
}

std::string find_fault(Equations& equations, const Witness& witness,
                       const numeric::Deadline& deadline, std::vector<Expr>& zeros) {
  if (std::string fault = find_malformation(equations.layout, witness); !fault.empty())
    return fault;
  std::vector<Expr> system;
  for (const auto& [family, index] : witness.equations) {
    if (index >= equations.family(family).size()) return "it names an unknown equation";
    system.push_back(equations.family(family)[index]);
  }
  if (system.empty()) return {};
  std::vector<Real> centre;
  for (std::size_t i = 0; i < witness.coordinates.size(); ++i) {
    const auto [low, high] = bounds_of(witness, i);
    const Rational middle = (low + high) / 2;
    centre.push_back(low == high ? Real(low, witness.bits)
                                 : Real::between(middle, middle, witness.bits));
  }
  Values at_centre = Values::at(equations.graph, witness.bits, std::move(centre), deadline);
  std::vector<Real> residual;
  residual.reserve(system.size());
  for (const Expr e : system) residual.push_back(at_centre(e) / Real(witness.radius, witness.bits));
  if (!passes(equations, witness, system, residual, numeric::double_bits, deadline) &&
      !passes(equations, witness, system, residual, witness.bits, deadline)) {
    if (deadline.expired()) return "the time limit was reached";
    return "Krawczyk's test finds no single zero of its equations in its box";
  }
  zeros = std::move(system);
  return {};
}

}  // namespace bicert::verifier

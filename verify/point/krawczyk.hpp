// The proof that a witness defines exactly one point.
#pragma once

#include <string>
#include <vector>

#include "verify/point/equations.hpp"
#include "verify/point/values.hpp"

namespace bicert::verifier {

/// Why the witness is not well formed, or nothing.
std::string find_malformation(const Layout& layout, const Witness& witness);

/// Rational bounds on one coordinate of a well-formed witness.
std::pair<Rational, Rational> bounds_of(const Witness& witness, std::size_t coordinate);

/// Every coordinate: exactly, or by an interval of that precision.
std::vector<Real> enclose(const Witness& witness, int bits);

/// Why the witness defines no point, or nothing if its equations have exactly one zero in its box.
/// Then `zeros` receives those equations.
std::string find_fault(Equations& equations, const Witness& witness,
                       const numeric::Deadline& deadline, std::vector<Expr>& zeros);

}  // namespace bicert::verifier

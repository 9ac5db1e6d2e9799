// The paper's system Phi^lambda on one's own model: its value, its Jacobian and its identities.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace bicert {

/// A number as a double, and with all the digits of the arithmetic that computed it.
struct Computed {
  double value = 0;
  std::string digits;
};

/// Phi^lambda at zeta = (x, y, z, u, v, w). Row i and column i belong to entry i of zeta.
struct Phi {
  std::vector<std::string> names;  ///< of the entries of zeta: "price", "z of order", "w of cap"
  std::vector<Computed> values;
  Computed merit;  ///< half the squared norm of the values
  std::vector<Computed> merit_gradient;

  struct Entry {
    std::size_t row = 0, column = 0;
    Computed slope;
  };
  /// The nonzero entries, by rows, of the element of the B-subdifferential that the method uses.
  std::vector<Entry> jacobian;
};

/// One identity, tested at random points.
struct IdentityResult {
  std::string name, statement;
  std::size_t cases = 0, failures = 0;
  std::string counterexample{};  ///< the first failure, shrunk, for a person; empty without one
};

}  // namespace bicert

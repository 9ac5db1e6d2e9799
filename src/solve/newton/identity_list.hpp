// The list of identities. Each compares two sides at one case; identities.hpp runs them.
#pragma once

#include <span>

#include "solve/newton/identities.hpp"

namespace bicert::solver {

/// One case at one accuracy.
struct Trial {
  const ZeroSystem::Compiled& system;
  const IdentityCases& model;
  const IdentityCase& at;
  int digits;
  numeric::Rational step;  ///< of a difference
  const numeric::Deadline& deadline;
};

/// Thrown by an identity if the case is outside the domain of a function or of an arithmetic.
struct UnusableCase {};

struct Identity {
  std::string_view name, statement;
  bool on_kinks;
  std::optional<Mismatch> (*test)(const Trial&);
};

std::span<const Identity> identity_list();

}  // namespace bicert::solver

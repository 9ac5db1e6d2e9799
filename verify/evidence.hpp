// What a verdict shows besides its status. Code reads the fields; only `text_of` makes text.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "numeric/real.hpp"

namespace bicert::verifier {

using numeric::Real;

struct NamedValue {
  std::string name;
  Real value;
};

/// Each Real encloses the number that it stands for.
struct Evidence {
  std::optional<Real> violation;  ///< of a row
  std::optional<Real> gain;       ///< of the follower at `reply`
  /// A feasible reply that is better than y, or that ties with it: every variable, in order. With
  /// `follower`, only that one's.
  std::vector<NamedValue> reply;
  std::string follower;  ///< of several, the one who would deviate
  /// Its upper end is at least f(x, y) - phi(x), where y is feasible but not proved best.
  std::optional<Real> gap;
  /// Other multipliers of the follower might not be refuted. It is not printed.
  bool rests_on_duals = false;
  /// Of a tie: the first variable in which `reply` is proved to differ from y. It is not printed.
  std::optional<std::size_t> first_difference;

  std::optional<Real> norm;  ///< of Phi^lambda at the printed point

  /// The nonzero entries of a vector at which a form has the `value`, or along which F falls.
  std::vector<NamedValue> direction;
  std::optional<Real> value;
  /// The same tangent of a refuted `local_minimum` as a guide for a search, rounded: all of x and
  /// y, and with duals the follower's multipliers. It is not printed.
  std::vector<double> descent;
  std::optional<double> smallest_eigenvalue;  ///< a lower bound

  std::optional<std::size_t> boxes;    ///< of the follower's branch and bound
  std::optional<std::size_t> replies;  ///< that a proof used
  /// Set only if the search of pieces ended because it had used all its work.
  std::optional<std::size_t> pieces_visited;

  /// Sets of rows, such as "active" or "theta", with the names of their members.
  std::map<std::string, std::vector<std::string>> rows;
};

/// The evidence as results and certificates state it. Bounds are rounded outward.
struct EvidenceText {
  std::map<std::string, std::string> values;
  std::map<std::string, std::vector<std::string>> lists;
};

EvidenceText text_of(const Evidence& evidence);

/// The lower or upper end of a value, to 6 digits and rounded outward.
std::string lower_text(const Real& value);
std::string upper_text(const Real& value);

}  // namespace bicert::verifier

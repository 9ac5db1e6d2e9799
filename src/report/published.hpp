// Values from the literature, and the paper's measure of distance from them (section 7.2).
#pragma once

#include <limits>
#include <map>
#include <string>
#include <string_view>

namespace bicert::report {

struct PublishedValues {
  std::string status;  ///< "optimal", "known" or "unknown"
  double F = std::numeric_limits<double>::quiet_NaN();
  double f = std::numeric_limits<double>::quiet_NaN();
};

/// By the name of a problem.
using Published = std::map<std::string, PublishedValues>;

/// Reads CSV with the columns name, F_known and optionally status and f_known, in any order. Lines
/// that begin with # are comments. Throws InputError.
Published read_published(std::string_view text, const std::string& origin);

/// The paper's delta for a point with these objective values; NaN if F_known is missing.
double delta(const PublishedValues& known, double F, double f);

}  // namespace bicert::report

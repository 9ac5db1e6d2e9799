// Verdicts on a point, from the texts of a model and of a point file.
#pragma once

#include <string>

#include "model/read/point_file.hpp"
#include "model/read/reader.hpp"
#include "solve/follower/local/reply_finder.hpp"
#include "solve/refine/certify.hpp"
#include "solve/search/bilevel.hpp"

namespace bicert::test {

/// With `hints` the solver suggests replies; without, the verifier is on its own.
inline solver::Certified verify_text(const std::string& model, const std::string& point,
                                     bool hints = true, double radius = 1e-6) {
  const model::Problem problem = model::read_model(model, "model").problem;
  solver::CertifyOptions options;
  options.radius = radius;
  if (hints) options.replies = solver::make_reply_finder(problem, 0);
  return solver::certify_given(problem, model::read_point(point, "point", problem), options);
}

/// Whether the key has the expected status; "not_proved" and "not_refuted" allow the other two.
inline bool meets(const solver::Certified& certified, const std::string& key,
                  const std::string& expected) {
  const auto entry = certified.findings.verdicts.find(key);
  const std::string status(
      entry == certified.findings.verdicts.end() ? "omitted" : name_of(entry->second.status));
  return expected.starts_with("not_") ? status != expected.substr(4) : status == expected;
}

inline std::string reason_of(const solver::Certified& certified, const std::string& key) {
  const auto entry = certified.findings.verdicts.find(key);
  return entry == certified.findings.verdicts.end() ? "omitted" : entry->second.reason;
}

}  // namespace bicert::test

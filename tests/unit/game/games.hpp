// Verdicts on points of games, of integer followers and of pessimistic leaders, from texts.
#pragma once

#include <gtest/gtest.h>

#include <sstream>

#include "model/read/point_file.hpp"
#include "model/read/reader.hpp"
#include "solve/game/certify_discrete.hpp"
#include "solve/game/pessimistic.hpp"
#include "verify/certificate.hpp"
#include "verify/judge.hpp"

namespace bicert::test {

using numeric::Rational;

inline model::Problem problem_of(const std::string& text) {
  return model::read_model(text, "model").problem;
}

/// The point as numbers with spaces between them: x, then y, then any multipliers.
inline model::Point point_of(const model::Problem& problem, const std::string& numbers) {
  model::Point point;
  std::istringstream words(numbers);
  for (std::string word; words >> word;) {
    (point.x.size() < problem.n()   ? point.x
     : point.y.size() < problem.m() ? point.y
                                    : point.multipliers)
        .push_back(numeric::parse_rational(word).value_or(-999));
  }
  return point;
}

/// A model with a point that has been judged.
struct Judged {
  std::string text;
  std::optional<Rational> slack;
  solver::Certified certified;

  const verifier::Verdict& operator[](const std::string& key) const {
    return certified.findings.verdicts.at(key);
  }
  const verifier::Verdict& feasible() const { return (*this)["bilevel_feasible"]; }

  verifier::Certificate certificate() const {
    verifier::Certificate all{"model", text, {}, certified.witness, certified.findings};
    all.maximize = problem_of(text).leader.maximize;
    all.slack = slack;
    return all;
  }
};

/// Why `check` rejects the certificate once it is written and read, its digest aside.
inline std::string faults_of(const verifier::Certificate& certificate) {
  verifier::Certificate read = verifier::read_certificate(write_certificate(certificate), "sample");
  read.digest.clear();
  std::string faults;
  for (const std::string& fault : check_certificate(read).faults) faults += fault + "\n";
  return faults;
}

/// As `verify` judges it. Whatever is claimed must pass `check`.
inline Judged given(const std::string& text, const std::string& numbers,
                    const std::optional<Rational>& slack = {}, double radius = 0) {
  const model::Problem problem = problem_of(text);
  solver::CertifyOptions options;
  options.radius = radius;
  const model::Point point = point_of(problem, numbers);
  Judged judged{text, slack,
                slack ? solver::certify_pessimistic_given(problem, *slack, point, options)
                      : solver::certify_discrete_given(problem, point, options)};
  EXPECT_EQ(faults_of(judged.certificate()), "");
  return judged;
}

/// As the solver's own point is judged.
inline Judged refined(const std::string& text, const model::Point& point) {
  Judged judged{text, {}, solver::certify_discrete(problem_of(text), point, {})};
  EXPECT_EQ(faults_of(judged.certificate()), "");
  return judged;
}

/// The certificate with that claim turned into `proved`.
inline verifier::Certificate claiming(verifier::Certificate certificate, const std::string& key) {
  certificate.findings.verdicts = {{key, verifier::proved("")}};
  return certificate;
}

inline bool mentions(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace bicert::test

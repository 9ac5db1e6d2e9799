// From a finished draft to what the caller gets.
#pragma once

#include "solve/refine/certify.hpp"
#include "solve/refine/polish.hpp"

namespace bicert::solver {

/// x and y, and z, u, v and w if the point has them.
std::vector<Rational> coordinates_of(const model::Point& point);

/// A draft that states the point as it is.
Draft as_given(const model::Problem& problem, const model::Point& point,
               const PolishOptions& options);

/// The digits that the enclosure and the tolerance on the residual call for.
PolishOptions polish_options(const CertifyOptions& options, double reach);

/// The verdicts on a square draft that began at `start`.
Certified judge_draft(Draft draft, const model::Point& start, const CertifyOptions& options);

/// One verdict only.
verifier::Verdict judge_key(const Draft& draft, const std::string& key, bool thorough,
                            const CertifyOptions& options);

verifier::Status status_of(const Certified& certified, const std::string& key);

/// When a point only approximates the one that is meant, what rounding could decide says nothing
/// about that one. Makes every verdict undecided but the residual and clear infeasibility.
void withdraw_verdicts(Certified& certified, const std::string& reason);

}  // namespace bicert::solver

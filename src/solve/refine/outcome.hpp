// From a finished draft to what the caller gets.
#pragma once

#include "solve/refine/certify.hpp"
#include "solve/refine/polish.hpp"

namespace bicert::solver {

/// x and y, and then the multipliers or z, u, v and w. While a point is refined it has multipliers
/// only if the leader uses duals.
std::vector<Rational> coordinates_of(const model::Point& point);

/// A draft that states the point as it is.
Draft as_given(const model::Problem& problem, const model::Point& point,
               const PolishOptions& options);

/// The digits that the enclosure and the tolerance on the residual call for.
PolishOptions polish_options(const CertifyOptions& options, double reach);

/// A proved upper bound on the largest change of an entry t of `from`, relative to max(1, |t|), on
/// the way to the witness's first coordinates. It is 0 only if they are equal.
double distance_to(const std::vector<Rational>& from, const verifier::Witness& witness,
                   const std::vector<bool>& ignored = {});

/// The verdicts on a square draft that began at `start`.
Certified judge_draft(Draft draft, const model::Point& start, const CertifyOptions& options);

/// The same for a witness that has all the multipliers it is to have. This is the one place where
/// a `Certified` gets its verdicts.
Certified judge_witness(const model::Problem& problem, verifier::Witness witness,
                        const model::Point& start, const CertifyOptions& options);

/// One verdict only.
verifier::Verdict judge_key(const Draft& draft, const std::string& key, bool thorough,
                            const CertifyOptions& options);

verifier::Status status_of(const Certified& certified, const std::string& key);

/// When a point only approximates the one that is meant, what rounding could decide says nothing
/// about that one. Makes every verdict undecided but the residual and clear infeasibility.
void withdraw_verdicts(Certified& certified, const std::string& reason);

}  // namespace bicert::solver

// Between a model and the certificates that speak of it.
#pragma once

#include "api/internal.hpp"
#include "solve/global/global.hpp"
#include "verify/certificate.hpp"

namespace bicert {

/// The text of a certificate on a point, on the bound, or on both. Empty if there is nothing to
/// say. The bound's tree may be large, so a caller that is done with it moves it in. With
/// `slack` it is about the pessimistic leader.
std::string certificate_of(const Model& model, const solver::Certified* certified,
                           std::optional<verifier::GlobalClaims> claims = {},
                           const verifier::Verdicts& global_verdicts = {},
                           const std::optional<numeric::Rational>& slack = {});

/// From text in any encoding. Throws model::InputError.
verifier::Certificate certificate_from(std::string_view text, const std::string& origin);

/// Why the certificate is not about this model; empty if it is. Only the problem counts: not
/// comments, layout, starts, or the form of the data. Throws model::InputError.
std::string difference_between(const Model& model, const verifier::Certificate& certificate,
                               const numeric::Deadline& deadline = {});

/// The certificates of `options.from`. Throws InputError for one that is damaged or is about
/// another model, or another slack.
std::vector<verifier::Certificate> read_checkpoints(
    const Model& model, const Options& options, std::span<const std::string> origins,
    const std::optional<numeric::Rational>& slack = {});

}  // namespace bicert

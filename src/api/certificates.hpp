// Between a model and the certificates that speak of it.
#pragma once

#include "api/internal.hpp"
#include "solve/global/global.hpp"
#include "verify/certificate.hpp"

namespace bicert {

/// The text of a certificate on a point, on the bound, or on both. Empty if there is nothing to say.
std::string certificate_of(const Model& model, const solver::Certified* certified,
                           const solver::GlobalResult* global = nullptr);

/// Why the certificate is not about this model; empty if it is. Comments and layout do not count.
std::string difference_between(const Model& model, const verifier::Certificate& certificate);

/// The certificates of `options.from`. Throws InputError for one that is damaged or is about
/// another model.
std::vector<verifier::Certificate> read_checkpoints(const Model& model, const Options& options,
                                                    std::span<const std::string> origins);

}  // namespace bicert

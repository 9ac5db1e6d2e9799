#include "api/certificates.hpp"

#include <fmt/core.h>

#include "api/wording.hpp"
#include "model/flat_form.hpp"
#include "model/read/source.hpp"
#include "model/read/spelling.hpp"

namespace bicert {
namespace {

std::string leader_with(const std::optional<numeric::Rational>& slack) {
  return slack ? "the pessimistic leader with the slack " + numeric::to_fraction(*slack)
               : "the optimistic leader";
}

}  // namespace

std::string certificate_of(const Model& model, const solver::Certified* certified,
                           std::optional<verifier::GlobalClaims> claims,
                           const verifier::Verdicts& global_verdicts,
                           const std::optional<numeric::Rational>& slack) {
  if (claims && claims->tree.empty() && claims->local_tree.empty() && !claims->better)
    claims.reset();
  if (certified == nullptr && !claims) return "";
  const Model::Data& data = model.data();
  verifier::Certificate certificate{data.name, data.text, data.settings, std::nullopt, {}};
  if (certified != nullptr) {
    certificate.witness = certified->witness;
    certificate.findings = certified->findings;
  }
  if (claims) {
    for (const auto& [key, verdict] : global_verdicts) certificate.findings.verdicts[key] = verdict;
  }
  // The second checker reads the flat form, and can follow a point's trees without a bound.
  if (claims || slack || data.problem.is_game() || data.problem.has_integer_follower()) {
    certificate.flat = model::flat_form(data.problem);
  }
  certificate.slack = slack;
  certificate.global = std::move(claims);
  certificate.maximize = data.problem.leader.maximize;
  for (const auto& [name, text] : data.data_files) {
    certificate.data.push_back({std::filesystem::path(name).filename(), text});
  }
  return verifier::write_certificate(std::move(certificate));
}

verifier::Certificate certificate_from(std::string_view text, const std::string& origin) {
  if (model::is_decoded(text)) return verifier::read_certificate(text, origin);
  return verifier::read_certificate(
      model::decode_text(text, origin, verifier::max_certificate_bytes), origin);
}

std::string difference_between(const Model& model, const verifier::Certificate& certificate,
                               const numeric::Deadline& deadline) {
  const Model::Data& data = model.data();
  const bool same_data = std::ranges::equal(
      certificate.data, data.data_files, [](const model::DataFile& a, const DataFile& b) {
        return a.text == b.text && a.name == std::filesystem::path(b.name).filename();
      });
  const bool same_text = certificate.model == data.text;
  if (same_text && same_data && certificate.settings == data.settings) return "";
  model::Problem own = model::read_model(certificate.model, "the certificate's model",
                                         certificate.settings, certificate.data, deadline)
                           .problem;
  model::adopt_spelling(own, data.problem);
  if (model::flat_form_agrees(data.problem, model::flat_form(own))) return "";
  if (certificate.settings != data.settings) {
    return fmt::format("it was made with {}, and the model is read with {}",
                       show(certificate.settings), show(data.settings));
  }
  return same_text   ? "it was made with other data"
         : same_data ? "its model states another problem"
                     : "its model and data state another problem";
}

std::vector<verifier::Certificate> read_checkpoints(const Model& model, const Options& options,
                                                    std::span<const std::string> origins,
                                                    const std::optional<numeric::Rational>& slack) {
  std::vector<verifier::Certificate> certificates;
  for (std::size_t i = 0; i < options.from.size(); ++i) {
    const std::string origin = i < origins.size() ? origins[i] : fmt::format("from[{}]", i);
    certificates.push_back(certificate_from(options.from[i], origin));
    if (const std::string why = difference_between(model, certificates.back()); !why.empty()) {
      throw InputError(
          fmt::format("{} cannot be continued, since it is about another model than {}: {}", origin,
                      origin_of(model), why));
    }
    if (certificates.back().slack != slack) {
      throw InputError(
          fmt::format("{} cannot be continued, since it is about {}, and this run about {}", origin,
                      leader_with(certificates.back().slack), leader_with(slack)));
    }
  }
  return certificates;
}

}  // namespace bicert

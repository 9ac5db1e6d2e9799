#include "api/certificates.hpp"

#include <fmt/core.h>

#include "api/wording.hpp"
#include "model/read/source.hpp"

namespace bicert {

std::string certificate_of(const Model& model, const solver::Certified* certified,
                           const solver::GlobalResult* /*global*/) {
  if (certified == nullptr) return "";
  const Model::Data& data = model.data();
  return verifier::write_certificate(
      {data.name, data.text, data.settings, certified->witness, certified->findings});
}

std::string difference_between(const Model& model, const verifier::Certificate& certificate) {
  const Model::Data& data = model.data();
  if (certificate.model != data.text) return "its model has another text";
  if (certificate.settings == data.settings) return "";
  return fmt::format("it was made with {}, and the model is read with {}",
                     show(certificate.settings), show(data.settings));
}

std::vector<verifier::Certificate> read_checkpoints(const Model& model, const Options& options,
                                                    std::span<const std::string> origins) {
  std::vector<verifier::Certificate> certificates;
  for (std::size_t i = 0; i < options.from.size(); ++i) {
    const std::string origin = i < origins.size() ? origins[i] : fmt::format("from[{}]", i);
    certificates.push_back(
        verifier::read_certificate(model::decode_text(options.from[i], origin), origin));
    if (const std::string why = difference_between(model, certificates.back()); !why.empty()) {
      throw InputError(fmt::format("{} cannot be continued, since it is about another model than {}: {}",
                                   origin, origin_of(model), why));
    }
  }
  return certificates;
}

}  // namespace bicert

// Any bytes are either refused with an InputError or read as a certificate, which the checker then
// accepts or rejects.
#include "verify/certificate.hpp"

#include <cstdint>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace bicert;
  try {
    const verifier::Certificate certificate =
        verifier::read_certificate({reinterpret_cast<const char*>(data), size}, "c");
    verifier::check_certificate(certificate, numeric::Deadline(1));
  } catch (const model::InputError&) {
    return 0;
  }
  return 0;
}

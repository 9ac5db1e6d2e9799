// Certificates: writing them, and proving their claims again. docs/certificates.md has the format.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/read/reader.hpp"
#include "numeric/deadline.hpp"
#include "verify/verdict.hpp"
#include "verify/witness.hpp"

namespace bicert::verifier {

struct Certificate {
  std::string name;
  std::string model;  ///< the model's text, in UTF-8
  model::Settings settings;
  Witness witness;
  Findings findings;
  /// As read from a file, if it has one. Writing computes it anew.
  std::string digest{};
};

/// A checksum of the model, the settings and the witness. It exposes edits; no proof rests on it.
std::string digest_of(const Certificate& certificate);

std::string write_certificate(const Certificate& certificate);

/// Throws model::InputError if the text is no certificate of a known version; past a limit,
/// LimitError.
Certificate read_certificate(std::string_view text, const std::string& origin);

struct CheckOutcome {
  bool accepted = false;
  std::vector<std::string> faults;  ///< why it was rejected
  Verdicts confirmed;               ///< the claims that were proved again
};

/// Proves every `proved` and every `refuted` claim again, and that the point lies in the enclosure.
/// Throws model::InputError if its model cannot be read.
CheckOutcome check_certificate(const Certificate& certificate,
                               const numeric::Deadline& deadline = {});

}  // namespace bicert::verifier

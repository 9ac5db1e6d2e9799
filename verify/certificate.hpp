// Certificates: writing them, and proving their claims again. docs/certificates.md has the format.
#pragma once

#include <functional>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/read/reader.hpp"
#include "numeric/deadline.hpp"
#include "verify/tree/claims.hpp"
#include "verify/verdict.hpp"
#include "verify/witness.hpp"

namespace bicert::verifier {

/// The format that is written. Every earlier one is read.
inline constexpr int certificate_format = 3;

/// The longest text that `read_certificate` takes.
inline constexpr std::size_t max_certificate_bytes = std::size_t{1} << 32U;

struct Certificate {
  std::string name;
  std::string model;  ///< the model's text, in UTF-8
  model::Settings settings;
  std::optional<Witness> witness;  ///< none if the model is infeasible, or no point is known yet
  /// The claims, the global ones among them. Reading keeps statuses and reasons, not evidence.
  Findings findings;
  /// As read from a file, if it has one. Writing computes it anew.
  std::string digest{};
  std::optional<GlobalClaims> global{};
  /// The leader maximizes, so that the file states the negative of `global->bound`.
  bool maximize = false;
  std::string flat{};                   ///< the model's flat form, or nothing
  std::vector<model::DataFile> data{};  ///< the files that the model was read with
  int format = certificate_format;      ///< as read from a file
  /// With it every claim concerns the pessimistic leader, with this slack.
  std::optional<Rational> slack{};
};

/// A checksum of the model, its data, the settings and the witness. It exposes edits; no proof
/// rests on it.
std::string digest_of(const Certificate& certificate);

void write_certificate(const Certificate& certificate, std::ostream& out);
std::string write_certificate(const Certificate& certificate);
/// Frees each line of the tree when it is written, so that the tree is never held twice.
std::string write_certificate(Certificate&& certificate);

/// Throws model::InputError if the text is no certificate of a known version; past a limit,
/// LimitError.
Certificate read_certificate(std::string_view text, const std::string& origin);
/// The same for a text that is not in UTF-16 or UTF-32, without holding it. Past the deadline it
/// throws TimeLimitError.
Certificate read_certificate(std::istream& in, const std::string& origin,
                             const numeric::Deadline& deadline);

struct CheckOptions {
  numeric::Deadline deadline{};
  /// A check whose work is estimated at more seconds than this is refused with a LimitError.
  double max_work = 4 * 3600;
  /// Called with the estimate, in seconds, before work that will take more than a few.
  std::function<void(double)> on_long_work{};
  int threads = 1;  ///< for the tree
};

/// Beside the faults it holds only what the check itself has established.
struct CheckOutcome {
  bool accepted = false;
  /// The deadline passed before a fault was found: it is neither accepted nor rejected.
  bool out_of_time = false;
  std::vector<std::string> faults;  ///< why it was not accepted
  Verdicts confirmed;               ///< the claims that were proved again

  /// What the claims are about: the certificate's model, read with these values of its params. It
  /// is null if the time ran out first.
  std::shared_ptr<const model::Problem> problem;
  model::Settings settings;
  /// Bounds on the exact point, by block as in `Findings`. Empty without a point.
  std::map<std::string, std::vector<Bounds>> enclosure;
  std::optional<Bounds> objective;    ///< on F there, in the sense written
  std::optional<Rational> lambda;     ///< that the verdicts on a zero speak of
  std::optional<Rational> tolerance;  ///< that `residual` speaks of, if it is confirmed
  std::optional<Bound> bound;     ///< on F at every bilevel-feasible point, in the sense written
  std::optional<Rational> gap;    ///< that `global_within_gap` speaks of, if it is confirmed
  std::optional<Rational> slack;  ///< set if the claims concern the pessimistic leader
};

/// Proves every `proved` and every `refuted` claim again, the bound, and that the point lies in the
/// enclosure. Throws model::InputError if its model cannot be read.
CheckOutcome check_certificate(const Certificate& certificate, const CheckOptions& options);

inline CheckOutcome check_certificate(const Certificate& certificate,
                                      const numeric::Deadline& deadline = {}) {
  return check_certificate(certificate, CheckOptions{deadline});
}

}  // namespace bicert::verifier

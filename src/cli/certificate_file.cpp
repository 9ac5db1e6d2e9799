#include "cli/certificate_file.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "api/certificates.hpp"
#include "api/json_outline.hpp"
#include "cli/output_file.hpp"
#include "model/tape.hpp"

namespace bicert::cli {
namespace {

namespace fs = std::filesystem;

/// For reading the old certificate's model, if its text differs. In doubt the file is kept.
constexpr double seconds_to_compare_models = 0.5;
/// Two values of F that are computed in doubles count as equal within this.
constexpr double equal_values = 1e-12;

/// A certificate's text with its trees emptied, which is quick to read however large they are.
std::string claims_of(std::string_view certificate) {
  std::string text;
  for (const auto& [key, value] : outline_of(certificate)) {
    if (key == "flat") continue;
    text.append(text.empty() ? "{\"" : ",\"").append(key).append("\":");
    text.append(key.ends_with("tree") ? "[]" : value);
  }
  return text + "}";
}

/// F as minimized at the certificate's point; infinite unless it claims that to be feasible.
double value_in(const verifier::Certificate& certificate, const model::Problem& problem) {
  constexpr double none = std::numeric_limits<double>::infinity();
  const verifier::Findings& findings = certificate.findings;
  const auto feasible = findings.verdicts.find("bilevel_feasible");
  if (feasible == findings.verdicts.end() || !feasible->second.proved()) return none;
  std::vector<double> point;
  for (const char* block : {"x", "y", "multipliers"}) {
    if (!findings.enclosure.contains(block)) continue;
    for (const verifier::Bounds& ends : findings.enclosure.at(block)) {
      point.push_back(numeric::to_double(numeric::parse_rational(ends[0]).value_or(0)));
    }
  }
  point.resize(problem.n() + problem.m() + problem.q());
  const model::Tape tape(problem.graph, std::array{problem.leader.objective});
  model::Evaluator<double> objective(tape);
  objective.run(point.data());
  return std::isnan(objective[0]) ? none : objective[0];
}

/// What the old certificate claims and the new one does not; empty if there is nothing.
std::string loss_between(const verifier::Certificate& then, const verifier::Certificate& now,
                         const model::Problem& problem) {
  if (then.slack != now.slack) {
    return then.slack
               ? "is about the pessimistic problem with slack " + numeric::to_fraction(*then.slack)
               : "is about the optimistic problem";
  }
  const auto bound = [](const verifier::Certificate& c) {
    return c.global ? c.global->bound : verifier::Bound();
  };
  if (bound(then) > bound(now)) return "has a better bound";
  const double before = value_in(then, problem), after = value_in(now, problem);
  const double margin = std::isfinite(before) ? equal_values * (1 + std::abs(before)) : 0;
  if (before + margin < after) return "has a better feasible point";
  if (after + margin < before) return "";  // the old verdicts are about a worse point
  for (const auto& [key, verdict] : then.findings.verdicts) {
    const auto same = now.findings.verdicts.find(key);
    const bool is_lost = same == now.findings.verdicts.end() || !same->second.proved();
    // A wider gap that was closed is implied by a bound and a point that are no worse.
    if (verdict.proved() && is_lost && key != "global_within_gap") return "proves " + key;
  }
  return then.global && !now.global ? "has a tree" : "";
}

bool may_be_about(const Model& model, const verifier::Certificate& certificate) {
  try {
    return difference_between(model, certificate, numeric::Deadline(seconds_to_compare_models))
        .empty();
  } catch (const model::LimitError&) {
    return true;
  }
}

/// proof.old.json, proof.old2.json, ...: the first that does not exist.
fs::path free_name_beside(const fs::path& file) {
  for (int k = 1;; ++k) {
    fs::path name = file;
    name.replace_extension(
        fmt::format(".old{}{}", k == 1 ? "" : std::to_string(k), file.extension().string()));
    std::error_code ignored;
    if (!fs::exists(fs::symlink_status(name, ignored))) return name;
  }
}

}  // namespace

CertificateFile::CertificateFile(fs::path file, const Model& model)
    : file_(std::move(file)), model_(model) {
  if (std::error_code ignored; !fs::is_regular_file(file_, ignored)) return;
  try {
    old_claims_ = claims_of(read_certificate_file(file_));
  } catch (const InputError&) {
    old_claims_.clear();  // what is not text is no certificate
  }
}

void CertificateFile::write(std::string_view certificate, bool durable,
                            const std::function<void(const std::string&)>& say) {
  std::string loss;
  try {
    if (!old_claims_.empty()) {
      const verifier::Certificate then = verifier::read_certificate(old_claims_, file_);
      loss = loss_between(then, verifier::read_certificate(claims_of(certificate), file_),
                          model_.data().problem);
      if (!loss.empty() && !may_be_about(model_, then)) loss.clear();
    }
  } catch (const model::InputError&) {
    loss.clear();  // it was no certificate, or its model cannot be read
  }
  if (!loss.empty()) {
    const fs::path kept = free_name_beside(file_);
    say(fmt::format(
        "{} is replaced by a weaker or different certificate; the old one {}, and is kept as {}",
        file_.string(), loss, kept.string()));
    std::error_code error;
    fs::create_hard_link(fs::canonical(file_, error), kept, error);
    if (error) fs::copy_file(file_, kept, error);
    if (error) fail_to("write", kept, error.value());
    old_claims_.clear();
  }
  write_whole_file(file_, certificate, durable);
  old_claims_.clear();
}

}  // namespace bicert::cli

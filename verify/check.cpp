// Checking a certificate is judging its witness again and comparing.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/flat_form.hpp"
#include "model/input_error.hpp"
#include "verify/certificate.hpp"
#include "verify/game/judge_pessimistic.hpp"
#include "verify/judge.hpp"
#include "verify/point/krawczyk.hpp"
#include "verify/tree/replay.hpp"
#include "verify/tree/verdicts.hpp"

namespace bicert::verifier {
namespace {

void check_enclosure(const model::Problem& problem, const Certificate& certificate,
                     std::vector<std::string>& faults) {
  const auto blocks = enclosure_blocks(problem, certificate.witness->shape);
  for (const char* needed : {"x", "y"}) {
    if (!certificate.findings.enclosure.contains(needed)) {
      faults.push_back(std::string("the enclosure has no ") + needed);
    }
  }
  for (const auto& [name, bounds] : certificate.findings.enclosure) {
    const auto block = blocks.find(name);
    if (block == blocks.end() || block->second.second != bounds.size()) {
      faults.push_back("the enclosure of " + name + " does not fit the model");
      continue;
    }
    for (std::size_t i = 0; i < bounds.size(); ++i) {
      const auto [low, high] = bounds_of(*certificate.witness, block->second.first + i);
      const std::optional<Rational> stated_low = numeric::parse_rational(bounds[i][0]);
      const std::optional<Rational> stated_high = numeric::parse_rational(bounds[i][1]);
      if (stated_low && stated_high && *stated_low <= low && high <= *stated_high) continue;
      faults.push_back("the point is not proved to lie in entry " + std::to_string(i + 1) +
                       " of the enclosure of " + name);
      break;
    }
  }
}

bool makes_claims(const Verdict& verdict) {
  return !verdict.undecided() || std::ranges::any_of(verdict.hypotheses, [](const auto& part) {
    return makes_claims(part.verdict);
  });
}

/// A claim that is left undecided goes to `unconfirmed`: the clock may be the cause.
void compare(const std::string& name, const Verdict& claim, const Verdict* found,
             std::vector<std::string>& faults, std::vector<std::string>& unconfirmed) {
  if (!claim.undecided() && (found == nullptr || found->status != claim.status)) {
    (found == nullptr || found->undecided() ? unconfirmed : faults)
        .push_back(name + " is claimed " + std::string(name_of(claim.status)) + ", but " +
                   (found == nullptr
                        ? "has no meaning at this point"
                        : "is " + std::string(name_of(found->status)) + ": " + found->reason));
    return;
  }
  // An undecided verdict may have stopped before it came to a hypothesis.
  const bool stopped = found != nullptr && found->undecided();
  const Verdict unreached = undecided(stopped ? found->reason : "");
  for (const auto& [part, hypothesis] : claim.hypotheses) {
    const Verdict* own = stopped ? &unreached : nullptr;
    for (std::size_t i = 0; found != nullptr && i < found->hypotheses.size(); ++i) {
      if (found->hypotheses[i].name == part) own = &found->hypotheses[i].verdict;
    }
    compare(std::string(name).append(".").append(part), hypothesis, own, faults, unconfirmed);
  }
}

/// The least precision that is tried, and the factor between one try and the next.
constexpr int least_check_bits = 256;
constexpr int check_bits_factor = 4;
/// Work that is estimated to take more seconds than this is announced.
constexpr double long_work = 5;

/// A precision at which the witness's box is still wide against the rounding.
int bits_for_box(const Witness& witness) {
  constexpr std::size_t guard_bits = 128;
  const std::size_t top = mpz_sizeinbase(witness.radius.get_num_mpz_t(), 2);
  const std::size_t bottom = mpz_sizeinbase(witness.radius.get_den_mpz_t(), 2);
  const std::size_t own = guard_bits + (bottom > top ? bottom - top : 0);
  return std::max({least_check_bits, static_cast<int>(std::min<std::size_t>(own, witness.bits)),
                   witness.lifted.empty() ? 0 : bits_for_box(witness.lifted.front())});
}

int highest_bits(const Witness& witness) {
  return std::max(witness.bits, witness.lifted.empty() ? 0 : highest_bits(witness.lifted.front()));
}

Witness with_at_most(Witness witness, int bits) {
  witness.bits = std::min(witness.bits, bits);
  for (Witness& lifted : witness.lifted) lifted = with_at_most(std::move(lifted), bits);
  return witness;
}

/// Roughly how many seconds the evaluations at one precision take.
double estimate_work(const model::Graph& graph, int bits) {
  constexpr double passes = 8;  // over the model and its derivatives, at the centre and on the box
  constexpr double products_in_a_function = 30;
  const double product = 5e-7 + 1e-8 * std::pow(bits / 64.0, 1.5);
  double products = 0;
  for (std::uint32_t i = 0; i < graph.size(); ++i) {
    const Expr e{i};
    const bool function =
        graph.kind(e) == model::Kind::unary
            ? graph.unary(e) < model::Unary::abs
            : graph.kind(e) == model::Kind::binary && graph.binary(e) == model::Binary::power;
    products += function ? products_in_a_function : 1;
  }
  return passes * products * product;
}

void announce(double seconds, const CheckOptions& options) {
  if (seconds > options.max_work) {
    throw model::LimitError(
        fmt::format("its check would take about {:.0f} s, past the limit of {:g} s on the work; "
                    "--max-work raises it",
                    std::ceil(seconds), options.max_work));
  }
  if (seconds > long_work && options.on_long_work) options.on_long_work(seconds);
}

/// Whether more digits might confirm a claim that these did not.
bool is_open(const Verdict& claim, const Verdict& found) {
  if (!claim.undecided() && found.undecided()) return true;
  return std::ranges::any_of(claim.hypotheses, [&](const Hypothesis& part) {
    const auto own = std::ranges::find(found.hypotheses, part.name, &Hypothesis::name);
    return is_open(part.verdict, own == found.hypotheses.end() ? Verdict() : own->verdict);
  });
}

class Check {
 public:
  Check(const Certificate& certificate, const CheckOptions& options)
      : certificate_(certificate), claims_(certificate.findings.verdicts), options_(options) {
    outcome_.settings = certificate.settings;
    outcome_.slack = certificate.slack;
  }

  CheckOutcome run() {
    std::vector<std::string>& faults = outcome_.faults;
    try {
      prove_claims();
    } catch (const model::TimeLimitError&) {
      is_cut_short_ = true;
    }
    if (!certificate_.digest.empty() && certificate_.digest != digest_of(certificate_)) {
      faults.emplace_back("its model, settings or point were changed after it was written");
    }
    is_cut_short_ = is_cut_short_ || (!unconfirmed_.empty() && options_.deadline.expired());
    if (!is_cut_short_) faults.insert(faults.begin(), unconfirmed_.begin(), unconfirmed_.end());
    outcome_.out_of_time = is_cut_short_ && faults.empty();
    if (outcome_.out_of_time) {
      faults.emplace_back(options_.deadline.seconds_left() > 0
                              ? "the check was stopped before its end"
                              : "the time limit was reached before the end of the check");
    }
    outcome_.accepted = faults.empty();
    if (outcome_.accepted) state_what_was_checked();
    return std::move(outcome_);
  }

 private:
  const model::Problem& problem() const { return *outcome_.problem; }

  void prove_claims() {
    std::vector<std::string>& faults = outcome_.faults;
    outcome_.problem = std::make_shared<const model::Problem>(
        model::read_model(certificate_.model, "model", certificate_.settings, certificate_.data,
                          options_.deadline)
            .problem);
    if (certificate_.format > 1 && certificate_.maximize != problem().leader.maximize) {
      faults.emplace_back("its sense is not that of its model's leader");
    }
    if (!certificate_.flat.empty() && !model::flat_form_agrees(problem(), certificate_.flat)) {
      faults.emplace_back("its flat form is not its model");
    }
    if (certificate_.witness) {
      judge_point(*certificate_.witness);
      if (!judgement_.fault.empty()) {
        return unconfirmed_.push_back("its witness defines no point: " + judgement_.fault);
      }
      check_enclosure(problem(), certificate_, faults);
    }
    if (certificate_.global) judge_bound(*certificate_.global);
    compare_claims();
  }

  /// The file's precision is only the highest that is tried.
  void judge_point(const Witness& witness) {
    Request request;
    request.deadline = options_.deadline;
    request.slack = certificate_.slack;
    request.search = certificate_.format == 1;
    request.keys.insert("");  // so that no claims does not mean all keys
    for (const auto& [key, claim] : claims_) {
      if (!makes_claims(claim)) continue;
      const bool by_tree = is_global_key(key) || (key == "local_minimum" && tree_gives_local());
      request.keys.insert(by_tree ? "bilevel_feasible" : key);
    }
    const int highest = highest_bits(witness);
    for (int bits = bits_for_box(witness);; bits *= check_bits_factor) {
      announce(estimate_work(problem().graph, std::min(bits, highest)), options_);
      judgement_ = judge(problem(), with_at_most(witness, bits), request);
      if (bits >= highest || options_.deadline.expired() || is_settled()) return;
    }
  }

  bool tree_gives_local() const {
    const auto global = claims_.find("global_minimum");
    return (global != claims_.end() && global->second.proved()) ||
           (certificate_.global && !certificate_.global->local_tree.empty());
  }

  bool is_settled() const {
    if (!judgement_.fault.empty()) return false;
    return std::ranges::none_of(judgement_.findings.verdicts, [&](const auto& found) {
      const auto claim = claims_.find(found.first);
      return claim != claims_.end() && is_open(claim->second, found.second);
    });
  }

  /// Replays the tree, and adds the verdicts that rest on the bound.
  void judge_bound(const GlobalClaims& claims) {
    const auto written = [&](const Bound& b) { return problem().leader.maximize ? -b : b; };
    const std::optional<Rational>& slack = certificate_.slack;
    Bound replayed;
    try {
      replayed = slack ? replay_pessimistic(problem(), *slack, claims.tree, options_.deadline,
                                            options_.threads)
                       : tree::replay(problem(), claims.tree, options_.deadline, options_.threads);
      // Near x the worst replies may be far from y, so a local tree says nothing of them.
      if (certificate_.witness && !claims.local_tree.empty() && !slack) {
        judgement_.findings.verdicts["local_minimum"] =
            local_by_tree(problem(), *certificate_.witness, judgement_.findings, claims.local_tree,
                          options_.deadline);
      }
    } catch (const tree::Fault& fault) {
      return outcome_.faults.push_back(fault.what());
    }
    if (replayed < claims.bound) {
      return outcome_.faults.push_back("its bound is not proved: its tree gives only " +
                                       written(replayed).text());
    }
    outcome_.bound = written(claims.bound);
    std::optional<Findings> better;
    if (claims.better) {
      announce(estimate_work(problem().graph, highest_bits(*claims.better)), options_);
      Request request{{"bilevel_feasible"}, 1, true, options_.deadline, false};
      request.slack = slack;
      better = judge(problem(), *claims.better, request).findings;
    }
    Findings& findings = judgement_.findings;
    for (auto& [key, verdict] :
         global_verdicts(claims.bound, claims.gap, certificate_.witness ? &findings : nullptr,
                         better ? &*better : nullptr)) {
      findings.verdicts[key] = std::move(verdict);
    }
  }

  void compare_claims() {
    const Verdicts& verdicts = judgement_.findings.verdicts;
    for (const auto& [key, claim] : claims_) {
      const auto entry = verdicts.find(key);
      const Verdict* found = entry != verdicts.end() ? &entry->second : nullptr;
      compare(key, claim, found, outcome_.faults, unconfirmed_);
      if (found != nullptr && !claim.undecided() && found->status == claim.status) {
        outcome_.confirmed[key] = *found;
      }
    }
  }

  void state_what_was_checked() {
    constexpr int digits = 20;
    if (outcome_.confirmed.contains("global_within_gap")) outcome_.gap = certificate_.global->gap;
    if (!certificate_.witness) return;
    outcome_.enclosure = judgement_.findings.enclosure;
    outcome_.lambda = certificate_.witness->shape.lambda;
    if (outcome_.confirmed.contains("residual")) {
      outcome_.tolerance = certificate_.witness->tolerance;
    }
    const std::optional<Real>& minimized = judgement_.findings.objective;
    if (!minimized) return;
    const Real objective = problem().leader.maximize ? -*minimized : *minimized;
    const std::optional<Rational> low = objective.lower();
    const std::optional<Rational> high = objective.upper();
    outcome_.objective = {low ? numeric::to_decimal(*low, digits, numeric::Rounding::down) : "-inf",
                          high ? numeric::to_decimal(*high, digits, numeric::Rounding::up) : "inf"};
  }

  const Certificate& certificate_;
  const Verdicts& claims_;
  const CheckOptions& options_;
  Judgement judgement_;
  std::vector<std::string> unconfirmed_;  // faults, unless the deadline has passed
  bool is_cut_short_ = false;
  CheckOutcome outcome_;
};

}  // namespace

CheckOutcome check_certificate(const Certificate& certificate, const CheckOptions& options) {
  return Check(certificate, options).run();
}

}  // namespace bicert::verifier

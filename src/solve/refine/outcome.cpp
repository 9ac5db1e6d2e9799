#include "solve/refine/outcome.hpp"

#include "numeric/invariant.hpp"
#include "solve/game/reply_proofs.hpp"
#include "solve/refine/candidates.hpp"
#include "solve/refine/domain_edge.hpp"
#include "solve/refine/duals.hpp"
#include "solve/refine/tolerances.hpp"
#include "verify/judge.hpp"
#include "verify/point/krawczyk.hpp"
#include "verify/rewrite/lifted_point.hpp"
#include "verify/zero/residual.hpp"

namespace bicert::solver {
namespace {

/// The enclosure's ends have so many digits more than are asked, so that those are right.
constexpr int guard_digits = 5;
/// A box has at least these digits, and so many more than the residual's tolerance has, up to a
/// limit.
constexpr int least_digits = 30, tolerance_margin = 10, max_tolerance_digits = 10'000;

/// Prints doubles or the digits asked for, unless the residual needs more to meet the tolerance.
void choose_printed_point(Draft& draft, const CertifyOptions& options) {
  verifier::Witness& witness = draft.witness;
  const std::vector<Rational> zeta = draft.values(0, draft.layout().w + draft.layout().q);
  const auto with_digits = [&](int digits) {  // none: those of a double
    std::vector<Rational> printed;
    printed.reserve(zeta.size());
    for (const Rational& value : zeta) {
      const double nearest = numeric::to_double(value);
      printed.push_back(
          digits > 0 ? numeric::parse_rational(numeric::to_decimal(value, digits)).value_or(value)
          : std::isfinite(nearest) ? numeric::shortest_decimal(nearest)
                                   : value);
    }
    return printed;
  };
  const auto suffices = [&] {
    return decide_residual(*draft.catalogue, witness, options.deadline).proved();
  };
  witness.tolerance = options.tolerance;
  witness.printed = with_digits(options.long_print ? options.digits : 0);
  if (suffices()) return;
  std::vector<Rational> shorter =
      std::exchange(witness.printed, with_digits(polish_options(options, 0).digits));
  if (!suffices()) witness.printed = std::move(shorter);
}

/// The reply that a refutation names.
std::optional<std::vector<double>> reply_in(const verifier::Verdict& verdict) {
  if (verdict.evidence.reply.empty()) return std::nullopt;
  std::vector<double> reply;
  reply.reserve(verdict.evidence.reply.size());
  for (const auto& entry : verdict.evidence.reply) reply.push_back(entry.value.approximate());
  return reply;
}

}  // namespace

std::vector<Rational> coordinates_of(const model::Point& point) {
  std::vector<Rational> all = point.x;
  const auto add = [&](const std::vector<Rational>& block) {
    all.insert(all.end(), block.begin(), block.end());
  };
  add(point.y);
  add(point.multipliers);
  if (!point.zero) return all;
  for (const auto* block : {&point.zero->z, &point.zero->u, &point.zero->v, &point.zero->w})
    add(*block);
  return all;
}

Draft as_given(const model::Problem& problem, const model::Point& point,
               const PolishOptions& options) {
  verifier::Shape shape;
  if (point.zero) shape.lambda = point.zero->lambda;
  shape.follower = problem.uses_duals;
  numeric::require(point.multipliers.size() == (problem.uses_duals ? problem.q() : 0),
                   "a point has multipliers exactly if the leader uses duals");
  Draft draft(problem, shape);
  draft.set(0, Draft::Kind::rational, coordinates_of(point));
  draft.witness.bits = working_bits(options.digits);
  return draft;
}

PolishOptions polish_options(const CertifyOptions& options, double reach) {
  const auto tolerance_digits =
      static_cast<int>(mpz_sizeinbase(options.tolerance.get_den_mpz_t(), 10)) -
      static_cast<int>(mpz_sizeinbase(options.tolerance.get_num_mpz_t(), 10));
  return {std::max({options.digits, least_digits,
                    std::min(tolerance_digits, max_tolerance_digits) + tolerance_margin}),
          reach, options.deadline};
}

double distance_to(const std::vector<Rational>& from, const verifier::Witness& witness,
                   const std::vector<bool>& ignored) {
  Rational largest = 0;
  for (std::size_t i = 0; i < from.size(); ++i) {
    if (i < ignored.size() && ignored[i]) continue;
    const verifier::Coordinate& own = witness.coordinates[i];
    if (own.kind == Draft::Kind::rational && own.value == from[i]) continue;
    const auto [low, high] = verifier::bounds_of(witness, i);
    const Rational change = std::max(Rational(high - from[i]), Rational(from[i] - low));
    largest = std::max(largest, Rational(change / std::max(Rational(1), Rational(abs(from[i])))));
  }
  return numeric::to_double(largest, numeric::Rounding::up);
}

Certified judge_draft(Draft draft, const model::Point& start, const CertifyOptions& options) {
  std::vector<Rational> multipliers = complete_multipliers(draft, options.deadline);
  if (draft.layout().shape.lambda) choose_printed_point(draft, options);
  Certified result =
      judge_witness(draft.catalogue->problem, std::move(draft.witness), start, options);
  result.point.multipliers = std::move(multipliers);
  return result;
}

Certified judge_witness(const model::Problem& problem, verifier::Witness witness,
                        const model::Point& start, const CertifyOptions& options) {
  verifier::Request request;
  request.digits = options.digits + guard_digits;
  request.deadline = options.deadline;
  request.brief = options.brief;
  if (options.feasibility_only) request.keys = {"bilevel_feasible"};
  const model::Problem& original = options.original != nullptr ? *options.original : problem;
  Certified result;
  result.findings =
      options.lifting != nullptr
          ? judge(original, witness_through(*options.lifting, witness), request).findings
          : judge_with_tree(original, witness, request, options);
  for (const char* key : {"local_minimum", "strict_local_minimum", "unique_reply"}) {
    result.findings.verdicts.try_emplace(key, verifier::undecided("only feasibility was examined"));
  }
  const verifier::Layout layout(problem, witness.shape);
  const auto block = [&](std::size_t first, std::size_t count) {
    return values_in(witness, first, count);
  };
  result.point = {block(0, layout.n), block(layout.y, layout.m), std::nullopt,
                  block(layout.omega, layout.shape.follower ? layout.q : 0)};
  std::vector<Rational> from = coordinates_of(start);
  if (layout.shape.lambda) {
    result.point.zero = {*layout.shape.lambda, block(layout.z, layout.m), block(layout.u, layout.p),
                         block(layout.v, layout.q), block(layout.w, layout.q)};
  } else {
    from.resize(layout.n + layout.m + start.multipliers.size());
    if (layout.n + layout.m <= max_small_point)
      result.shown = inside_domains(problem, to_doubles(block(0, layout.n + layout.m)));
  }
  result.moved = distance_to(from, witness);
  result.better_reply = reply_in(result.findings.verdicts.at("bilevel_feasible"));
  result.witness = std::move(witness);
  result.witness.searches = result.findings.searches;
  return result;
}

verifier::Verdict judge_key(const Draft& draft, const std::string& key, bool thorough,
                            const CertifyOptions& options) {
  const verifier::Request request{{key}, 1, thorough, options.deadline};
  return verifier::judge(draft.catalogue->problem, draft.witness, request)
      .findings.verdicts.at(key);
}

verifier::Status status_of(const Certified& certified, const std::string& key) {
  const auto entry = certified.findings.verdicts.find(key);
  return entry == certified.findings.verdicts.end() ? verifier::Status::undecided
                                                    : entry->second.status;
}

void withdraw_verdicts(Certified& certified, const std::string& reason) {
  verifier::Findings& findings = certified.findings;
  const bool infeasible =
      margin_of(findings.verdicts.at("bilevel_feasible")) > accuracy_of::residual / 10;
  if (certified.point.zero) {
    for (const auto& entry : findings.omitted) findings.verdicts[entry.first];
    findings.omitted.clear();
  }
  for (auto& [key, verdict] : findings.verdicts) {
    const bool kept = key == "residual" ||
                      (infeasible && (key == "bilevel_feasible" || key.ends_with("local_minimum")));
    if (!kept) verdict = verifier::undecided(reason);
  }
  if (!infeasible) certified.better_reply.reset();
}

}  // namespace bicert::solver

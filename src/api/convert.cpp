#include "api/convert.hpp"

#include <algorithm>
#include <cmath>

#include "api/objectives.hpp"
#include "api/result_json.hpp"

namespace bicert {
namespace {

using numeric::Rational;

constexpr std::size_t max_embedded_model = std::size_t{64} << 10U;

Verdict plain_verdict(const verifier::Verdict& verdict) {
  const Status status = verdict.proved()    ? Status::proved
                        : verdict.refuted() ? Status::refuted
                                            : Status::undecided;
  verifier::EvidenceText text = text_of(verdict.evidence);
  Verdict plain{status, verdict.reason, std::move(text.values), std::move(text.lists), {}};
  for (const auto& [name, hypothesis] : verdict.hypotheses) {
    plain.hypotheses.push_back({name, plain_verdict(hypothesis)});
  }
  return plain;
}

/// The vectors of a point in the order of `block_names`: two, or at a zero six.
std::vector<std::span<const Rational>> blocks_of(const model::Point& point) {
  if (!point.zero) return {point.x, point.y};
  return {point.x, point.y, point.zero->z, point.zero->u, point.zero->v, point.zero->w};
}

/// A point with these vectors as doubles and, if `digits` > 0, as decimals of at most that length.
Point from_blocks(const model::Point& source, const std::vector<std::span<const Rational>>& blocks,
                  int digits) {
  Point point;
  std::vector<std::vector<double>*> targets{&point.x, &point.y};
  if (source.zero) {
    Zero& zero = point.zero.emplace();
    zero.lambda = numeric::to_double(source.zero->lambda);
    zero.residual = std::nan("");
    targets.insert(targets.end(), {&zero.z, &zero.u, &zero.v, &zero.w});
  }
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    const int shown =
        digits == 0 && std::ranges::any_of(blocks[k], is_past_doubles) ? double_digits : digits;
    for (const Rational& value : blocks[k]) {
      targets[k]->push_back(numeric::to_double(value));
      if (shown > 0) point.decimals[block_names.at(k)].push_back(numeric::to_decimal(value, shown));
    }
  }
  return point;
}

/// Enough digits to write these terminating decimals in full, or 0 if doubles say the same.
int digits_to_print(const std::vector<Rational>& values) {
  std::size_t digits = 0;
  for (const Rational& value : values) {
    const double nearest = numeric::to_double(value);
    if (std::isfinite(nearest) && numeric::shortest_decimal(nearest) == value) continue;
    const bool terminates = numeric::parse_rational(numeric::to_decimal(
                                value, static_cast<int>(numeric::bit_size(value)))) == value;
    digits = std::max<std::size_t>(digits, terminates ? numeric::bit_size(value) : 0);
  }
  return digits == 0 ? 0 : std::max(static_cast<int>(digits), double_digits);
}

}  // namespace

Verdicts convert(const verifier::Verdicts& verdicts) {
  Verdicts plain;
  for (const auto& [key, verdict] : verdicts) plain[key] = plain_verdict(verdict);
  return plain;
}

void set_residual(Point& point, const Rational& residual) {
  if (!point.zero) return;
  point.zero->residual = numeric::to_double(residual);
  if (residual > 0 && point.zero->residual < 1e-300) {
    point.decimals["residual"] = {numeric::to_decimal(residual, 6)};
  }
}

Point convert(const model::Problem& problem, const solver::ZeroResult& run) {
  if (!run.point) return {};
  const bool is_double = run.precision.kind == solver::Precision::Kind::binary64;
  Point point =
      from_blocks(*run.point, blocks_of(*run.point), is_double ? 0 : run.precision.digits + 2);
  point.F = as_written(problem.leader, run.leader_objective);
  point.f = as_written(problem.follower(), run.follower_objective);
  set_residual(point, run.residual);
  if (run.point->zero) set_duals(point, problem, run.point->zero->w);
  return point;
}

Point convert(const model::Problem& problem, const solver::Certified& certified) {
  auto blocks = blocks_of(certified.point);
  // The verifier may choose the numbers to print: at a zero those that `residual` concerns, and
  // elsewhere those that stay inside the functions' domains. They are printed digit for digit.
  const auto& chosen = certified.point.zero ? certified.witness.printed : certified.shown;
  std::span<const Rational> rest = chosen;
  for (auto& block : blocks) {
    if (chosen.empty()) break;
    block = rest.first(block.size());
    rest = rest.subspan(block.size());
  }
  Point point = from_blocks(certified.point, blocks, digits_to_print(chosen));
  set_objectives(point, problem, certified);
  set_duals(point, problem, multipliers_of(problem, certified));
  if (certified.findings.rational) {
    for (const auto& [key, block] :
         {std::pair{"x", &certified.point.x}, {"y", &certified.point.y}}) {
      std::vector<std::string>& fractions = point.exact[key];
      for (const Rational& value : *block) fractions.push_back(numeric::to_fraction(value));
    }
  }
  for (const auto& [key, list] : certified.findings.enclosure) {
    std::vector<Bounds>& bounds = point.enclosure[key];
    for (const auto& [low, high] : list) bounds.push_back({low, high});
  }
  point.verdicts = convert(certified.findings.verdicts);
  point.omitted = certified.findings.omitted;
  const verifier::Verdicts& verdicts = certified.findings.verdicts;
  if (const auto verdict = verdicts.find("residual"); verdict != verdicts.end()) {
    const std::optional<numeric::Real>& norm = verdict->second.evidence.norm;
    const auto residual = numeric::parse_rational(norm ? verifier::upper_text(*norm) : "");
    if (residual) set_residual(point, *residual);
  }
  return point;
}

void describe_run(Result& result, const solver::ZeroResult& run, bool trace) {
  result.run = Run{run.iterations, run.restarts,           run.full_last_step,
                   run.eoc,        name_of(run.precision), run.escalated};
  result.notices.insert(result.notices.end(), run.notices.begin(), run.notices.end());
  if (!trace) return;
  for (const solver::TraceEntry& entry : run.trace) {
    result.trace.push_back({entry.iteration, std::string(name_of(entry.direction)), entry.step,
                            numeric::to_decimal(entry.residual, 6), entry.lambda});
  }
}

Result blank_result(const Model& model, const Options& options) {
  const Model::Data& data = model.data();
  Result result;
  result.name = data.name;
  result.names = data.names;
  result.notices = data.notices;
  result.file = data.file;
  if (data.text.size() <= max_embedded_model) result.model = data.text;
  result.settings = data.settings;
  result.options = recorded(options);
  result.maximize = data.problem.leader.maximize;
  result.uses_duals = data.problem.uses_duals;
  for (const auto& [name, text] : data.data_files) {
    result.data.push_back({name, text.size() <= max_embedded_model ? text : ""});
  }
  result.digest = data.digest;
  return result;
}

}  // namespace bicert

#include "api/convert.hpp"

#include <algorithm>
#include <cmath>

#include "api/objectives.hpp"
#include "api/result_json.hpp"
#include "model/tape.hpp"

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

/// Whether the replies that count can jump as a continuous x moves, and F with them.
bool may_jump(const model::Problem& problem, bool pessimistic) {
  const auto& variables = problem.leader.variables;
  const auto is_continuous = [&](std::size_t i) {
    return i < problem.n() && !variables[i].integer;
  };
  if (pessimistic) return !std::ranges::all_of(variables, &model::Variable::integer);
  if (!problem.has_integer_follower()) return false;
  std::vector<model::Expr> rows;
  for (const model::Level& follower : problem.followers) {
    for (const model::Row& row : follower.rows) rows.push_back(row.value);
  }
  return std::ranges::any_of(model::Tape(problem.graph, rows).variables(), is_continuous);
}

/// The layers below know only that their deadline has passed.
void blame_interruption(Verdict& verdict) {
  constexpr std::string_view by_the_clock = "the time limit was reached";
  if (const std::size_t at = verdict.reason.find(by_the_clock); at != std::string::npos) {
    verdict.reason.replace(at, by_the_clock.size(), "the run was interrupted");
  }
  for (Hypothesis& hypothesis : verdict.hypotheses) blame_interruption(hypothesis.verdict);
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

Point convert(const Model& model, const solver::ZeroResult& run) {
  if (!run.point) return {};
  const model::Problem& problem = model.data().problem;
  const bool is_double = run.precision.kind == solver::Precision::Kind::binary64;
  Point point =
      from_blocks(*run.point, blocks_of(*run.point), is_double ? 0 : run.precision.digits + 2);
  if (is_double) {
    set_objectives(point, model);
  } else {
    set_objectives(point, model, *run.point, run.precision.digits);
  }
  set_residual(point, run.residual);
  if (run.point->zero) set_duals(point, problem, run.point->zero->w);
  return point;
}

Point convert(const Model& model, const solver::Certified& certified, int digits) {
  const model::Problem& problem = model.data().problem;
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
  Point point =
      from_blocks(certified.point, blocks, chosen.empty() ? digits : digits_to_print(chosen));
  set_objectives(point, model, certified, digits);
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

Point convert(const Model& model, const solver::ZeroResult& run,
              const std::optional<solver::Certified>& certified, int digits) {
  if (!certified) return convert(model, run);
  Point point = convert(model, *certified, digits);
  if (point.zero && std::isnan(point.zero->residual)) set_residual(point, run.residual);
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

void state_problem(Result& result, const Options& options) {
  result.options = recorded(options);
  result.pessimistic = options.pessimistic;
  if (options.pessimistic) result.slack = result.options.at("slack");
}

void note_interruption(Result& result) {
  result.interrupted = true;
  for (auto& [key, verdict] : result.verdicts) blame_interruption(verdict);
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
  result.maximize = data.problem.leader.maximize;
  result.uses_duals = data.problem.uses_duals;
  for (const auto& [name, text] : data.data_files) {
    result.data.push_back({name, text.size() <= max_embedded_model ? text : ""});
  }
  result.digest = data.digest;
  state_problem(result, options);
  result.may_not_be_attained = may_jump(data.problem, options.pessimistic);
  return result;
}

}  // namespace bicert

#include "report/result_charts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <filesystem>

#include "api/convert.hpp"
#include "api/data_source.hpp"
#include "api/wording.hpp"
#include "model/tape.hpp"
#include "solve/follower/local/reply_finder.hpp"

namespace bicert::report {
namespace {

using Style = Series::Style;

constexpr double gap = std::numeric_limits<double>::quiet_NaN();

/// The follower's best reply at any x, and what the model says about it.
class Follower {
 public:
  struct Reply {
    std::vector<double> y;
    double f = 0;  ///< as minimized
    bool suits_leader = true;
  };

  Follower(const model::Problem& problem, const numeric::Deadline& deadline)
      : problem_(problem),
        find_(solver::make_reply_finder(problem, 0, deadline)),
        tape_(problem.graph, outputs(problem)),
        evaluator_(tape_) {}

  std::optional<Reply> reply(std::vector<double> x, const std::vector<double>& start) {
    const auto replies = find_(x, start);
    if (replies.empty()) return std::nullopt;
    x.insert(x.end(), replies.front().begin(), replies.front().end());
    evaluator_.run(x.data());
    Reply best{replies.front(), evaluator_[0]};
    for (std::size_t i = 0; i < problem_.p(); ++i) {
      const double value = evaluator_[i + 1];
      best.suits_leader &= (problem_.leader.rows[i].equality ? std::abs(value) : value) <= 1e-6;
    }
    return best;
  }

 private:
  static std::vector<model::Expr> outputs(const model::Problem& problem) {
    std::vector<model::Expr> list{problem.f()};
    for (const model::Row& row : problem.leader.rows) list.push_back(row.value);
    return list;
  }

  const model::Problem& problem_;
  solver::ReplyFinder find_;
  model::Tape tape_;
  model::Evaluator<double> evaluator_;
};

/// The base-10 logarithm of a decimal, which may lie far below the range of doubles.
double log10_of(const std::string& decimal) {
  const std::size_t e = std::min(decimal.find('e'), decimal.size());
  const auto mantissa = numeric::parse_rational(decimal.substr(0, e));
  if (!mantissa) return gap;
  const long exponent = e < decimal.size() ? std::strtol(&decimal[e + 1], nullptr, 10) : 0;
  return std::log10(numeric::to_double(*mantissa)) + static_cast<double>(exponent);
}

Chart residual_chart(const std::vector<Iterate>& trace, std::string note) {
  Series line{"", trace.size() > 60 ? Style::line : Style::line_and_dots, {}, {}};
  double lowest = -16;
  for (const Iterate& iterate : trace) {
    line.x.push_back(iterate.iteration);
    line.y.push_back(log10_of(iterate.residual));
    if (std::isfinite(line.y.back())) lowest = std::min(lowest, line.y.back() - 1);
  }
  if (std::ranges::any_of(line.y, [](double y) { return std::isinf(y); })) {
    for (double& y : line.y) y = std::isinf(y) ? std::floor(lowest) : y;
    note += fmt::format(" A residual of 0 is drawn at 1e{}.", std::floor(lowest));
  }
  return {"Residual by iteration",
          {"iteration", Axis::Scale::integer},
          {"‖Φ^λ‖", Axis::Scale::log10},
          {line},
          note};
}

/// Each value holds until the next, so the lines are stairs.
Chart history_chart(const Result& result, const std::string& note) {
  Series best{"best value", Style::line, {}, {}};
  Series bound{"bound", Style::line, {}, {}};
  const auto step = [](Series& series, double seconds, const std::optional<double>& value) {
    if (!series.y.empty()) {
      series.x.push_back(seconds);
      series.y.push_back(series.y.back());
    }
    if (!value) return;
    series.x.push_back(seconds);
    series.y.push_back(*value);
  };
  for (const Progress& state : result.history) {
    step(best, state.seconds, state.best);
    step(bound, state.seconds, state.bound);
  }
  const std::optional<numeric::Rational> proved = numeric::parse_rational(result.bound);
  step(best, result.seconds, result.has_point() ? std::optional(result.F) : std::nullopt);
  step(bound, result.seconds, proved ? std::optional(numeric::to_double(*proved)) : std::nullopt);
  const Series end{"result", Style::dots, {result.seconds}, {result.F}};
  return {"The best value and the bound against time",
          {"seconds"},
          {result.names.F},
          {best, bound, end},
          note};
}

Chart reply_chart(const Result& result, Follower& follower) {
  constexpr int samples = 240;
  double reach = 1.5 * std::max(1.0, std::abs(result.x[0]));
  Series others{"other points found", Style::dots, {}, {}};
  for (const Point& other : result.other_solutions) {
    if (other.x.size() != 1 || other.y.size() != 1) continue;
    reach = std::max(reach, 1.2 * std::abs(other.x[0] - result.x[0]));
    others.x.push_back(other.x[0]);
    others.y.push_back(other.y[0]);
  }
  // Dots, not a line: the curve may jump, and nothing is known between two samples.
  Series open{"best reply found", Style::fine_dots, {}, {}};
  Series closed{"the same, where it breaks a leader's constraint", Style::fine_dots, {}, {}};
  for (int i = -samples / 2; i <= samples / 2; ++i) {
    const double x = result.x[0] + 2 * reach * i / samples;
    const auto reply = follower.reply({x}, result.y);
    if (!reply || std::abs(reply->y[0]) > 1e6 * std::max(1.0, std::abs(result.y[0]))) continue;
    Series& series = reply->suits_leader ? open : closed;
    series.x.push_back(x);
    series.y.push_back(reply->y[0]);
  }
  return {"The follower's reply curve",
          {entry_name(result.names, "x", 0)},
          {entry_name(result.names, "y", 0)},
          {open, {"this point", Style::mark, result.x, result.y}, others, closed},
          ""};
}

/// F and the follower's gap at the zeros for the paper's values of lambda.
std::array<Chart, 2> lambda_charts(const Result& result, const Model& model,
                                   const solver::ZeroSystem& system,
                                   const solver::ZeroOptions& options, Follower& follower) {
  Series F{"at the zero of Φ^λ", Style::line_and_dots, {}, {}};
  Series loss{"", Style::line_and_dots, {}, {}};
  for (int power = -1; power <= 7; ++power) {
    const solver::ZeroResult run = solver::find_zero(system, numeric::power(2, power), options);
    const Point point = run.status == solver::ZeroStatus::converged ? convert(model, run) : Point{};
    const auto reply = point.has_point() ? follower.reply(point.x, point.y) : std::nullopt;
    F.x.push_back(power);
    F.y.push_back(point.F);
    loss.y.push_back(reply ? run.follower_objective - reply->f : gap);
  }
  loss.x = F.x;
  const Series level{"at this point", Style::line, {-1, 7}, {result.F, result.F}};
  const Axis lambda{"λ", Axis::Scale::log2};
  return {Chart{"F against λ", lambda, {"F"}, {F, level}, ""},
          Chart{"The follower's gap against λ",
                lambda,
                {"gap"},
                {loss},
                "What the follower loses against its best reply found. A zero with a positive gap "
                "is not feasible."}};
}

/// What is too long for a result to hold is read again from its file.
Model model_of(const Result& result) {
  std::vector<std::filesystem::path> files;
  for (const DataFile& data : result.data) {
    if (files.empty() || files.back() != source_of(data)) files.push_back(source_of(data));
  }
  const auto is_there = [](const std::filesystem::path& file) {
    std::error_code ignored;
    return std::filesystem::is_regular_file(file, ignored);
  };
  const bool holds_data =
      std::ranges::none_of(result.data, [](const DataFile& d) { return d.text.empty(); });
  if ((result.model.empty() && !is_there(result.file)) ||
      (!holds_data && !std::ranges::all_of(files, is_there))) {
    throw InputError("the result does not hold its model and data, and their file was not found");
  }
  Model model =
      result.model.empty() && std::ranges::all_of(files, is_there)
          ? Model::load(result.file, result.settings, files)
          : Model::parse(result.model.empty() ? read_file(result.file) : result.model, result.name,
                         result.settings, holds_data ? result.data : read_data_files(files));
  if (!result.digest.empty() && result.digest != model.data().digest) {
    throw InputError("the model or its data have changed since the result was made");
  }
  const Names& names = model.names();
  if (result.has_point() &&
      (names.x.size() != result.x.size() || names.y.size() != result.y.size())) {
    throw InputError("the model has other variables than the result");
  }
  return model;
}

/// Nothing is solved again for a folded picture, unless that is quick.
bool is_worth_computing(const Result& result) {
  constexpr double quick_seconds = 2;
  constexpr std::size_t few_variables = 50;
  return result.options.contains("lambda") ||
         (result.seconds < quick_seconds &&
          result.names.x.size() + result.names.y.size() <= few_variables);
}

void add_computed(ResultCharts& found, const Result& result, double seconds) {
  const bool has_reply_curve = result.x.size() == 1 && result.y.size() == 1;
  if (!is_worth_computing(result) && !has_reply_curve) return;
  std::vector<Chart>& charts = found.of_the_run;
  const Model model = model_of(result);
  const model::Problem& problem = model.data().problem;
  const numeric::Deadline deadline(seconds);
  if (is_worth_computing(result) && result.history.empty() && result.leaves > 0 && !result.moved) {
    Options again = options_of(result);
    again.trace = true;
    again.certificate = false;
    again.time_limit = seconds / 2;
    charts.insert(charts.begin(), history_chart(solve(model, again),
                                                "The problem was solved again for this picture; "
                                                "solve --trace keeps the original times."));
  }
  // The other pictures have no place for these.
  if (problem.has_integers() || problem.uses_duals || problem.is_game() || result.pessimistic)
    return;
  const solver::ZeroSystem system(problem);
  Follower follower(problem, deadline);
  solver::ZeroOptions options = zero_options(options_of(result), deadline.share(0.3));

  const Point& at_zero = result.source_zero ? *result.source_zero : result;
  if (result.trace.empty() && !result.moved && at_zero.zero && at_zero.zero->lambda > 0) {
    options.trace = true;
    const double lambda = at_zero.zero->lambda;
    Result again;
    describe_run(again, solver::find_zero(system, numeric::shortest_decimal(lambda), options),
                 true);
    charts.push_back(residual_chart(
        again.trace,
        fmt::format("Run again from the model's start at λ = {}; solve --trace keeps the original.",
                    show(lambda))));
  }
  if (has_reply_curve) found.of_the_answer.push_back(reply_chart(result, follower));
  solver::ZeroOptions sweep;
  sweep.method = options.method;
  sweep.seed = options.seed;
  sweep.deadline = deadline;
  for (Chart& chart : lambda_charts(result, model, system, sweep, follower))
    charts.push_back(std::move(chart));
}

}  // namespace

ResultCharts charts_of(const Result& result, double seconds) {
  ResultCharts found;
  if (!result.history.empty()) found.of_the_run.push_back(history_chart(result, ""));
  if (!result.trace.empty()) found.of_the_run.push_back(residual_chart(result.trace, ""));
  const numeric::Deadline deadline(seconds);
  try {
    guarded([&] { add_computed(found, result, seconds); });
    if (deadline.expired()) found.remark = "The time limit cut the pictures short.";
  } catch (const InputError& error) {
    found.remark = fmt::format("Some pictures are missing: {}.", error.what());
  }
  return found;
}

}  // namespace bicert::report

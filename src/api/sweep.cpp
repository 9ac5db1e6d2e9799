#include "api/sweep.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <set>

#include "api/convert.hpp"
#include "api/stopwatch.hpp"
#include "api/text.hpp"

namespace bicert {
namespace {

using numeric::Rational;

/// Past this a grid is more likely a slip in a step than a wish.
constexpr std::size_t max_sweep_points = 100'000;
/// Four of five values start warm, and a sweep of 20 still has work for four threads.
constexpr std::size_t chain_length = 5;

[[noreturn]] void refuse_axis(const std::string& text, const std::string& rule) {
  throw InputError(fmt::format("sweep is '{:.60}', but {}", text, rule));
}

std::vector<Number> range_of(const std::vector<std::string>& parts, const std::string& text) {
  std::vector<Rational> numbers;
  for (const std::string& part : parts) {
    if (const auto number = numeric::parse_rational(part)) numbers.push_back(*number);
  }
  if (parts.size() != 3 || numbers.size() != 3) {
    refuse_axis(text, "a range must be three numbers, FROM:TO:STEP");
  }
  const Rational &from = numbers[0], &to = numbers[1], &step = numbers[2];
  if (step == 0 || (to - from) / step < 0) refuse_axis(text, "its step must lead from FROM to TO");
  if ((to - from) / step >= max_sweep_points) refuse_axis(text, "may have at most 100,000 values");
  std::vector<Number> values;
  for (Rational value = from; (to - value) / step >= 0; value += step) {
    constexpr int short_digits = 20;
    const std::string decimal = numeric::to_decimal(value, short_digits);
    values.emplace_back(numeric::parse_rational(decimal) == value ? decimal
                                                                  : numeric::to_fraction(value));
  }
  return values;
}

/// The point as a start, with its multipliers if it has them.
std::string start_from(const Result& result) {
  const auto numbers = [](const std::vector<double>& values) {
    return std::vector<Number>(values.begin(), values.end());
  };
  GivenPoint point{numbers(result.x), numbers(result.y)};
  if (const auto& zero = result.zero) {
    point = {point.x,          point.y,          zero->lambda,    numbers(zero->z),
             numbers(zero->u), numbers(zero->v), numbers(zero->w)};
  }
  point.duals.insert(result.duals.begin(), result.duals.end());
  return to_json(point);
}

bool fits(const Result& neighbour, const Model& model) {
  const Names &then = neighbour.names, &now = model.names();
  return then.x == now.x && then.y == now.y && then.G == now.G && then.g == now.g;
}

}  // namespace

SweepAxis sweep_axis(const std::string& text) {
  const std::size_t sign = text.find('=');
  SweepAxis axis{trimmed(text.substr(0, sign)), {}};
  if (sign == text.npos || axis.name.empty()) {
    refuse_axis(text, "must be NAME=A,B,C or NAME=FROM:TO:STEP");
  }
  const std::string values = text.substr(sign + 1);
  if (values.find(':') != text.npos && values.find_first_of("'\"") == text.npos) {
    axis.values = range_of(split(values, ':'), text);
    return axis;
  }
  for (const std::string& value : split(values, ',')) {
    if (value.empty()) refuse_axis(text, "one of its values is empty");
    axis.values.emplace_back(value);
  }
  return axis;
}

SweepPlan::SweepPlan(const std::vector<SweepAxis>& grid, const Settings& base) : points_{base} {
  if (grid.empty()) throw InputError("a sweep needs a param to vary");
  for (const auto& [name, values] : grid) {
    if (std::ranges::count(names_, name) > 0) throw InputError(name + " is swept twice");
    if (values.empty()) throw InputError(name + " is swept over no value");
    if (values.size() > max_sweep_points / points_.size()) {
      throw InputError("a sweep may have at most 100,000 values");
    }
    names_.push_back(name);
    std::vector<Settings> longer;
    for (Settings& point : points_) {
      std::set<std::string> seen;
      for (const Number& value : values) {
        point[name] = value.text();
        if (seen.insert(value.text()).second) longer.push_back(point);
      }
      last_axis_size_ = seen.size();
    }
    points_ = std::move(longer);
  }
  results.resize(points_.size());
}

Result SweepPlan::solve_point(std::size_t index, const Result* neighbour, Options options,
                              const Hooks& hooks, std::optional<Model>& read) const {
  try {
    const Stopwatch reading;
    const Model& model = read.emplace(hooks.read(points_[index], options));
    options = after(reading.seconds(), std::move(options));
    const bool warm = neighbour != nullptr && fits(*neighbour, model);
    if (warm) options.start = start_from(*neighbour);
    return guarded([&] {
      return options.lambda ? solve_zero(model, options) : solve_problem(model, options, {}, warm);
    });
  } catch (const std::exception& error) {
    return hooks.failed(points_[index], error);
  }
}

void SweepPlan::run(const Options& options, const Hooks& hooks) {
  validate(options);
  if (!options.from.empty() || options.checkpoint) {
    throw InputError("a sweep takes no checkpoints: a certificate is about one value");
  }
  std::mutex mutex;
  std::atomic<bool> stopped = false;
  const auto is_stopped = [&] { return stopped || (options.cancel != nullptr && *options.cancel); };
  Options each = options;
  std::exception_ptr failure;
  if (options.progress) {
    each.progress = [&](const Progress& state) {
      const std::scoped_lock lock(mutex);
      try {
        stopped = stopped || !options.progress(state);
      } catch (...) {
        failure = std::current_exception();
        stopped = true;
      }
      return !stopped;
    };
  }
  const std::size_t chains_in_a_row = (last_axis_size_ + chain_length - 1) / chain_length;
  const auto run_chain = [&](std::size_t chain) {
    const std::size_t row = chain / chains_in_a_row * last_axis_size_;
    const std::size_t first = row + chain % chains_in_a_row * chain_length;
    const Result* neighbour = nullptr;
    for (std::size_t i = first; i < std::min(first + chain_length, row + last_axis_size_); ++i) {
      std::optional<Result>& slot = results[i];
      if (!slot && !is_stopped()) {
        std::optional<Model> model;
        Result result = solve_point(i, neighbour, each, hooks, model);
        result.sweep = names_;
        const std::scoped_lock lock(mutex);
        if (is_stopped()) return;
        try {
          hooks.ready(model ? &*model : nullptr, slot.emplace(std::move(result)));
        } catch (...) {
          failure = std::current_exception();
          stopped = true;
        }
      }
      if (slot && slot->has_point() && slot->status != "unbounded") neighbour = &*slot;
    }
  };
  with_threads(options.jobs, [&] {
    for_each_index(points_.size() / last_axis_size_ * chains_in_a_row, run_chain);
  });
  if (failure) std::rethrow_exception(failure);
}

std::vector<Result> SweepPlan::take_results() {
  std::vector<Result> finished;
  for (std::optional<Result>& result : results) {
    if (result) finished.push_back(std::move(*result));
  }
  return finished;
}

std::vector<Result> sweep(const Model& model, const std::vector<SweepAxis>& grid,
                          const Options& options) {
  SweepPlan plan(grid, model.data().settings);
  SweepPlan::Hooks hooks;
  hooks.read = [&](const Settings& settings, const Options& own) {
    return Model::parse(model.text(), model.name(), settings, model.data_files(),
                        {own.time_limit, own.cancel});
  };
  hooks.failed = [&](const Settings& settings, const std::exception& error) {
    Result result;
    result.name = model.name();
    result.status = dynamic_cast<const TimeLimitError*>(&error) != nullptr ? "time_limit" : "error";
    result.message = error.what();
    result.settings = settings;
    state_problem(result, options);
    return result;
  };
  hooks.ready = [&](const Model*, Result& result) { result.file = model.data().file; };
  plan.run(options, hooks);
  return plan.take_results();
}

}  // namespace bicert

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "api/result_json.hpp"
#include "bicert/error.hpp"
#include "numeric/environment.hpp"

namespace bicert {
namespace {

/// The library's ordered map searches all its keys for each new one, which would take minutes for
/// the duals of a large model. Past the size of any fixed object, this one only appends.
template <class Key, class Value, class... Rest>
struct AppendingMap : nlohmann::ordered_map<Key, Value, Rest...> {
  using Base = nlohmann::ordered_map<Key, Value, Rest...>;
  using Base::Base;

  Value& operator[](const Key& key) {
    constexpr std::size_t largest_searched = 100;
    if (this->size() < largest_searched) return Base::operator[](key);
    return this->emplace_back(key, Value{}).second;
  }
};

/// Ordered, so that hypotheses keep their order; long double, so that a residual of 1e-900
/// survives.
using Json = nlohmann::basic_json<AppendingMap, std::vector, std::string, bool, std::int64_t,
                                  std::uint64_t, long double>;

constexpr int max_depth = 32;

/// The field, or null if it is absent.
const Json& at(const Json& object, const char* key) {
  static const Json absent;
  const auto found = object.find(key);
  return found == object.end() ? absent : *found;
}

/// An absent field keeps its default, so results of every earlier release open.
template <class T>
void read(const Json& object, const char* key, T& value) {
  try {
    if (const Json& field = at(object, key); !field.is_null()) field.get_to(value);
  } catch (const Json::exception&) {
    throw InputError(fmt::format("the field \"{}\" has the wrong type", key));
  }
}

/// A missing entry is one that was not finite.
void read(const Json& object, const char* key, std::vector<double>& values) {
  for (const Json& entry : at(object, key)) {
    if (!entry.is_number() && !entry.is_null()) {
      throw InputError(fmt::format("the field \"{}\" must hold numbers", key));
    }
    values.push_back(entry.is_null() ? std::numeric_limits<double>::quiet_NaN()
                                     : entry.get<double>());
  }
}

void read(const Json& object, const char* key, std::map<std::string, double>& values) {
  for (const auto& [name, value] : at(object, key).items()) {
    values[name] = value.is_null() ? std::nan("") : value.get<double>();
  }
}

void read(const Json& object, const char* key, int& count) {
  double value = 0;
  read(object, key, value);
  if (!(value >= 0 && value <= std::numeric_limits<int>::max())) {
    throw InputError(fmt::format("the field \"{}\" is no count", key));
  }
  count = static_cast<int>(value);
}

void read(const Json& object, const char* key, std::size_t& count) {
  const Json& field = at(object, key);
  if (!field.is_null() && !field.is_number_unsigned()) {
    throw InputError(fmt::format("the field \"{}\" is no count", key));
  }
  count = field.is_null() ? 0 : field.get<std::size_t>();
}

void read(const Json& object, const char* key, std::optional<double>& value) {
  if (!at(object, key).is_null()) read(object, key, value.emplace());
}

/// Keeps the digits of the numbers under `key` if a double cannot hold one of them.
void read_decimals(const Json& object, const char* key, Point& point) {
  const auto is_lost = [](const Json& number) {
    return number.is_number() && number != 0 && !std::isnormal(number.get<double>());
  };
  const Json& numbers = at(object, key);
  if (std::none_of(numbers.begin(), numbers.end(), is_lost)) return;
  for (const Json& number : numbers) {
    point.decimals[key].push_back(fmt::format("{:.17g}", number.get<long double>()));
  }
}

std::string short_decimal(const Json& number) {
  return number.is_number() ? fmt::format("{:.6g}", number.get<long double>()) : "";
}

Verdict read_verdict(const Json& json) {
  Verdict verdict;
  for (const Status status : {Status::proved, Status::refuted}) {
    if (at(json, "status") == name_of(status)) verdict.status = status;
  }
  read(json, "reason", verdict.reason);
  for (const auto& [key, value] : json.items()) {
    if (key == "status" || key == "reason") continue;
    if (value.is_string()) value.get_to(verdict.values[key]);
    if (value.is_array()) read(json, key.c_str(), verdict.lists[key]);
  }
  for (const auto& [key, value] : at(json, "hypotheses").items()) {
    verdict.hypotheses.push_back({key, read_verdict(value)});
  }
  return verdict;
}

Point read_point(const Json& json) {
  Point point;
  read(json, "x", point.x);
  read(json, "y", point.y);
  read(json, "F", point.F);
  read(json, "f", point.f);
  for (const char* key : {"x", "y", "F", "f"}) read_decimals(json, key, point);
  read(json, "duals", point.duals);
  read(json, "defined", point.defined);
  for (const Json& entry : at(json, "followers")) {
    FollowerValue& follower = point.followers.emplace_back();
    read(entry, "name", follower.name);
    read(entry, "f", follower.f);
  }
  if (!at(json, "lambda").is_null()) {
    Zero& zero = point.zero.emplace();
    read(json, "lambda", zero.lambda);
    read(json, "z", zero.z);
    read(json, "u", zero.u);
    read(json, "v", zero.v);
    read(json, "w", zero.w);
    zero.residual = std::numeric_limits<double>::quiet_NaN();
    read(json, "residual", zero.residual);
    if (zero.residual < 1e-300 && at(json, "residual") != 0) {
      point.decimals["residual"] = {short_decimal(at(json, "residual"))};
    }
  }
  read(json, "exact", point.exact);
  for (const auto& [key, list] : at(json, "enclosure").items()) {
    std::vector<Bounds>& bounds = point.enclosure[key];
    for (const Json& pair : list) {
      bounds.push_back({pair.at(0).get<std::string>(), pair.at(1).get<std::string>()});
    }
  }
  for (const auto& [key, value] : at(json, "verdicts").items()) {
    point.verdicts[key] = read_verdict(value);
  }
  read(json, "omitted", point.omitted);
  return point;
}

Run read_run(const Json& json) {
  Run run;
  read(json, "iterations", run.iterations);
  read(json, "restarts", run.restarts);
  read(json, "full_last_step", run.full_last_step);
  read(json, "eoc", run.eoc);
  read(json, "precision", run.precision);
  read(json, "escalated", run.escalated);
  return run;
}

Iterate read_iterate(const Json& json) {
  Iterate iterate;
  read(json, "iteration", iterate.iteration);
  read(json, "direction", iterate.direction);
  read(json, "step", iterate.step);
  read(json, "lambda", iterate.lambda);
  iterate.residual = short_decimal(at(json, "residual"));
  return iterate;
}

Names read_names(const Json& json) {
  Names names;
  read(json, "x", names.x);
  read(json, "y", names.y);
  read(json, "F", names.F);
  read(json, "f", names.f);
  read(json, "G", names.G);
  read(json, "g", names.g);
  read(json, "integers", names.integers);
  read(json, "duals", names.duals);
  read(json, "defined", names.defined);
  read(json, "subscripts", names.subscripts);
  for (const Json& entry : at(json, "followers")) {
    FollowerNames& follower = names.followers.emplace_back();
    read(entry, "name", follower.name);
    read(entry, "f", follower.f);
    read(entry, "variables", follower.variables);
    read(entry, "rows", follower.rows);
  }
  return names;
}

void read_global(const Json& json, Result& result) {
  read(json, "bound", result.bound);
  read(json, "gap", result.gap);
  read(json, "leaves", result.leaves);
  read(json, "open_leaves", result.open_leaves);
  read(json, "end", result.end);
  read(json, "obstacles", result.obstacles);
  read(json, "may_not_be_attained", result.may_not_be_attained);
  for (const Json& entry : at(json, "statistics")) {
    PartStatistics& part = result.statistics.emplace_back();
    read(entry, "name", part.name);
    read(entry, "calls", part.calls);
    read(entry, "seconds", part.seconds);
    read(entry, "successes", part.successes);
  }
  if (json.contains("better")) result.better = read_point(at(json, "better"));
  for (const Json& entry : at(json, "history")) {
    Progress& state = result.history.emplace_back();
    read(entry, "stage", state.stage);
    read(entry, "seconds", state.seconds);
    read(entry, "best", state.best);
    read(entry, "bound", state.bound);
    read(entry, "gap", state.gap);
  }
}

void read_causes(const Json& json, Result& result) {
  read(json, "conflict", result.conflict);
  read(json, "no_reply", result.no_reply);
  read(json, "ray", result.ray);
  if (const Json& fields = at(json, "tie"); !fields.is_null()) {
    Tie& tie = result.tie.emplace();
    read(fields, "F", tie.F);
    read(fields, "is_worst", tie.is_worst);
    read(fields, "breaks_rows", tie.breaks_rows);
  }
}

Result read_result(const Json& json) {
  if (!at(json, "format").is_number() || !at(json, "status").is_string()) {
    throw InputError(R"(a result has the fields "format" and "status")");
  }
  if (at(json, "format") != result_format) {
    throw InputError(fmt::format("it has format {}, and this version reads format {}",
                                 at(json, "format").dump(), result_format));
  }
  Result result;
  static_cast<Point&>(result) = read_point(json);
  read(json, "name", result.name);
  read(json, "status", result.status);
  read(json, "message", result.message);
  result.names = read_names(at(json, "names"));
  read(json, "notices", result.notices);
  if (json.contains("iterations")) result.run = read_run(json);
  for (const Json& iterate : at(json, "trace")) result.trace.push_back(read_iterate(iterate));
  if (json.contains("moved")) read(json, "moved", result.moved.emplace());
  if (json.contains("source_zero")) result.source_zero = read_point(at(json, "source_zero"));
  if (json.contains("best_proved")) result.best_proved = read_point(at(json, "best_proved"));
  for (const Json& point : at(json, "other_solutions")) {
    result.other_solutions.push_back(read_point(point));
  }
  read_global(json, result);
  read_causes(json, result);
  read(json, "pessimistic", result.pessimistic);
  read(json, "slack", result.slack);
  read(json, "sweep", result.sweep);
  read(json, "interrupted", result.interrupted);
  read(json, "maximize", result.maximize);
  read(json, "uses_duals", result.uses_duals);
  for (const Json& entry : at(json, "data")) {
    DataFile& file = result.data.emplace_back();
    read(entry, "name", file.name);
    read(entry, "text", file.text);
  }
  read(json, "digest", result.digest);
  read(json, "file", result.file);
  read(json, "model", result.model);
  read(json, "set", result.settings);
  read(json, "options", result.options);
  read(json, "seconds", result.seconds);
  return result;
}

}  // namespace

Result result_from_json(std::string_view text, const std::string& origin) {
  const numeric::DefaultEnvironment environment;
  const auto limit_depth = [](int depth, Json::parse_event_t, const Json&) {
    if (depth > max_depth) throw InputError(fmt::format("it nests deeper than {}", max_depth));
    return true;
  };
  try {
    Result result = read_result(Json::parse(text, limit_depth));
    read_long_numbers(text, result);
    return result;
  } catch (const Json::exception& error) {
    std::string_view cause = error.what();
    cause.remove_prefix(cause.find(' ') + 1);  // the library's own tag
    throw InputError(fmt::format("{}: not a result: {:.200}", origin, cause));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: not a result: {}", origin, error.what()));
  }
}

}  // namespace bicert

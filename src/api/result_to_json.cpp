#include "api/json_writer.hpp"
#include "api/result_json.hpp"
#include "api/verdict_queries.hpp"
#include "bicert/result.hpp"

namespace bicert {
namespace {

using Raw = JsonWriter::Raw;

double or_null(const std::optional<double>& value) {
  return value.value_or(std::numeric_limits<double>::quiet_NaN());
}

void write_verdict(JsonWriter& json, const Verdict& verdict) {
  json.object([&] {
    json.field("status", name_of(verdict.status));
    json.field("reason", verdict.reason);
    for (const auto& [name, value] : verdict.values) json.field(name, value);
    for (const auto& [name, list] : verdict.lists) json.field(name, list);
    if (verdict.hypotheses.empty()) return;
    json.key("hypotheses").object([&] {
      for (const auto& [name, hypothesis] : verdict.hypotheses) {
        write_verdict(json.key(name), hypothesis);
      }
    });
  });
}

void write_verdicts(JsonWriter& json, const Verdicts& verdicts) {
  json.object([&] {
    for (const std::string& key : verdict_keys()) {
      if (verdicts.contains(key)) write_verdict(json.key(key), verdicts.at(key));
    }
  });
}

void write_vector(JsonWriter& json, const Point& point, const char* key,
                  const std::vector<double>& values) {
  if (!point.has_point()) return json.field(key, Raw{"null"});
  const auto longer = point.decimals.find(key);
  if (longer == point.decimals.end()) return json.field(key, values);
  json.key(key).array(longer->second, [&](const std::string& text) { json.value(Raw{text}); });
}

void write_number(JsonWriter& json, const Point& point, const char* key, double value) {
  const auto longer = point.decimals.find(key);
  if (longer == point.decimals.end()) return json.field(key, value);
  json.field(key, Raw{longer->second.at(0)});
}

void write_numbers(JsonWriter& json, const Point& point) {
  write_vector(json, point, "x", point.x);
  write_vector(json, point, "y", point.y);
  write_number(json, point, "F", point.F);
  write_number(json, point, "f", point.f);
  if (!point.followers.empty()) {
    json.key("followers").array(point.followers, [&](const FollowerValue& follower) {
      json.object([&] {
        json.field("name", follower.name);
        json.field("f", follower.f);
      });
    });
  }
  json.field("duals", point.duals);
  json.field("defined", point.defined);
  if (!point.zero) return;
  json.field("lambda", point.zero->lambda);
  write_vector(json, point, "z", point.zero->z);
  write_vector(json, point, "u", point.zero->u);
  write_vector(json, point, "v", point.zero->v);
  write_vector(json, point, "w", point.zero->w);
  write_number(json, point, "residual", point.has_point() ? point.zero->residual : point.F);
}

void write_enclosure(JsonWriter& json,
                     const std::map<std::string, std::vector<Bounds>>& enclosure) {
  if (enclosure.empty()) return;
  const auto write = [&](const char* key) {
    if (!enclosure.contains(key)) return;
    json.key(key).array(enclosure.at(key), [&](const Bounds& bounds) {
      json.value(std::vector<std::string_view>{bounds.low, bounds.high});
    });
  };
  json.key("enclosure").object([&] {
    std::ranges::for_each(block_names, write);
    write("multipliers");
  });
}

void write_findings(JsonWriter& json, const Point& point) {
  if (!point.exact.empty()) json.field("exact", point.exact);
  write_enclosure(json, point.enclosure);
  write_verdicts(json.key("verdicts"), point.verdicts);
  if (!point.omitted.empty()) json.field("omitted", point.omitted);
}

void write_point(JsonWriter& json, const Point& point, const char* label = nullptr) {
  json.object([&] {
    if (label != nullptr) json.field("label", label);
    write_numbers(json, point);
    write_findings(json, point);
  });
}

void write_run(JsonWriter& json, const Run& run) {
  json.field("iterations", run.iterations);
  json.field("restarts", run.restarts);
  json.flag("full_last_step", run.full_last_step);
  json.field("eoc", or_null(run.eoc));
  json.field("precision", run.precision);
  json.flag("escalated", run.escalated);
}

void write_names(JsonWriter& json, const Names& names) {
  json.object([&] {
    json.field("x", names.x);
    json.field("y", names.y);
    json.field("F", names.F);
    json.field("f", names.f);
    json.field("G", names.G);
    json.field("g", names.g);
    if (!names.integers.empty()) json.field("integers", names.integers);
    if (!names.duals.empty()) json.field("duals", names.duals);
    if (!names.defined.empty()) json.field("defined", names.defined);
    if (!names.subscripts.empty()) json.field("subscripts", names.subscripts);
    if (names.followers.empty()) return;
    json.key("followers").array(names.followers, [&](const FollowerNames& follower) {
      json.object([&] {
        json.field("name", follower.name);
        json.field("f", follower.f);
        json.count("variables", follower.variables);
        json.count("rows", follower.rows);
      });
    });
  });
}

void write_iterate(JsonWriter& json, const Iterate& iterate) {
  json.object([&] {
    json.field("iteration", iterate.iteration);
    json.field("residual", Raw{iterate.residual.empty() ? "null" : iterate.residual.c_str()});
    json.field("step", iterate.step);
    json.field("direction", iterate.direction);
    json.field("lambda", iterate.lambda);
  });
}

void write_state(JsonWriter& json, const Progress& state) {
  json.object([&] {
    json.field("stage", state.stage);
    json.field("seconds", state.seconds);
    json.field("best", or_null(state.best));
    json.field("bound", or_null(state.bound));
    json.field("gap", or_null(state.gap));
  });
}

void write_bound(JsonWriter& json, const Result& result) {
  json.field("bound", result.bound);
  json.field("gap", or_null(result.gap));
  json.count("leaves", result.leaves);
  json.count("open_leaves", result.open_leaves);
  if (!result.end.empty()) json.field("end", result.end);
  if (!result.obstacles.empty()) json.field("obstacles", result.obstacles);
  if (result.may_not_be_attained) json.flag("may_not_be_attained", true);
  if (result.statistics.empty()) return;
  json.key("statistics").array(result.statistics, [&](const PartStatistics& part) {
    json.object([&] {
      json.field("name", part.name);
      json.count("calls", part.calls);
      json.field("seconds", part.seconds);
      json.count("successes", part.successes);
    });
  });
}

/// Why there is no optimum, or why the leader cannot count on it.
void write_causes(JsonWriter& json, const Result& result) {
  if (has_conflict(result)) {
    json.field("conflict", result.conflict);
    json.flag("no_reply", result.no_reply);
  }
  if (!result.ray.empty()) json.field("ray", result.ray);
  if (!result.tie) return;
  json.key("tie").object([&, &tie = *result.tie] {
    json.field("F", tie.F);
    json.flag("is_worst", tie.is_worst);
    json.flag("breaks_rows", tie.breaks_rows);
  });
}

void write_data(JsonWriter& json, const std::vector<DataFile>& data) {
  json.key("data").array(data, [&](const DataFile& file) {
    json.object([&] {
      json.field("name", file.name);
      if (!file.text.empty()) json.field("text", file.text);
    });
  });
}

void write_other_points(JsonWriter& json, const Result& result) {
  if (result.source_zero) {
    write_point(json.key("source_zero"), *result.source_zero,
                "the zero of Phi^lambda that the returned point came from, or else the nearest one "
                "found; its verdicts do not concern the returned point");
  }
  if (result.better) write_point(json.key("better"), *result.better);
  if (result.best_proved) write_point(json.key("best_proved"), *result.best_proved);
  if (!result.other_solutions.empty()) {
    json.key("other_solutions").array(result.other_solutions, [&](const Point& point) {
      write_point(json, point);
    });
  }
}

}  // namespace

std::string to_json(const Result& result) {
  JsonWriter json;
  json.object([&] {
    json.field("format", result_format);
    json.field("name", result.name);
    json.field("status", result.status);
    json.field("message", result.message);
    if (result.interrupted) json.flag("interrupted", true);
    write_numbers(json, result);
    if (!result.bound.empty()) write_bound(json, result);
    json.flag("maximize", result.maximize);
    json.flag("pessimistic", result.pessimistic);
    if (result.pessimistic) json.field("slack", result.slack);
    write_causes(json, result);
    if (result.uses_duals) json.flag("uses_duals", true);
    if (result.run) write_run(json, *result.run);
    if (result.moved) json.field("moved", *result.moved);
    write_names(json.key("names"), result.names);
    write_findings(json, result);
    write_other_points(json, result);
    if (!result.trace.empty()) {
      json.key("trace").array(result.trace, [&](const Iterate& at) { write_iterate(json, at); });
    }
    if (!result.history.empty()) {
      json.key("history").array(result.history, [&](const Progress& at) { write_state(json, at); });
    }
    if (!result.notices.empty()) json.field("notices", result.notices);
    json.field("options", result.options);
    if (!result.settings.empty()) json.field("set", result.settings);
    if (!result.sweep.empty()) json.field("sweep", result.sweep);
    if (!result.file.empty()) json.field("file", result.file);
    if (!result.model.empty()) json.field("model", result.model);
    if (!result.data.empty()) write_data(json, result.data);
    if (!result.digest.empty()) json.field("digest", result.digest);
    json.field("seconds", result.seconds);
  });
  return json.take();
}

std::string to_json(const std::string& name, const std::vector<IdentityResult>& identities) {
  JsonWriter json;
  json.object([&] {
    json.field("format", result_format);
    json.field("name", name);
    json.key("identities").array(identities, [&](const IdentityResult& identity) {
      json.object([&] {
        json.field("name", identity.name);
        json.field("statement", identity.statement);
        json.count("cases", identity.cases);
        json.count("failures", identity.failures);
        if (identity.failures > 0) json.field("counterexample", identity.counterexample);
      });
    });
  });
  return json.take();
}

std::string to_json(const Check& check, const std::string& file) {
  JsonWriter json;
  json.object([&] {
    json.field("format", result_format);
    json.field("file", file);
    json.field("name", check.name);
    json.flag("accepted", check.accepted);
    json.field("faults", check.faults);
    write_verdicts(json.key("verdicts"), check.verdicts);
    if (check.out_of_time) json.flag("out_of_time", true);
    if (!check.accepted) return;
    json.flag("pessimistic", check.pessimistic);
    if (check.pessimistic) json.field("slack", check.slack);
    if (!check.duals.empty()) {
      json.key("duals").object([&] {
        for (const auto& [name, dual] : check.duals) {
          json.field(name, std::vector<std::string_view>{dual.low, dual.high});
        }
      });
    }
    json.field("set", check.settings);
    json.field("data", check.data);
    json.flag("maximize", check.maximize);
    write_names(json.key("names"), check.names);
    write_enclosure(json, check.enclosure);
    if (check.F) json.field("F", std::vector<std::string_view>{check.F->low, check.F->high});
    for (const auto& [key, value] : {std::pair{"bound", &check.bound},
                                     {"gap", &check.gap},
                                     {"lambda", &check.lambda},
                                     {"tolerance", &check.tolerance}}) {
      if (!value->empty()) json.field(key, *value);
    }
  });
  return json.take();
}

}  // namespace bicert

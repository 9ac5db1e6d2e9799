#include "cli/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <span>

#include "api/text.hpp"
#include "cli/output_file.hpp"

namespace bicert::cli {
namespace {

[[noreturn]] void refuse(const std::string& option, const std::string& value,
                         const std::string& rule) {
  throw InputError(fmt::format("--{} is '{:.60}', but must be {}", option, value, rule));
}

template <class T>
bool parse(std::string_view text, T& value) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size();
}

class Reader {
 public:
  explicit Reader(const Words& words) : words_(words) {}

  bool has(const char* option) const { return words_.contains(option); }

  std::vector<std::string> all(const char* option) const {
    return has(option) ? words_.at(option) : std::vector<std::string>{};
  }

  /// The entries of every comma list given for the option.
  std::vector<std::string> list(const char* option) const {
    std::vector<std::string> entries;
    for (const std::string& value : all(option)) {
      std::ranges::move(split(value, ','), std::back_inserter(entries));
    }
    return entries;
  }

  /// The last value, so that a later option overrides an earlier one.
  std::string text(const char* option, const std::string& absent = "") const {
    if (!has(option)) return absent;
    const std::string& value = words_.at(option).back();
    if (value.empty() || value.starts_with("--"))
      throw InputError(fmt::format("--{} needs a value", option));
    return value;
  }

  template <class T>
  void number(const char* option, T& value, const char* rule) const {
    if (has(option) && !parse(text(option), value)) refuse(option, text(option), rule);
  }

  void exclude(const char* first, const char* second, const char* why) const {
    if (has(first) && has(second)) {
      throw InputError(fmt::format("--{} cannot go with --{}: {}", first, second, why));
    }
  }

 private:
  const Words& words_;
};

/// `validate`, with the field at the start of its message spelt as the option.
void validate_options(const Options& options) {
  try {
    validate(options);
  } catch (const InputError& error) {
    std::string message = error.what();
    std::replace(message.begin(), std::ranges::find(message, ' '), '_', '-');
    throw InputError("--" + message);
  }
}

Options read_options(const Reader& reader) {
  Options options;
  const std::string method = reader.text("method", name_of(options.method));
  if (method != "safeguarded" && method != "paper")
    refuse("method", method, "safeguarded or paper");
  options.method = method_named(method);
  options.precision = reader.text("precision", options.precision);
  if (reader.has("tolerance")) options.tolerance = reader.text("tolerance");
  reader.number("digits", options.digits, "a whole number from 1 to 10000");
  reader.number("radius", options.radius, "a number such as 1e-6");
  reader.number("time-limit", options.time_limit, "a number of seconds such as 2.5");
  reader.number("max-work", options.max_work, "a number of seconds such as 86400");
  reader.number("jobs", options.jobs, "a whole number");
  reader.number("seed", options.seed, "a whole number from 0 to 2^64 - 1");
  if (reader.has("jobs") && options.jobs < 1) refuse("jobs", reader.text("jobs"), "at least 1");
  options.verify = !reader.has("no-verify");
  options.certificate = reader.has("certificate");
  options.trace = reader.has("trace");
  options.global = reader.has("global");
  options.local = reader.has("local");
  options.gap = reader.text("gap", options.gap.text());
  options.pessimistic = reader.has("pessimistic");
  options.slack = reader.text("slack", options.slack.text());
  options.statistics = reader.has("verbose");
  validate_options(options);
  return options;
}

Settings read_settings(const Reader& reader) {
  Settings settings;
  for (const std::string& setting : reader.all("set")) {
    const std::size_t sign = setting.find('=');
    if (sign == 0 || sign == setting.npos) refuse("set", setting, "NAME=VALUE");
    settings[trimmed(setting.substr(0, sign))] = trimmed(setting.substr(sign + 1));
  }
  return settings;
}

Shard read_shard(const std::string& text) {
  Shard shard;
  const std::size_t slash = text.find('/');
  if (slash == text.npos || !parse(text.substr(0, slash), shard.index) ||
      !parse(text.substr(slash + 1), shard.count) || shard.index < 1 || shard.index > shard.count) {
    refuse("shard", text, "I/N with I from 1 to N, such as 1/4");
  }
  return shard;
}

/// The files after the model are data, and come before those of --data.
void take_data_files(Arguments& arguments) {
  for (const auto& file : std::span(arguments.inputs).subspan(1)) {
    if (has_model_extension(file)) {
      throw InputError(
          fmt::format("{} is a second model; to solve several, use bicert batch", file.string()));
    }
  }
  arguments.data.insert(arguments.data.begin(), arguments.inputs.begin() + 1,
                        arguments.inputs.end());
  arguments.inputs.resize(1);
}

std::vector<Number> read_lambdas(const Reader& reader) {
  std::vector<Number> lambdas;
  for (const std::string& entry : reader.list("lambda")) {
    validate_options({.lambda = entry});
    lambdas.emplace_back(entry);
  }
  return lambdas;
}

void read_sweep(const Reader& reader, Arguments& arguments) {
  for (const std::string& text : reader.all("sweep")) {
    try {
      arguments.sweep.push_back(sweep_axis(text));
    } catch (const InputError& error) {
      throw InputError(std::string("--") + error.what());
    }
    if (const std::string& name = arguments.sweep.back().name; arguments.settings.contains(name)) {
      throw InputError(fmt::format("--set and --sweep both give {} a value", name));
    }
  }
  reader.exclude("sweep", "from", "a certificate is about one value; --resume continues a sweep");
  for (const char* option : {"out", "resume", "overwrite"}) {
    if (reader.has(option) && !reader.has("sweep")) {
      throw InputError(
          fmt::format("--{} needs --sweep; one result goes to standard output", option));
    }
  }
}

}  // namespace

Arguments read_arguments(const std::string& command, const Words& words) {
  const Reader reader(words);
  reader.exclude("no-verify", "certificate", "a certificate holds verdicts");
  reader.exclude("no-verify", "require", "nothing would be proved");
  reader.exclude("resume", "overwrite", "one keeps the file's lines and the other drops them");
  reader.exclude("rerun", "lambda", "each line keeps its own lambda");
  reader.exclude("global", "local", "one closes the gap and the other proves no bound");
  reader.exclude("global", "lambda", "a zero of Phi^lambda has no bound");
  reader.exclude("json", "csv", "there is one standard output");
  reader.exclude("pessimistic", "lambda", "Phi^lambda belongs to the optimistic problem");
  reader.exclude("pessimistic", "no-verify", "only a proof tells a tie from a near one");
  if (reader.has("slack") && !reader.has("pessimistic")) {
    throw InputError("--slack needs --pessimistic: it widens the replies that count");
  }
  for (const char* other : {"local", "lambda", "no-verify"}) {
    reader.exclude("from", other, "it continues the proof of a bound");
  }
  if (command == "solve" && reader.has("shard") && !reader.has("from")) {
    throw InputError("--shard needs --from CERTIFICATE, whose open leaves it shares out");
  }

  Arguments arguments;
  for (const std::string& input : reader.all("inputs")) arguments.inputs.emplace_back(input);
  arguments.options = read_options(reader);
  arguments.settings = read_settings(reader);
  arguments.required = reader.list("require");
  for (const std::string& key : arguments.required) {
    if (std::ranges::count(verdict_keys(), key) == 0) {
      refuse("require", key, fmt::format("one of {}", fmt::join(verdict_keys(), ", ")));
    }
  }
  arguments.json = reader.has("json");
  arguments.verbose = reader.has("verbose");
  arguments.progress = reader.has("progress");
  for (const std::string& file : reader.all("from")) arguments.from.emplace_back(file);
  for (const std::string& file : reader.all("data")) arguments.data.emplace_back(file);
  if (reader.has("aux")) arguments.data.emplace_back(reader.text("aux"));
  const bool has_one_model = command == "solve" || command == "verify" || command == "identities";
  if (has_one_model) take_data_files(arguments);
  if (command == "solve") read_sweep(reader, arguments);
  arguments.tables = reader.text("tables");
  arguments.start = reader.text("start");
  reader.number("cases", arguments.cases, "a whole number, at least 1");
  arguments.model = reader.text("model");
  if (reader.has("aux")) {
    const auto models = command == "check" ? std::vector{arguments.model} : arguments.inputs;
    if (models.size() > 1)
      throw InputError("--aux belongs to one model; give each its own NAME.aux");
  }
  if (command == "check" && !reader.has("model") &&
      (!arguments.data.empty() || reader.has("set"))) {
    throw InputError("--data, --aux and --set need --model FILE: a certificate holds its own data");
  }
  arguments.certificate = reader.text("certificate");
  arguments.point = reader.text("point");
  arguments.lambdas = read_lambdas(reader);
  arguments.out = reader.text("out");
  arguments.rerun = reader.text("rerun");
  arguments.resume = reader.has("resume");
  arguments.overwrite = reader.has("overwrite");
  arguments.shard = read_shard(reader.text("shard", "1/1"));
  arguments.published = reader.text("published");
  arguments.html = reader.text("html");
  arguments.table = reader.text("table");
  arguments.csv = reader.has("csv");

  const std::vector<std::string> tables{"", "1", "2", "eoc", "verdicts", "errors"};
  if (std::ranges::count(tables, arguments.table) == 0) {
    refuse("table", arguments.table, "1, 2, eoc, verdicts or errors");
  }
  if (has_one_model && arguments.lambdas.size() > 1) {
    refuse("lambda", fmt::format("{}", fmt::join(reader.all("lambda"), " ")),
           "one number, with a decimal point; for a list, use bicert batch");
  }
  if (has_one_model && !arguments.lambdas.empty()) arguments.options.lambda = arguments.lambdas[0];
  if (command == "batch" && arguments.inputs.empty() && arguments.rerun.empty()) {
    throw InputError("batch needs files or folders of models, or --rerun RESULTS");
  }
  return arguments;
}

}  // namespace bicert::cli

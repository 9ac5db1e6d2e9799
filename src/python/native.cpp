// bicert._native: the C++ API with text in and JSON out. The package's Python files make it
// pleasant.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <array>
#include <set>

#include "api/check.hpp"
#include "api/data_source.hpp"
#include "api/result_json.hpp"
#include "bicert/bicert.hpp"
#include "cli/program.hpp"
#include "cli/table_output.hpp"
#include "interruptible.hpp"
#include "model/read/unicode.hpp"

namespace py = pybind11;

namespace bicert {
namespace {

/// The JSON form, the short and the long report, the CSV form and the certificate.
using Texts = std::array<std::string, 5>;

Texts texts_of(Result result) {
  return {to_json(result), to_text(result), to_text(result, true), to_csv(result),
          std::move(result.certificate)};
}

/// All but the first may hold any bytes of a name.
py::tuple for_python(const Texts& texts) {
  return py::make_tuple(texts[0], py::bytes(texts[1]), py::bytes(texts[2]), py::bytes(texts[3]),
                        py::bytes(texts[4]));
}

/// The result's texts, and the exception that stopped the run, if one did.
template <class Work>
py::tuple answer(const Options& options, const Callbacks& callbacks, const Work& work) {
  Texts texts;
  const py::object error = run_interruptibly(
      options, callbacks, [&](const Options& cancellable) { texts = texts_of(work(cancellable)); });
  return py::make_tuple(for_python(texts), error);
}

/// For work that has no result once it is stopped.
template <class Work>
auto whole_or_raise(const Options& options, const Work& work) {
  std::optional<decltype(work(options))> outcome;
  const py::object error =
      run_interruptibly(options, {}, [&](const Options& used) { outcome = work(used); });
  if (error.is_none() && outcome) return std::move(*outcome);
  raise(error);
}

using Text = std::optional<std::string>;

void bind_models(py::module_& module) {
  using Files = std::vector<std::pair<std::string, std::string>>;
  module.def("plain", [](const std::string& text) { return model::plain(text); });
  py::class_<Model>(module, "Model")
      .def_static("load",
                  [](const std::string& file, const Settings& settings, const std::string& aux) {
                    return whole_or_raise({}, [&](const Options& used) {
                      return Model::load(file, settings, {}, {.cancel = used.cancel, .aux = aux});
                    });
                  })
      .def_static("parse",
                  [](const std::string& text, const std::string& name, const Settings& settings,
                     const Files& files) {
                    std::vector<DataFile> data;
                    for (const auto& [label, content] : files) data.push_back({label, content});
                    return whole_or_raise({}, [&](const Options& used) {
                      return Model::parse(text, name, settings, data, {.cancel = used.cancel});
                    });
                  })
      .def("name", [](const Model& model) { return py::bytes(model.name()); })
      .def("text", &Model::text)
      .def("notices", &Model::notices)
      .def("data_files",
           [](const Model& model) {
             py::list files;
             for (const auto& [name, text] : model.data_files()) {
               files.append(py::make_tuple(py::bytes(name), py::bytes(text)));
             }
             return files;
           })
      .def("names", [](const Model& model) {
        const Names& names = model.names();
        return py::make_tuple(names.x, names.y, names.F, names.f, names.G, names.g);
      });
}

void bind_expressions(py::module_& module) {
  using One = Expression (*)(const Expression&);
  using Two = Expression (*)(const Expression&, const Expression&);
  py::class_<Expression>(module, "Expression")
      .def(py::init([](const std::string& number) { return Expression(Number(number)); }))
      .def_static("pi", &Expression::pi)
      .def("text", &Expression::text)
      .def("unary",
           [](const Expression& a, const std::string& name) {
             static const std::map<std::string, One> functions{{"-", operator- },
                                                                {"exp", exp},
                                                                {"log", log},
                                                                {"log10", log10},
                                                                {"sqrt", sqrt},
                                                                {"sin", sin},
                                                                {"cos", cos},
                                                                {"tan", tan},
                                                                {"atan", atan},
                                                                {"tanh", tanh},
                                                                {"abs", abs}};
             return functions.at(name)(a);
           })
      .def("binary", [](const Expression& a, const std::string& name, const Expression& b) {
        static const std::map<std::string, Two> functions{
            {"+", operator+ },
             {"-", operator- },
              {"*", operator* }, {"/", operator/ }, {"^", pow}, {"min", min}, {"max", max}};
        return functions.at(name)(a, b);
      });
}

void bind_builders(py::module_& module) {
  py::class_<LevelBuilder>(module, "LevelBuilder")
      .def("variable",
           [](LevelBuilder& level, const std::string& name, const Text& lower, const Text& upper,
              const Text& start, bool integer, bool binary) {
             return level.variable(name, {lower, upper, start, integer, binary});
           })
      .def("dual", &LevelBuilder::dual)
      .def("minimize", &LevelBuilder::minimize)
      .def("maximize", &LevelBuilder::maximize)
      .def("subject_to", [](LevelBuilder& level, const Expression& a, const std::string& relation,
                            const Expression& b, const std::string& name) {
        level.subject_to(relation == "<=" ? a <= b : relation == ">=" ? a >= b : a == b, name);
      });
  py::class_<ModelBuilder>(module, "ModelBuilder")
      .def(py::init<std::string>())
      .def("leader", &ModelBuilder::leader, py::return_value_policy::reference_internal)
      .def("follower", &ModelBuilder::follower, py::return_value_policy::reference_internal)
      .def("add_follower", &ModelBuilder::add_follower, py::return_value_policy::reference_internal)
      .def("text", &ModelBuilder::text);
}

void bind_options(py::module_& module) {
  py::class_<Options>(module, "Options")
      .def(py::init())
      .def("set_numbers",
           [](Options& options, const Text& lambda, const Text& tolerance, const std::string& gap,
              const std::string& slack) {
             options.lambda = lambda;
             if (tolerance) options.tolerance = *tolerance;
             options.slack = slack;
             options.gap = gap;
           })
      .def("set_method",
           [](Options& options, const std::string& name) { options.method = method_named(name); })
      .def_readwrite("precision", &Options::precision)
      .def_readwrite("digits", &Options::digits)
      .def_readwrite("radius", &Options::radius)
      .def_readwrite("verify", &Options::verify)
      .def_readwrite("trace", &Options::trace)
      .def_readwrite("time_limit", &Options::time_limit)
      .def_readwrite("jobs", &Options::jobs)
      .def_readwrite("seed", &Options::seed)
      .def_readwrite("global_", &Options::global)
      .def_readwrite("local", &Options::local)
      .def_readwrite("from_", &Options::from)
      .def_readwrite("shard", &Options::shard)
      .def_readwrite("shards", &Options::shards)
      .def_readwrite("pessimistic", &Options::pessimistic)
      .def_readwrite("start", &Options::start)
      .def_readwrite("statistics", &Options::statistics)
      .def_readwrite("max_work", &Options::max_work);
}

void bind_commands(py::module_& module) {
  module.def("solve", [](const Model& model, const Options& options, const py::object& progress,
                         const py::object& checkpoint) {
    return answer(options, {progress, checkpoint},
                  [&](const Options& used) { return solve(model, used); });
  });
  module.def("verify", [](const Model& model, const std::string& point, const std::string& origin,
                          const Options& options, const py::object& progress) {
    return answer(options, {progress},
                  [&](const Options& used) { return verify_json(model, point, used, origin); });
  });
  module.def("check", [](const std::string& text, const std::string& origin, const Model* model,
                         const Options& options) {
    const Check outcome = whole_or_raise(options, [&](const Options& used) {
      return model != nullptr ? check(text, *model, used, origin) : check(text, used, origin);
    });
    return py::make_tuple(to_json(outcome, origin), py::bytes(to_text(outcome)));
  });
  module.def("check_file", [](const std::string& file, const Model* model, const Options& options) {
    const Check outcome =
        whole_or_raise(options, [&](const Options& used) { return check_file(file, model, used); });
    return py::make_tuple(to_json(outcome, file), py::bytes(to_text(outcome)));
  });
  module.def("run_program", &cli::run_program, py::call_guard<py::gil_scoped_release>());
  module.def("version", &version);
}

std::vector<Result> results_of(const std::vector<std::string>& lines) {
  std::vector<Result> results;
  results.reserve(lines.size());
  for (const std::string& line : lines) results.push_back(result_from_json(line));
  return results;
}

std::vector<ResultTable> tables_of(const std::vector<Result>& results, bool is_sweep) {
  return is_sweep ? to_tables(results) : to_tables(results.at(0));
}

void bind_sweeps_and_tables(py::module_& module) {
  using Axes = std::vector<std::pair<std::string, std::vector<std::string>>>;
  module.def("sweep_values", [](const std::string& text) {
    std::vector<std::string> values;
    for (const Number& value : sweep_axis(text).values) values.push_back(value.text());
    return values;
  });
  module.def("sweep", [](const Model& model, const Axes& axes, const Options& options,
                         const py::object& progress) {
    std::vector<SweepAxis> grid;
    grid.reserve(axes.size());
    for (const auto& [name, values] : axes) grid.push_back({name, {values.begin(), values.end()}});
    std::vector<Texts> finished;
    const py::object error = run_interruptibly(options, {progress}, [&](const Options& used) {
      for (Result& result : sweep(model, grid, used))
        finished.push_back(texts_of(std::move(result)));
    });
    py::list results;
    for (const Texts& texts : finished) results.append(for_python(texts));
    return py::make_tuple(results, error);
  });
  py::class_<TableCell>(module, "TableCell")
      .def_readonly("text", &TableCell::text)
      .def_readonly("is_number", &TableCell::is_number);
  py::class_<ResultTable>(module, "ResultTable")
      .def_readonly("name", &ResultTable::name)
      .def_readonly("kind", &ResultTable::kind)
      .def_readonly("header", &ResultTable::header)
      .def_readonly("rows", &ResultTable::rows);
  module.def("tables", [](const std::vector<std::string>& lines, bool is_sweep) {
    return tables_of(results_of(lines), is_sweep);
  });
  module.def("write_tables", [](const std::string& path, const std::vector<std::string>& lines,
                                bool is_sweep) {
    const std::vector<Result> results = results_of(lines);
    std::set<std::filesystem::path> inputs;
    for (const Result& result : results) {
      for (const DataFile& data : result.data) inputs.insert(source_of(data));
    }
    cli::write_tables(path, tables_of(results, is_sweep), {inputs.begin(), inputs.end()});
  });
}

void bind_phi(py::module_& module) {
  module.def("phi", [](const Model& model, const std::string& point, const std::string& origin,
                       const Options& options) {
    const Phi at = whole_or_raise(
        options, [&](const Options& used) { return phi_json(model, point, used, origin); });
    const auto pair = [](const Computed& number) {
      return py::make_tuple(number.value, number.digits);
    };
    py::list values, gradient, entries;
    for (const Computed& value : at.values) values.append(pair(value));
    for (const Computed& value : at.merit_gradient) gradient.append(pair(value));
    for (const auto& [row, column, slope] : at.jacobian) {
      entries.append(py::make_tuple(row, column, pair(slope)));
    }
    return py::make_tuple(at.names, values, pair(at.merit), gradient, entries);
  });
  module.def("identities", [](const Model& model, const Options& options, std::size_t cases) {
    return to_json(model.name(), whole_or_raise(options, [&](const Options& used) {
                     return identities(model, used, cases);
                   }));
  });
}

}  // namespace
}  // namespace bicert

PYBIND11_MODULE(_native, module) {
  py::register_exception<bicert::InputError>(module, "InputError", PyExc_ValueError);
  bicert::bind_models(module);
  bicert::bind_expressions(module);
  bicert::bind_builders(module);
  bicert::bind_options(module);
  bicert::bind_commands(module);
  bicert::bind_sweeps_and_tables(module);
  bicert::bind_phi(module);
}

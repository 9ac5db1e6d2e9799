// bicert._native: the C++ API with text in and JSON out. The package's Python files make it
// pleasant.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>
#include <future>

#include "api/result_json.hpp"
#include "bicert/bicert.hpp"

namespace py = pybind11;

namespace bicert {
namespace {

/// Runs `work` without the GIL. Python handles signals only on its own main thread, so the work
/// goes to another one, and Ctrl-C reaches it as a request to cancel.
template <class Work>
auto interruptibly(Options options, const Work& work) {
  std::atomic<bool> cancel = false;
  options.cancel = &cancel;
  auto outcome = std::async(std::launch::async, [&] { return work(options); });
  const auto finished = [&outcome] {
    const py::gil_scoped_release unlocked;
    return outcome.wait_for(std::chrono::milliseconds(20)) == std::future_status::ready;
  };
  while (!finished()) {
    if (PyErr_CheckSignals() == 0) continue;
    cancel = true;
    while (!finished()) continue;
    throw py::error_already_set();
  }
  return outcome.get();
}

/// The JSON form, the text report and the certificate. The last two may hold any bytes of a name.
template <class Work>
py::tuple answer(const Options& options, const Work& work) {
  const auto [json, text, certificate] = interruptibly(options, [&](const Options& cancellable) {
    Result result = work(cancellable);
    return std::tuple(to_json(result), to_text(result), std::move(result.certificate));
  });
  return py::make_tuple(json, py::bytes(text), py::bytes(certificate));
}

using Text = std::optional<std::string>;

void bind_models(py::module_& module) {
  using Unlocked = py::call_guard<py::gil_scoped_release>;
  py::class_<Model>(module, "Model")
      .def_static(
          "load",
          [](const std::string& file, const Settings& settings) {
            return Model::load(file, settings);
          },
          Unlocked())
      .def_static(
          "parse",
          [](const std::string& text, const std::string& name, const Settings& settings) {
            return Model::parse(text, name, settings);
          },
          Unlocked())
      .def("name", [](const Model& model) { return py::bytes(model.name()); })
      .def("text", &Model::text)
      .def("notices", &Model::notices)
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
              const Text& start) {
             return level.variable(name, {lower, upper, start});
           })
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
      .def("text", &ModelBuilder::text);
}

void bind_commands(py::module_& module) {
  py::class_<Options>(module, "Options")
      .def(py::init([](const Text& lambda, const std::string& method, const std::string& precision,
                       int digits, const std::string& tolerance, double radius, bool verify,
                       bool trace, double time_limit, int jobs, std::uint64_t seed) {
        return Options{.lambda = lambda,
                       .method = method_named(method),
                       .precision = precision,
                       .digits = digits,
                       .tolerance = tolerance,
                       .radius = radius,
                       .verify = verify,
                       .trace = trace,
                       .time_limit = time_limit,
                       .jobs = jobs,
                       .seed = seed};
      }));
  module.def("solve", [](const Model& model, const Options& options) {
    return answer(options, [&](const Options& used) { return solve(model, used); });
  });
  module.def("verify", [](const Model& model, const std::string& point, const std::string& origin,
                          const Options& options) {
    return answer(options,
                  [&](const Options& used) { return verify_json(model, point, used, origin); });
  });
  module.def("check",
             [](const std::string& text, const std::string& origin, const Options& options) {
               return interruptibly(options, [&](const Options& used) {
                 return to_json(check(text, used, origin), origin);
               });
             });
  module.def("version", &version);
}

}  // namespace
}  // namespace bicert

PYBIND11_MODULE(_native, module) {
  py::register_exception<bicert::InputError>(module, "InputError", PyExc_ValueError);
  bicert::bind_models(module);
  bicert::bind_expressions(module);
  bicert::bind_builders(module);
  bicert::bind_commands(module);
}

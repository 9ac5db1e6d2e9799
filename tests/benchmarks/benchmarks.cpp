// The stages of a run, one benchmark each: reading, compiling, iterating and certifying.
#include <benchmark/benchmark.h>

#include <deque>
#include <filesystem>

#include "model/read/reader.hpp"
#include "model/read/source.hpp"
#include "solve/newton/solve_zero.hpp"

namespace bicert::solver {
namespace {

using numeric::Rational;

model::Problem load(const std::filesystem::path& path, const model::Settings& settings = {}) {
  return model::read_model(model::read_text_file(path), path.string(), settings).problem;
}

model::Problem chain(const benchmark::State& state) {
  return load("tests/benchmarks/chain.blp", {{"K", std::to_string(state.range(0))}});
}

std::deque<model::Problem> library() {
  std::deque<model::Problem> problems;
  for (const auto& entry : std::filesystem::directory_iterator("problems/bolib")) {
    if (entry.path().extension() == ".blp") problems.push_back(load(entry.path()));
  }
  return problems;
}

void read_library(benchmark::State& state) {
  while (state.KeepRunning()) benchmark::DoNotOptimize(library());
}

void compile_library(benchmark::State& state) {
  const std::deque<model::Problem> problems = library();
  while (state.KeepRunning()) {
    for (const model::Problem& problem : problems) benchmark::DoNotOptimize(ZeroSystem(problem));
  }
}

void sweep_library(benchmark::State& state) {
  const std::deque<model::Problem> problems = library();
  const std::vector<ZeroSystem> systems(problems.begin(), problems.end());
  const std::vector<Rational> lambdas{0.5, 1, 2, 4, 8, 16, 32, 64, 128};
  while (state.KeepRunning()) {
    for (const ZeroSystem& system : systems) benchmark::DoNotOptimize(find_zeros(system, lambdas));
  }
}

/// To five digits short of the arithmetic's own.
void iterate_at_digits(benchmark::State& state) {
  const model::Problem problem = load("problems/bolib/Outrata1990Ex2a.blp");
  const ZeroSystem system(problem);
  const auto digits = static_cast<int>(state.range(0));
  ZeroOptions options;
  if (digits > 16) {
    options.precision = digits == 34 ? Precision::quad() : Precision::multiple(digits);
  }
  options.tolerance = numeric::power(10, 5 - digits);
  while (state.KeepRunning()) state.counters["steps"] = find_zero(system, 1, options).iterations;
}

void certify_to_digits(benchmark::State& state) {
  const model::Problem problem = load("problems/bolib/Outrata1990Ex2a.blp");
  const ZeroSystem system(problem);
  const ZeroResult run = find_zero(system, 1);
  CertifyOptions options;
  options.digits = static_cast<int>(state.range(0));
  while (state.KeepRunning()) benchmark::DoNotOptimize(certify_run(system, run, options));
}

void read_chain(benchmark::State& state) {
  while (state.KeepRunning()) benchmark::DoNotOptimize(chain(state));
}

void compile_chain(benchmark::State& state) {
  const model::Problem problem = chain(state);
  while (state.KeepRunning()) benchmark::DoNotOptimize(ZeroSystem(problem));
}

void iterate_chain(benchmark::State& state) {
  const model::Problem problem = chain(state);
  const ZeroSystem system(problem);
  while (state.KeepRunning()) state.counters["steps"] = find_zero(system, 1).iterations;
}

constexpr auto ms = benchmark::kMillisecond;
BENCHMARK(read_library)->Unit(ms);
BENCHMARK(compile_library)->Unit(ms);
BENCHMARK(sweep_library)->Unit(ms);
BENCHMARK(iterate_at_digits)->Arg(16)->Arg(34)->Arg(200)->Arg(10'000)->Unit(ms);
BENCHMARK(certify_to_digits)->Arg(30)->Arg(1000)->Unit(ms);
BENCHMARK(read_chain)->Arg(2000)->Arg(20'000)->Unit(ms);
BENCHMARK(compile_chain)->Arg(2000)->Arg(20'000)->Unit(ms);
BENCHMARK(iterate_chain)->Arg(2000)->Arg(20'000)->Unit(ms);

}  // namespace
}  // namespace bicert::solver

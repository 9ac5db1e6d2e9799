// Any bytes are either refused with an InputError or read as a well-formed problem.
#include <cstdint>
#include <cstdlib>

#include "model/read/reader.hpp"

namespace {

using namespace bicert::model;

bool is_well_formed(const Problem& problem, const Level& level) {
  std::vector<Expr> roots{level.objective};
  for (const Row& row : level.rows) roots.push_back(row.value);
  for (const Expr e : problem.graph.reachable(roots)) {
    if (problem.graph.kind(e) != Kind::variable) continue;
    if (problem.graph.variable_index(e) >=
        problem.n() + problem.m() + (problem.uses_duals ? problem.q() : 0))
      return false;
  }
  for (const Variable& variable : level.variables) {
    if (variable.name.empty() || !problem.graph.is_constant(variable.start)) return false;
  }
  return !level.objective_name.empty();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const Problem problem = read_model({reinterpret_cast<const char*>(data), size}, "m").problem;
    for (const Level* level : problem.levels()) {
      const bool is_empty = level != &problem.leader && level->variables.empty();
      if (is_empty || !is_well_formed(problem, *level)) std::abort();
    }
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}

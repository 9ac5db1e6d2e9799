#include "solve/global/obstacles.hpp"

#include <cmath>

namespace bicert::solver::global {
namespace {

using namespace bnb;

constexpr std::size_t max_obstacles = 20;

std::vector<std::string> names_of_unknowns(const tree::Node& node) {
  const model::Problem& problem = node.problem();
  std::vector<std::string> names;
  for (const model::Level* level : problem.levels()) {
    for (const model::Variable& variable : level->variables) names.push_back(variable.name);
  }
  for (const model::Level& follower : problem.followers) {
    for (const model::Row& row : follower.rows) names.push_back(row.name + ".dual");
  }
  return names;
}

}  // namespace

std::vector<std::string> find_obstacles(const Engine& engine) {
  const Relaxation& relaxation = engine.setup().relaxation;
  const tree::Node& node = *engine.setup().study.node;
  const std::vector<std::string> names = names_of_unknowns(node);
  const auto name_of_column = [&](int column) {
    std::string name;
    for (const Unknown v : relaxation.monomials[column]) {
      const std::vector<Unknown> inside =
          v < names.size() ? std::vector{v} : variables_in(node, tree::unknown(v));
      if (inside.empty()) return std::string();
      name += (name.empty() ? "" : "*") + (v < names.size()
                                               ? names[v]
                                               : "(a function of " + names[inside[0]] +
                                                     (inside.size() > 1 ? " and others)" : ")"));
    }
    return name;
  };
  const auto width = [&](int column) {
    double product = 1;
    for (const int j : relaxation.factors(column)) {
      const double own = engine.known.root_box[j][1] - engine.known.root_box[j][0];
      product = own > 0 && product > 0 ? product * own : 0;
    }
    return product;
  };
  std::vector<int> columns;
  const bool has_no_bound = engine.bound() == -infinity;
  const auto consider = [&](int column) {
    const bool is_relaxed = column >= relaxation.unknowns ||
                            node.definition(relaxation.unknown_of(column)).has_argument();
    if (column != relaxation.target &&
        (has_no_bound ? std::isinf(width(column)) : is_relaxed && width(column) > 0))
      columns.push_back(column);
  };
  for (const int k : relaxation.facts_with[relaxation.target]) {
    for (const lp::Entry& entry : relaxation.facts[k].form.entries) consider(entry.column);
  }
  for (int column = 0, is_wanted = columns.empty(); is_wanted != 0 && column < relaxation.columns();
       ++column)
    consider(column);
  std::ranges::stable_sort(columns, std::greater(), [&](int column) {
    return std::pair(width(column), column >= relaxation.unknowns);
  });
  std::vector<std::string> obstacles;
  for (const int column : columns) {
    std::string name = name_of_column(column);
    if (!name.empty() && std::ranges::find(obstacles, name) == obstacles.end())
      obstacles.push_back(std::move(name));
    if (obstacles.size() == max_obstacles) break;
  }
  return obstacles;
}

}  // namespace bicert::solver::global

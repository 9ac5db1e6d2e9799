// Why a gap stays open, in the model's own names.
#pragma once

#include <string>

#include "solve/bnb/engine.hpp"

namespace bicert::solver::global {

/// Without a finite bound: the variables and products of the objective that have none. Otherwise
/// the products and functions that the relaxation does not hold exactly, the widest first.
std::vector<std::string> find_obstacles(const bnb::Engine& engine);

}  // namespace bicert::solver::global

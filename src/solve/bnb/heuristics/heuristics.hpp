// The heuristics. Each file in this folder says what its own does.
#pragma once

#include "solve/bnb/context.hpp"

namespace bicert::solver::bnb {

std::unique_ptr<Heuristic> make_rounding(Context& at);
std::unique_ptr<Heuristic> make_local_descent(Context& at);
std::unique_ptr<Heuristic> make_piece_walk(Context& at);
std::unique_ptr<Heuristic> make_integer_search(Context& at);

}  // namespace bicert::solver::bnb

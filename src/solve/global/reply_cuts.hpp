// The cut f(x, y) <= f(x, z), from a reply z that was found at one x.
#pragma once

#include "solve/global/program.hpp"

namespace bicert::solver::global {

/// Makes z follow its active affine rows as x moves, and moves it away from the other rows until
/// they hold on the whole box. Null if that fails, or if the solution meets the cut.
std::shared_ptr<const Cut> reply_cut(Position& position, std::span<const double> solution,
                                     std::vector<double> z);

}  // namespace bicert::solver::global

// Why the search found no point, in words for a person.
#pragma once

#include <string>

#include "solve/search/kkt_model.hpp"
#include "solve/search/pool.hpp"

namespace bicert::solver::search {

/// The likely cause. It rests on the values of x that were tried, and is no proof.
std::string diagnose(const KktModel& compiled, const Obstacles& obstacles);

}  // namespace bicert::solver::search

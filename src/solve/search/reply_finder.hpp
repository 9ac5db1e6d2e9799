// The follower's multistart, in the form that the proofs ask for.
#pragma once

#include <memory>

#include "solve/refine/certify.hpp"
#include "solve/search/landscape.hpp"

namespace bicert::solver::search {

/// `make_reply_finder` for a problem that is already compiled.
ReplyFinder reply_finder(std::shared_ptr<const Landscape> landscape, std::uint64_t seed,
                         const numeric::Deadline& deadline);

}  // namespace bicert::solver::search

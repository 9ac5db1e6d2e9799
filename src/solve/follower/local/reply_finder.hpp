// The follower's multistart, in the form that the proofs ask for.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"

namespace bicert::solver {

namespace search {
class FollowerModel;
}

/// The follower's local minimizers at x in double: best first, and among tied ones the leader's
/// favourite first; none if its set seems empty. y is one of the starts, and may be empty.
using ReplyFinder = std::function<std::vector<std::vector<double>>(const std::vector<double>& x,
                                                                   const std::vector<double>& y)>;

/// By multistart. The function owns what it needs, compiles it when it is first called, and is safe
/// to call from several threads.
ReplyFinder make_reply_finder(const model::Problem& problem, std::uint64_t seed = 0,
                              const numeric::Deadline& deadline = {});

/// The same for a problem that is already compiled.
ReplyFinder make_reply_finder(std::shared_ptr<const search::FollowerModel> compiled,
                              std::uint64_t seed, const numeric::Deadline& deadline);

}  // namespace bicert::solver

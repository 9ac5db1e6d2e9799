// Whether y is the only best reply, and with duals whether they are unique. proofs/unique-reply.md
#pragma once

#include "verify/follower/branch_and_bound.hpp"

namespace bicert::verifier {

/// `best` is the verdict on whether y is a best reply at all.
Verdict decide_unique_reply(ExactPoint& point, const Verdict& best, SearchLog& log);

}  // namespace bicert::verifier

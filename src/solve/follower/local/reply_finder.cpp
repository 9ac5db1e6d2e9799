#include "solve/follower/local/reply_finder.hpp"

#include <future>

#include "solve/follower/local/multistart.hpp"

namespace bicert::solver {

using namespace search;

ReplyFinder make_reply_finder(std::shared_ptr<const FollowerModel> compiled, std::uint64_t seed,
                              const numeric::Deadline& deadline) {
  return [compiled = std::move(compiled), seed, deadline](const Vector& x, const Vector& y) {
    constexpr double work = 1e10;  // a proof depends on the reply, so it may take long
    Random random(seed);
    Budget budget{work, deadline};
    return Follower(*compiled).ranked_replies(compiled->point_at(x, y), Effort::thorough, random,
                                              budget);
  };
}

ReplyFinder make_reply_finder(const model::Problem& problem, std::uint64_t seed,
                              const numeric::Deadline& deadline) {
  // Compiling is put off, since a convex follower or a model too large for proofs needs no reply.
  auto compile = [problem, seed, deadline] {
    return make_reply_finder(std::make_shared<const FollowerModel>(problem, deadline), seed,
                             deadline);
  };
  return [finder = std::async(std::launch::deferred, std::move(compile)).share()](
             const Vector& x, const Vector& y) { return finder.get()(x, y); };
}

}  // namespace bicert::solver

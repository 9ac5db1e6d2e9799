#include "solve/search/reply_finder.hpp"

#include <future>

#include "solve/search/explorer.hpp"
#include "solve/search/solve_bilevel.hpp"

namespace bicert::solver {

using namespace search;

ReplyFinder search::reply_finder(std::shared_ptr<const Landscape> landscape, std::uint64_t seed,
                                 const numeric::Deadline& deadline) {
  return [landscape = std::move(landscape), seed, deadline](const Vector& x, const Vector& y) {
    constexpr double work = 1e10;  // a proof depends on the reply, so it may take long
    const Pool nothing;
    Task task{nothing, Random(seed), {work, deadline}, {}, {}};
    return Explorer(*landscape).ranked_replies(landscape->point_at(x, y), Effort::thorough, task);
  };
}

ReplyFinder make_reply_finder(const model::Problem& problem, std::uint64_t seed,
                              const numeric::Deadline& deadline) {
  // Compiling is put off, since a convex follower or a model too large for proofs needs no reply.
  auto compile = [problem, seed, deadline] {
    return reply_finder(std::make_shared<const Landscape>(problem, deadline), seed, deadline);
  };
  return [finder = std::async(std::launch::deferred, std::move(compile)).share()](
             const Vector& x, const Vector& y) { return finder.get()(x, y); };
}

}  // namespace bicert::solver

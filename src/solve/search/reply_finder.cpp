#include "solve/search/reply_finder.hpp"

#include <future>
#include <tuple>

#include "solve/search/explorer.hpp"
#include "solve/search/solve_bilevel.hpp"

namespace bicert::solver {

using namespace search;

ReplyFinder search::reply_finder(std::shared_ptr<const Landscape> landscape, std::uint64_t seed,
                                 const numeric::Deadline& deadline) {
  return [landscape = std::move(landscape), seed, deadline](const Vector& x, const Vector& y) {
    Vector point = landscape->form.drop(landscape->start);
    std::ranges::copy(x, point.begin());
    std::ranges::copy(y, point.data() + x.size());
    const Pool nothing;
    Task task{nothing, Random(seed), {1e10, deadline}, {}, {}};
    Explorer explorer(*landscape);
    Replies replies = explorer.follower().replies(landscape->form.lift(point), {}, Effort::thorough,
                                                  task.random, task.budget);
    std::vector<std::tuple<double, double, double, Vector>> ranking;
    for (const Reply& reply : replies.found) {
      const bool tied = replies.admit(reply.value);
      const std::optional<Candidate> leader = explorer.assess(reply, task);
      Vector z = landscape->form.drop(reply.point);
      z.erase(z.begin(), z.begin() + static_cast<std::ptrdiff_t>(x.size()));
      ranking.emplace_back(tied ? replies.found[0].value : reply.value,
                           leader ? leader->violation : INFINITY, leader ? leader->value : 0,
                           std::move(z));
    }
    std::ranges::sort(ranking);
    std::vector<Vector> result;
    result.reserve(ranking.size());
    for (auto& entry : ranking) result.push_back(std::move(std::get<3>(entry)));
    return result;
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

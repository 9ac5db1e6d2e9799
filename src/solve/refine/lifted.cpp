#include "solve/refine/lifted.hpp"

#include "solve/refine/exact_solution.hpp"
#include "solve/refine/outcome.hpp"
#include "verify/point/values.hpp"
#include "verify/rewrite/lifted_point.hpp"

namespace bicert::solver {
namespace {

/// Sides that differ by less, relative to their size, may be equal at the exact point.
constexpr double near_kink = 1e-6;

class LiftedSearch {
 public:
  LiftedSearch(const model::Problem& problem, const verifier::Lifting& lifting,
               const CertifyOptions& options)
      : problem_(problem), lifting_(lifting), options_(options) {}

  bool is_near_kink(const model::Point& point) const {
    verifier::Values values = values_at(problem_.graph, coordinates_of(point));
    return std::ranges::any_of(lifting_.added, [&](const verifier::Lifting::Added& added) {
      const model::Graph& graph = problem_.graph;
      const double a = values(graph.left(added.kink)).approximate();
      const bool is_abs = graph.kind(added.kink) == model::Kind::unary;
      const double b = is_abs ? 0 : values(graph.right(added.kink)).approximate();
      return std::abs(a - b) <= near_kink * std::max(1.0, std::abs(a));
    });
  }

  std::optional<Certified> run(const model::Point& start, Settle settle) const {
    CertifyOptions options = options_;
    if (options_.replies) {
      options.replies = [this](const auto& x, const auto& y) { return replies(x, y); };
    }
    if (options.original == nullptr) options.original = &problem_;
    options.lifting = &lifting_;
    Certified result = settle(lifting_.problem, lifted(start), options);
    if (result.findings.enclosure.empty()) return std::nullopt;
    result.witness = witness_through(lifting_, std::move(result.witness));
    result.point.x.resize(problem_.n());
    result.point.y.resize(problem_.m());
    if (!result.point.multipliers.empty()) result.point.multipliers.resize(problem_.q());
    if (result.better_reply) result.better_reply->resize(problem_.m());
    result.shown.clear();
    result.moved = distance_to(coordinates_of(start), result.witness);
    return result;
  }

 private:
  verifier::Values values_at(const model::Graph& graph, const std::vector<Rational>& point) const {
    std::vector<numeric::Real> entries;
    entries.reserve(lifting_.places.size());
    const int bits = working_bits(options_.digits);
    for (const Rational& entry : point) entries.emplace_back(entry, bits);
    entries.resize(lifting_.places.size());
    return verifier::Values::at(graph, bits, std::move(entries), options_.deadline);
  }

  model::Point lifted(model::Point point) const {
    verifier::Values values = values_at(problem_.graph, coordinates_of(point));
    for (const verifier::Lifting::Added& added : lifting_.added) {
      const numeric::Real& value = values(added.kink);
      (added.variable < lifting_.problem.n() ? point.x : point.y).push_back(centre_of(value));
    }
    return point;
  }

  std::vector<std::vector<double>> replies(std::vector<double> x, std::vector<double> y) const {
    x.resize(problem_.n());
    y.resize(problem_.m());
    std::vector<std::vector<double>> found = options_.replies(x, y);
    std::erase_if(found, [](const std::vector<double>& z) {
      return !std::ranges::all_of(z, [](double entry) { return std::isfinite(entry); });
    });
    for (std::vector<double>& z : found) {
      z = to_doubles(lifted({{x.begin(), x.end()}, {z.begin(), z.end()}, std::nullopt}).y);
    }
    return found;
  }

  const model::Problem& problem_;
  const verifier::Lifting& lifting_;
  const CertifyOptions& options_;
};

}  // namespace

Certified settle_with_kinks(const model::Problem& problem, const model::Point& start,
                            const CertifyOptions& options, Settle settle) {
  const std::optional<verifier::Lifting> lifting = verifier::lift_kinks(problem);
  if (!lifting) return settle(problem, start, options);
  const LiftedSearch search(problem, *lifting, options);
  const model::Point primal{start.x, start.y, std::nullopt, start.multipliers};
  const auto is_decided = [](const Certified& certified) {
    return status_of(certified, "local_minimum") != verifier::Status::undecided;
  };
  const auto rank = [&](const Certified& c) { return std::pair(merit_of(c), is_decided(c)); };
  const bool lift_first = search.is_near_kink(primal);
  std::optional<Certified> lifted = lift_first ? search.run(primal, settle) : std::nullopt;
  if (lifted && merit_of(*lifted) >= Merit::feasible && is_decided(*lifted)) return *lifted;
  Certified plain = settle(problem, start, options);
  if (!lift_first && !is_decided(plain)) lifted = search.run(primal, settle);
  if (!lifted) return plain;
  if (merit_of(*lifted) == Merit::infeasible && merit_of(plain) == Merit::undecided) return *lifted;
  return merit_of(plain) != Merit::infeasible && rank(*lifted) > rank(plain)            ? *lifted
         : merit_of(plain) == Merit::infeasible && merit_of(*lifted) >= Merit::feasible ? *lifted
                                                                                        : plain;
}

}  // namespace bicert::solver

#include "verify/point/equations.hpp"

#include <algorithm>
#include <iterator>

namespace bicert::verifier {
namespace {

/// Equal for two rows of which one is a multiple of the other.
std::size_t hash_of_terms(const Graph& graph, Expr e) {
  constexpr std::size_t odd_factor = 0x9E3779B97F4A7C15U;
  while (graph.kind(e) == model::Kind::sum && graph.terms(e).size() == 1)
    e = graph.terms(e)[0].value;
  if (graph.kind(e) != model::Kind::sum) return index_of(e);
  std::size_t hash = 0;
  for (const model::Term& term : graph.terms(e)) hash = (hash + index_of(term.value)) * odd_factor;
  return hash;
}

/// Only rows with the same terms as another are compared exactly.
std::vector<Role> roles_of(const Graph& graph, const std::vector<model::Row>& rows) {
  std::vector<std::size_t> hashes;
  hashes.reserve(rows.size());
  for (const model::Row& row : rows) hashes.push_back(hash_of_terms(graph, row.value));
  std::vector<std::size_t> sorted = hashes;
  std::ranges::sort(sorted);
  std::vector<Role> roles(rows.size(), Role::repeated);
  std::vector<model::Row> alike;
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto next = std::ranges::lower_bound(sorted, hashes[i]) + 1;
    if (next == sorted.end() || *next != hashes[i]) {
      roles[i] = rows[i].equality ? Role::equality : Role::inequality;
      continue;
    }
    alike.push_back({"", rows[i].value, rows[i].equality});
    places.push_back(i);
  }
  const model::MergedRows merged = model::merge_rows(graph, alike);
  for (std::size_t k = 0; k < merged.rows.size(); ++k) {
    roles[places[merged.source[k]]] = merged.rows[k].equality ? Role::equality : Role::inequality;
  }
  return roles;
}

std::vector<Expr> values_of(const std::vector<model::Row>& rows) {
  std::vector<Expr> values;
  values.reserve(rows.size());
  for (const model::Row& row : rows) values.push_back(row.value);
  return values;
}

}  // namespace

Equations::Equations(const model::Problem& source, const Shape& shape)
    : problem(source),
      layout(source, shape),
      graph(source.graph),
      leader_roles(roles_of(graph, source.leader.rows)) {
  for (const model::Level& level : source.followers) {
    if (!source.uses_duals) {
      std::ranges::copy(roles_of(graph, level.rows), std::back_inserter(follower_roles));
      continue;
    }
    for (const model::Row& row : level.rows) {  // each row has a dual of its own: none is merged
      follower_roles.push_back(row.equality ? Role::equality : Role::inequality);
    }
  }
}

const std::vector<Expr>& Equations::family(const std::string& name) {
  const auto known = families_.find(name);
  if (known != families_.end()) return known->second;
  std::vector<Expr> built = build(name);
  return families_[name] = std::move(built);
}

const std::vector<Expr>& Equations::follower_at(const Reply& reply) {
  std::vector<Expr>& functions = followers_[reply.variables];
  if (!functions.empty()) return functions;
  functions = values_of(problem.g());
  functions.insert(functions.begin(), problem.f());
  if (reply.variables == layout.y) return functions;
  functions = model::substitute(graph, functions, [&](std::size_t i) {
    return graph.variable(i < layout.n ? i : i - layout.n + reply.variables);
  });
  return functions;
}

Expr Equations::weighted(std::span<const Expr> values, std::size_t first_multiplier) {
  std::vector<Expr> terms;
  for (const Expr value : values) {
    terms.push_back(graph.multiply(graph.variable(first_multiplier + terms.size()), value));
  }
  return graph.sum(terms);
}

Expr Equations::follower_lagrangian(const Reply& reply) {
  const std::vector<Expr>& functions = follower_at(reply);
  return graph.add(functions[0], weighted(std::span(functions).subspan(1), *reply.multipliers));
}

Expr Equations::penalized_lagrangian() {
  return graph.sum({{Graph::one, problem.leader.objective},
                    {Graph::one, weighted(family("G"), layout.u)},
                    {Graph::one, weighted(family("g"), layout.v)},
                    {graph.rational(*layout.shape.lambda), problem.f()}});
}

Expr Equations::leader_lagrangian() {
  std::vector<Expr> terms{problem.leader.objective, weighted(family("G"), layout.a),
                          weighted(family("g"), layout.b), weighted(family("follower"), layout.s)};
  for (std::size_t t = 0; t < layout.shape.replies; ++t) {
    const Expr cut = graph.subtract(problem.f(), follower_lagrangian(layout.reply(t)));
    terms.push_back(weighted({&cut, 1}, layout.kappa(t)));
  }
  return graph.sum(terms);
}

const std::vector<model::Partial>& Equations::partials(Expr e) {
  const auto known = partials_.find(e);
  if (known != partials_.end()) return known->second;
  return partials_[e] = model::gradient(graph, e);
}

std::vector<Expr> Equations::derivatives(Expr e, std::size_t first, std::size_t count) {
  std::vector<Expr> result(count, Graph::zero);
  for (const auto& [variable, value] : partials(e)) {
    if (variable >= first && variable < first + count) result[variable - first] = value;
  }
  return result;
}

std::vector<Expr> Equations::stationarity() {
  std::vector<Expr> slopes;
  std::size_t multiplier = layout.omega;
  for (const model::Level& level : problem.followers) {
    const Expr lagrangian = graph.add(level.objective, weighted(values_of(level.rows), multiplier));
    std::ranges::copy(derivatives(lagrangian, layout.y + slopes.size(), level.variables.size()),
                      std::back_inserter(slopes));
    multiplier += level.rows.size();
  }
  return slopes;
}

std::vector<Expr> Equations::build(const std::string& name) {
  const std::size_t n = layout.n;
  const std::size_t m = layout.m;
  if (name == "G") return values_of(problem.leader.rows);
  if (name == "g") {
    std::vector<Expr> rows;
    for (const model::Level& level : problem.followers) {
      std::ranges::copy(values_of(level.rows), std::back_inserter(rows));
    }
    return rows;
  }
  if (layout.shape.lambda) {
    if (name == "g_z") {
      const std::vector<Expr>& functions = follower_at(layout.at_z());
      return {functions.begin() + 1, functions.end()};
    }
    if (name == "phi_z") return derivatives(follower_lagrangian(layout.at_z()), layout.z, m);
    if (name == "phi_x" || name == "phi_y") {
      const Expr whole =
          graph.sum({{Graph::one, penalized_lagrangian()},
                     {graph.rational(-*layout.shape.lambda), follower_lagrangian(layout.at_z())}});
      return name == "phi_x" ? derivatives(whole, 0, n) : derivatives(whole, n, m);
    }
  }
  if (layout.shape.follower && name == "follower") return stationarity();
  if (layout.has_leader()) {
    if (name == "leader") return derivatives(leader_lagrangian(), 0, n + m);
    if (name == "slope") return derivatives(leader_lagrangian(), layout.omega, layout.q);
  }
  return build_for_replies(name);
}

std::vector<Expr> Equations::build_for_replies(const std::string& name) {
  std::vector<Expr> result;
  for (std::size_t t = 0; t < layout.shape.replies; ++t) {
    const Reply reply = layout.reply(t);
    const std::vector<Expr>& functions = follower_at(reply);
    if (name == "tie") result.push_back(graph.subtract(problem.f(), functions[0]));
    if (name == "reply_g") result.insert(result.end(), functions.begin() + 1, functions.end());
    if (name == "reply") {
      const auto gradient = derivatives(follower_lagrangian(reply), reply.variables, layout.m);
      result.insert(result.end(), gradient.begin(), gradient.end());
    }
  }
  return result;
}

}  // namespace bicert::verifier

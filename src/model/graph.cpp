// Storing nodes once each, and walking over them. simplify.cpp builds the compound nodes.
#include "model/graph.hpp"

#include <algorithm>

#include "model/input_error.hpp"
#include "numeric/time_guard.hpp"

namespace bicert::model {
namespace {

std::uint32_t mix(std::uint64_t hash, std::uint64_t value) {
  hash = (hash * 0x9E3779B97F4A7C15U + value) * 0xD6E8FEB86659FD93U;
  return static_cast<std::uint32_t>((hash >> 32U) ^ hash);
}

std::uint32_t hash_of(std::uint32_t hash, const mpz_class& value) {
  const auto limbs = static_cast<mp_size_t>(mpz_size(value.get_mpz_t()));
  for (mp_size_t i = 0; i < limbs; ++i) hash = mix(hash, mpz_getlimbn(value.get_mpz_t(), i));
  return mix(hash, sgn(value));
}

}  // namespace

Graph::Graph() : table_(256) {
  for (const int value : {0, 1, -1}) rational(value);
}

template <class Same, class Store>
Expr Graph::intern(Node candidate, Same same, Store store) {
  numeric::TimeGuard::step();
  const std::size_t mask = table_.size() - 1;
  std::size_t slot = candidate.hash & mask;
  for (; table_[slot] != 0; slot = (slot + 1) & mask) {
    const Node& other = nodes_[table_[slot] - 1];
    if (other.hash == candidate.hash && other.kind == candidate.kind && same(other)) {
      return Expr{table_[slot] - 1};
    }
  }
  if (nodes_.size() >= max_size || terms_.size() >= 4 * max_size) {
    throw LimitError("the model and its derivatives need more than " + std::to_string(max_size) +
                     " expression nodes; give a long sum inside a nonlinear function a variable "
                     "of its own");
  }
  store(candidate);
  nodes_.push_back(candidate);
  table_[slot] = static_cast<std::uint32_t>(nodes_.size());
  if (2 * nodes_.size() > table_.size()) grow_table();
  return Expr{static_cast<std::uint32_t>(nodes_.size() - 1)};
}

Expr Graph::intern(Node candidate) {
  const auto tag = 256U * static_cast<unsigned>(candidate.kind) + candidate.function;
  candidate.hash = mix(mix(tag, candidate.first), candidate.second);
  const auto same = [&](const Node& other) {
    return other.function == candidate.function && other.first == candidate.first &&
           other.second == candidate.second;
  };
  return intern(candidate, same, [](Node&) {});
}

void Graph::grow_table() {
  table_.assign(4 * table_.size(), 0);
  const std::size_t mask = table_.size() - 1;
  for (std::uint32_t i = 0; i < nodes_.size(); ++i) {
    std::size_t slot = nodes_[i].hash & mask;
    while (table_[slot] != 0) slot = (slot + 1) & mask;
    table_[slot] = i + 1;
  }
}

Expr Graph::rational(const Rational& value) {
  return intern(
      {.kind = Kind::rational, .hash = hash_of(hash_of(0, value.get_num()), value.get_den())},
      [&](const Node& other) { return rationals_[other.first] == value; },
      [&](Node& stored) {
        stored.first = static_cast<std::uint32_t>(rationals_.size());
        rationals_.push_back(value);
      });
}

Expr Graph::pi() { return intern({.kind = Kind::pi}); }

Expr Graph::variable(std::size_t index) {
  return intern({.kind = Kind::variable, .degree = 1, .first = static_cast<std::uint32_t>(index)});
}

Expr Graph::intern_sum(const std::vector<Term>& terms) {
  Node candidate{.kind = Kind::sum, .second = static_cast<std::uint32_t>(terms.size())};
  for (const Term& term : terms) {
    candidate.degree = std::max(candidate.degree, node(term.value).degree);
    candidate.total = candidate.total && is_total(term.value);
    candidate.hash =
        mix(candidate.hash, (index_of(term.coefficient) << 32U) + index_of(term.value));
  }
  return intern(
      candidate,
      [&](const Node& other) {
        return other.second == terms.size() &&
               std::equal(terms.begin(), terms.end(), terms_.begin() + other.first);
      },
      [&](Node& stored) {
        stored.first = static_cast<std::uint32_t>(terms_.size());
        terms_.insert(terms_.end(), terms.begin(), terms.end());
      });
}

std::vector<Expr> Graph::reachable(std::span<const Expr> roots,
                                   const std::function<bool(Expr)>& skip) const {
  // Youngest first from a heap: all the parents of a node leave it before the node does.
  std::vector<Expr> heap;
  const auto push = [&](Expr e) {
    if (skip && skip(e)) return;
    heap.push_back(e);
    std::push_heap(heap.begin(), heap.end());
  };
  for (const Expr root : roots) push(root);
  std::vector<Expr> found;
  while (!heap.empty()) {
    numeric::TimeGuard::step();
    std::pop_heap(heap.begin(), heap.end());
    const Expr e = heap.back();
    heap.pop_back();
    if (!found.empty() && found.back() == e) continue;
    found.push_back(e);
    for_each_operand(e, push);
  }
  std::reverse(found.begin(), found.end());
  return found;
}

std::vector<std::size_t> Graph::variables(Expr e) const {
  std::vector<std::size_t> indices;
  const auto note = [&](Expr below) {
    if (kind(below) == Kind::variable) indices.push_back(variable_index(below));
  };
  const auto is_leaf = [&](const Term& term) {
    return is_constant(term.value) || kind(term.value) == Kind::variable;
  };
  if (kind(e) == Kind::sum && std::ranges::all_of(terms(e), is_leaf)) {
    for_each_operand(e, note);
  } else {
    std::ranges::for_each(reachable({&e, 1}, [this](Expr a) { return is_constant(a); }), note);
  }
  std::sort(indices.begin(), indices.end());
  return indices;
}

}  // namespace bicert::model

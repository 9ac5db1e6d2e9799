#include "verify/tree/optimality.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "verify/tree/statement.hpp"

namespace bicert::verifier::tree {
namespace {

/// The derivatives that are not zero, by the entry of y.
using Gradient = std::map<Unknown, Polynomial>;

/// For each entry of y its part: a number of the step's list, or that list's length.
std::vector<std::size_t> parts_of(const Statement& stated, const StateOptimality& step) {
  std::vector<std::size_t> parts(stated.uses.size(), step.parts.size());
  for (std::size_t part = 0; part < step.parts.size(); ++part) {
    for (const Unknown y : step.parts[part]) {
      if (!stated.is_y(y) || parts[y - stated.first_y] != step.parts.size()) {
        throw Fault("its parts are no partition of y");
      }
      parts[y - stated.first_y] = part;
    }
  }
  return parts;
}

/// The conditions of one follower.
class Optimality {
 public:
  Optimality(Node& node, std::size_t index, std::span<const std::size_t> parts)
      : node_(node),
        stated_(followers_in(node)),
        follower_(stated_.followers[index]),
        rows_(node.problem().followers[index].rows),
        parts_(parts) {}

  void state(Conditions& conditions) {
    differentiate_unknowns();
    Gradient stationarity;                    // with like terms not yet merged
    std::map<std::size_t, Polynomial> norms;  // by part: of the multipliers of its curved rows
    const auto first_w = static_cast<Unknown>(stated_.first_y + stated_.uses.size());
    for (std::size_t j = follower_.first_row; j < follower_.last_row; ++j) {
      const Polynomial w = unknown(first_w + j);
      const bool equality = rows_[j - follower_.first_row].equality;
      const Polynomial g = scaled(node_.facts()[stated_.first_row + j].value(), -1);
      const std::size_t part = part_of(g);
      bool is_curved = false;
      for (const auto& [y, slope] : gradient(g)) {
        append(stationarity[y], w, slope);
        is_curved = is_curved || varies(slope);
      }
      if (is_curved) append(norms[part], w, equality ? w : constant(1));
      if (equality) continue;
      conditions.pairs[j] = node_.pairs().size();
      node_.add_pair(node_.add_fact(w, Sign::nonnegative), stated_.first_row + j);
    }
    for (const Term& term : follower_.objective) part_of({&term, 1});

    std::map<std::size_t, Polynomial> weights;
    if (node_.problem().uses_duals) norms.clear();
    for (const auto& [part, norm] : norms) weights[part] = weight_of_objective(merged(norm));
    conditions.weighs_objective = conditions.weighs_objective || !weights.empty();
    for (const auto& [y, slope] : gradient(follower_.objective)) {
      const auto weight = weights.find(parts_[y - stated_.first_y]);
      append(stationarity[y], weight == weights.end() ? constant(1) : weight->second, slope);
    }
    for (Unknown y = follower_.first; y < follower_.last; ++y) {
      if (!is_free(y)) continue;
      conditions.stationarity[y - stated_.first_y] =
          node_.add_fact(merged(std::move(stationarity[y])), Sign::zero);
    }
  }

 private:
  /// Whether the conditions let it move: all other entries are held, like x.
  bool is_free(Unknown y) const { return follower_.owns(y) && !node_.is_integer(y); }

  /// Whether it changes with a free entry. The unknowns that the step itself adds all do.
  bool moves(Unknown v) const {
    return v >= stated_.entries.size() ||
           std::ranges::any_of(stated_.entries[v], [&](Unknown y) { return is_free(y); });
  }

  bool varies(const Polynomial& p) const {
    return std::ranges::any_of(p, [&](const Term& term) {
      return std::ranges::any_of(term.monomial, [&](Unknown v) { return moves(v); });
    });
  }

  /// The one part that the free entries of the terms lie in.
  std::size_t part_of(std::span<const Term> terms) const {
    std::optional<std::size_t> part;
    for (const Unknown y : stated_.entries_of(terms)) {
      if (!is_free(y)) continue;
      if (part && *part != parts_[y - stated_.first_y]) {
        throw Fault("a row, or a term of f, has entries of two parts");
      }
      part = parts_[y - stated_.first_y];
    }
    return part.value_or(0);
  }

  void append(Polynomial& terms, const Polynomial& a, const Polynomial& b) {
    node_.mind_deadline();
    std::ranges::move(product(a, b), std::back_inserter(terms));
    within(terms.size(), max_terms_in_facts, "the size of a derivative");
  }

  Polynomial weight_of_objective(const Polynomial& norm) {
    Polynomial w0 = unknown(node_.define({}));
    const std::size_t absent = node_.add_fact(w0, Sign::nonnegative);
    const std::size_t present = node_.add_fact(sum(constant(1), w0, -1), Sign::nonnegative);
    node_.add_pair(absent, present);
    node_.add_pair(node_.add_fact(sum(norm, constant(-1)), Sign::any), present);
    return w0;
  }

  /// The unknowns that move, and that f and g use, directly or through others.
  std::set<Unknown> moving_unknowns() const {
    std::set<Unknown> moving;
    const auto mark = [&](const Polynomial& p) {
      for (const Term& term : p) {
        for (const Unknown v : term.monomial) {
          if (moves(v)) moving.insert(v);
        }
      }
    };
    mark(follower_.objective);
    for (std::size_t j = follower_.first_row; j < follower_.last_row; ++j) {
      mark(node_.facts()[stated_.first_row + j].value());
    }
    for (const Unknown v : follower_.functions) mark(unknown(v));
    for (auto v = moving.end(); v != moving.begin();) {  // what it inserts is still to come
      const Definition& definition = node_.definition(*--v);
      mark(definition.has_argument() ? unknown(definition.argument) : definition.sum);
    }
    return moving;
  }

  void differentiate_unknowns() {
    for (const Unknown v : moving_unknowns()) {
      const Definition& definition = node_.definition(v);
      Gradient own;
      if (definition.is_sum()) {
        own = gradient(definition.sum);
      } else if (definition.has_argument()) {
        const Polynomial outer = derivative(v, definition);
        for (const auto& [y, inner] : slopes_[definition.argument]) own[y] = product(outer, inner);
      } else {
        own[v] = constant(1);
      }
      slopes_[v] = std::move(own);
    }
  }

  /// By the product rule.
  Gradient gradient(const Polynomial& p) {
    Gradient result;
    for (const auto& [monomial, coefficient] : p) {
      for (std::size_t i = 0; i < monomial.degree(); ++i) {
        const auto slopes = slopes_.find(monomial[i]);
        if (slopes == slopes_.end()) continue;
        for (const auto& [y, slope] : slopes->second) {
          append(result[y], {{monomial.without(i), coefficient}}, slope);
        }
      }
    }
    for (auto& [y, terms] : result) terms = merged(std::move(terms));
    return result;
  }

  /// Of the function that defines v, by its argument.
  Polynomial derivative(Unknown v, const Definition& d) {
    Polynomial s = unknown(v);
    const auto fresh = [&](Function function, Unknown argument, const Number& exponent = 0) {
      return unknown(node_.define({function, {}, argument, exponent}));
    };
    switch (d.function) {
      case Function::exp:
        return s;
      case Function::log:
        return fresh(Function::inverse, d.argument);
      case Function::inverse:
        return scaled(power(s, 2), -1);
      case Function::power:
        if (node_.range(d.argument).low.sign() <= 0) {
          throw Fault("the follower may be at the edge of the domain of a power");
        }
        return scaled(fresh(Function::power, d.argument, d.exponent - 1), d.exponent);
      case Function::sin:
        return fresh(Function::cos, d.argument);
      case Function::cos:
        return scaled(fresh(Function::sin, d.argument), -1);
      case Function::tan:
      case Function::tanh:
        return sum(constant(1), power(s, 2), d.function == Function::tan ? 1 : -1);
      case Function::atan:
        return fresh(
            Function::inverse,
            node_.define({Function::sum, sum(constant(1), power(unknown(d.argument), 2))}));
      default:
        return slope_of_abs(s, unknown(d.argument));
    }
  }

  /// 1 where u > 0, -1 where u < 0, and between them at the kink.
  Polynomial slope_of_abs(const Polynomial& s, const Polynomial& u) {
    if (node_.problem().uses_duals) throw Fault("a follower with a kink has no duals");
    Polynomial slope = unknown(node_.define({}));
    for (const int side : {1, -1}) {
      const std::size_t room = node_.add_fact(sum(constant(1), slope, -side), Sign::nonnegative);
      node_.add_pair(room, node_.add_fact(sum(s, u, side), Sign::nonnegative));
    }
    return slope;
  }

  Node& node_;
  const Statement& stated_;
  const Statement::Follower& follower_;
  const std::vector<model::Row>& rows_;
  std::span<const std::size_t> parts_;

  std::unordered_map<Unknown, Gradient> slopes_;  // of the unknowns that move
};

}  // namespace

Conditions state_optimality(Node& node, const StateOptimality& step) {
  const Statement& stated = followers_in(node);
  const std::vector<std::size_t> parts = parts_of(stated, step);
  Conditions conditions{std::vector(stated.uses.size(), Conditions::absent),
                        std::vector(node.problem().q(), Conditions::absent)};
  for (std::size_t i = 0; i < stated.followers.size(); ++i) {
    Optimality(node, i, parts).state(conditions);
  }
  return conditions;
}

}  // namespace bicert::verifier::tree

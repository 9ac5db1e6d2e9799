// The values of expressions as Real numbers, each node computed once.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "model/graph.hpp"
#include "numeric/deadline.hpp"
#include "numeric/real.hpp"

namespace bicert::verifier {

using numeric::Real;

class Values {
 public:
  /// Gives the value of every variable, and of any other node that it wants to settle itself.
  using Given = std::function<std::optional<Real>(model::Expr)>;
  /// Says whether a node that is defined, and whose interval holds zero, is exactly zero.
  using ZeroTest = std::function<bool(model::Expr)>;

  /// After the deadline nothing is known of a value that is not computed yet.
  Values(const model::Graph& graph, int bits, Given given, const numeric::Deadline& deadline,
         ZeroTest is_zero = {})
      : graph_(&graph),
        bits_(bits),
        given_(std::move(given)),
        is_zero_(std::move(is_zero)),
        deadline_(deadline) {}

  /// With variable i equal to `variables[i]`.
  static Values at(const model::Graph& graph, int bits, std::vector<Real> variables,
                   const numeric::Deadline& deadline, ZeroTest is_zero = {});

  /// The reference stays valid for the life of this object.
  const Real& operator()(model::Expr e);

  int bits() const { return bits_; }

 private:
  /// Values by node, in pages that never move and exist only where a node is asked for.
  static constexpr std::size_t page_size = 32;
  using Page = std::array<std::optional<Real>, page_size>;

  const Real* find(model::Expr e) const;
  const Real& store(model::Expr e, Real value);
  bool is_settled(model::Expr e);
  Real compute(model::Expr e) const;

  const model::Graph* graph_;
  int bits_;
  Given given_;
  ZeroTest is_zero_;
  numeric::Deadline deadline_;
  std::vector<std::unique_ptr<Page>> pages_;
  std::vector<model::Expr> waiting_;
};

/// Which nodes depend on the `count` variables from `first` on.
class Dependence {
 public:
  Dependence(const model::Graph& graph, std::size_t first, std::size_t count)
      : first(first), count(count), graph_(&graph) {}

  const std::size_t first, count;

  bool operator()(model::Expr e);

 private:
  enum class Known : std::uint8_t { not_yet, free, depends };

  const model::Graph* graph_;
  std::vector<Known> known_;
  std::vector<model::Expr> waiting_;
};

}  // namespace bicert::verifier

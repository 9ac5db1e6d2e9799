#include "model/tape.hpp"

#include <algorithm>

#include "numeric/time_guard.hpp"

namespace bicert::model {
namespace {

constexpr std::uint32_t no_slot = ~0U;

/// Turns nodes, operands first, into instructions.
class TapeWriter {
 public:
  TapeWriter(const Graph& graph, const std::vector<Expr>& nodes)
      : graph_(graph), nodes_(nodes), slots_(nodes.size(), no_slot) {
    // A table over the whole graph finds a node at once, but pays only for a large tape.
    if (16 * nodes.size() < graph.size()) return;
    positions_.resize(graph.size());
    for (std::uint32_t i = 0; i < nodes.size(); ++i) positions_[index_of(nodes[i])] = i;
  }

  std::uint32_t& slot(Expr e) {
    return slots_[positions_.empty() ? std::ranges::lower_bound(nodes_, e) - nodes_.begin()
                                     : positions_[index_of(e)]];
  }

  void write(Expr e, std::vector<Tape::Instruction>& instructions, std::size_t first_slot) {
    numeric::TimeGuard::step();
    const auto emit = [&](Tape::Code code, std::uint32_t a, std::uint32_t b = 0,
                          std::uint32_t c = 0, std::uint8_t function = 0) {
      instructions.push_back({code, function, a, b, c});
      return static_cast<std::uint32_t>(first_slot + instructions.size() - 1);
    };
    if (graph_.kind(e) == Kind::pi) {
      slot(e) = emit(Tape::Code::pi, 0);
    } else if (graph_.kind(e) == Kind::sum) {
      slot(e) = write_sum(e, emit);
    } else if (graph_.kind(e) == Kind::integer_power) {
      const int k = graph_.exponent(e);
      slot(e) = emit(k == 2 ? Tape::Code::square : Tape::Code::integer_power, slot(graph_.left(e)),
                     static_cast<std::uint32_t>(k));
    } else if (graph_.kind(e) == Kind::unary) {
      slot(e) = emit(Tape::Code::unary, slot(graph_.left(e)), 0, 0,
                     static_cast<std::uint8_t>(graph_.unary(e)));
    } else {
      slot(e) =
          emit(graph_.binary(e) == Binary::multiply ? Tape::Code::multiply : Tape::Code::binary,
               slot(graph_.left(e)), slot(graph_.right(e)), 0,
               static_cast<std::uint8_t>(graph_.binary(e)));
    }
  }

 private:
  template <class Emit>
  std::uint32_t write_sum(Expr e, const Emit& emit) {
    std::uint32_t total = no_slot;
    for (const auto [coefficient, value] : graph_.terms(e)) {
      if (total == no_slot) {
        total = value == Graph::one ? slot(coefficient)
                : coefficient == Graph::one
                    ? slot(value)
                    : emit(Tape::Code::multiply, slot(coefficient), slot(value));
      } else if (coefficient == Graph::one) {
        total = emit(Tape::Code::add, total, slot(value));
      } else if (coefficient == Graph::minus_one) {
        total = emit(Tape::Code::subtract, total, slot(value));
      } else {
        total = emit(Tape::Code::multiply_add, slot(coefficient), slot(value), total);
      }
    }
    return total;
  }

  const Graph& graph_;
  const std::vector<Expr>& nodes_;
  std::vector<std::uint32_t> slots_;
  std::vector<std::uint32_t> positions_;
};

/// The nodes under the outputs, coefficients included, oldest first.
std::vector<Expr> nodes_needed(const Graph& graph, std::span<const Expr> outputs) {
  std::vector<Expr> nodes;
  if (64 * outputs.size() < graph.size()) {
    nodes = graph.reachable(outputs);
    for (std::size_t i = 0, count = nodes.size(); i < count; ++i) {
      if (graph.kind(nodes[i]) != Kind::sum) continue;
      for (const Term& term : graph.terms(nodes[i])) nodes.push_back(term.coefficient);
    }
    std::ranges::sort(nodes);
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    return nodes;
  }
  // With this many outputs, one sweep over the whole graph is the faster way.
  std::vector<bool> needed(graph.size());
  for (const Expr e : outputs) needed[index_of(e)] = true;
  for (auto i = static_cast<std::uint32_t>(graph.size()); i-- > 0;) {
    if (!needed[i]) continue;
    nodes.push_back(Expr{i});
    graph.for_each_operand(Expr{i}, [&](Expr operand) { needed[index_of(operand)] = true; });
    if (graph.kind(Expr{i}) != Kind::sum) continue;
    for (const Term& term : graph.terms(Expr{i})) needed[index_of(term.coefficient)] = true;
  }
  std::reverse(nodes.begin(), nodes.end());
  return nodes;
}

}  // namespace

Tape::Tape(const Graph& graph, std::span<const Expr> outputs) {
  const std::vector<Expr> nodes = nodes_needed(graph, outputs);
  TapeWriter writer(graph, nodes);
  for (const Expr e : nodes) {
    if (!graph.is_rational(e)) continue;
    writer.slot(e) = static_cast<std::uint32_t>(first_result_slot());
    rationals_.push_back(graph.value(e));
  }
  for (const Expr e : nodes) {
    if (graph.kind(e) != Kind::variable) continue;
    writer.slot(e) = static_cast<std::uint32_t>(first_result_slot());
    variables_.push_back(static_cast<std::uint32_t>(graph.variable_index(e)));
  }
  for (const bool constants : {true, false}) {
    for (const Expr e : nodes) {
      if (graph.is_rational(e) || graph.kind(e) == Kind::variable) continue;
      if (graph.is_constant(e) == constants) writer.write(e, instructions_, first_result_slot());
    }
    if (constants) constant_count_ = instructions_.size();
  }
  outputs_.reserve(outputs.size());
  for (const Expr e : outputs) outputs_.push_back(writer.slot(e));
}

}  // namespace bicert::model

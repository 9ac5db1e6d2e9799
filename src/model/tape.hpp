// Expressions compiled to a flat list of instructions, and their evaluation on any scalar type.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/graph.hpp"
#include "numeric/scalar.hpp"

namespace bicert::model {

/// Immutable, independent of its graph once built, and safe to share between threads.
///
/// Values live in numbered slots: the rationals, then the variables in use, then one slot for each
/// instruction. The first `constant_count()` instructions involve no variable.
class Tape {
 public:
  enum class Code : std::uint8_t {
    add,           ///< a + b
    subtract,      ///< a - b
    multiply,      ///< a * b
    multiply_add,  ///< a * b + c
    square,
    integer_power,  ///< a to the power b, read as a signed integer
    unary,
    binary,
    pi,
  };

  struct Instruction {
    Code code;
    std::uint8_t function;
    std::uint32_t a, b, c;
  };

  Tape() = default;
  Tape(const Graph& graph, std::span<const Expr> outputs);

  const std::vector<Rational>& rationals() const { return rationals_; }
  const std::vector<std::uint32_t>& variables() const { return variables_; }
  const std::vector<Instruction>& instructions() const { return instructions_; }
  const std::vector<std::uint32_t>& outputs() const { return outputs_; }
  std::size_t constant_count() const { return constant_count_; }
  std::size_t first_result_slot() const { return rationals_.size() + variables_.size(); }

 private:
  std::vector<Rational> rationals_;
  std::vector<std::uint32_t> variables_;
  std::vector<Instruction> instructions_;
  std::vector<std::uint32_t> outputs_;
  std::size_t constant_count_ = 0;
};

/// The working memory for one tape on one thread; the tape must outlive it. Constants are computed
/// once, in T's own precision, and `run` allocates nothing unless T does.
template <class T>
class Evaluator {
 public:
  explicit Evaluator(const Tape& tape)
      : tape_(&tape), slots_(tape.first_result_slot() + tape.instructions().size()) {
    for (std::size_t i = 0; i < tape.rationals().size(); ++i) {
      slots_[i] = Ops::from_rational(tape.rationals()[i]);
    }
    execute(0, tape.constant_count());
  }

  /// Evaluates every output, with `variables[i]` for the graph's variable i.
  void run(const T* variables) {
    T* slot = slots_.data() + tape_->rationals().size();
    for (const std::uint32_t index : tape_->variables()) *slot++ = variables[index];
    execute(tape_->constant_count(), tape_->instructions().size());
  }

  /// Output i of the last run.
  const T& operator[](std::size_t i) const { return slots_[tape_->outputs()[i]]; }

  const std::vector<T>& slots() const { return slots_; }

 private:
  using Ops = numeric::Scalar<T>;

  void execute(std::size_t begin, std::size_t end) {
    const T* s = slots_.data();
    T* result = slots_.data() + tape_->first_result_slot() + begin;
    const Tape::Instruction* step = tape_->instructions().data() + begin;
    for (std::size_t i = begin; i < end; ++i, ++step, ++result) {
      if constexpr (requires { Ops::check_time(); }) Ops::check_time();
      switch (step->code) {
        case Tape::Code::add:
          *result = s[step->a] + s[step->b];
          break;
        case Tape::Code::subtract:
          *result = s[step->a] - s[step->b];
          break;
        case Tape::Code::multiply:
          *result = s[step->a] * s[step->b];
          break;
        case Tape::Code::multiply_add:
          *result = s[step->a] * s[step->b] + s[step->c];
          break;
        case Tape::Code::square:
          *result = Ops::integer_power(s[step->a], 2);
          break;
        case Tape::Code::integer_power:
          *result = Ops::integer_power(s[step->a], static_cast<int>(step->b));
          break;
        case Tape::Code::unary:
          *result = Ops::apply(static_cast<Unary>(step->function), s[step->a]);
          break;
        case Tape::Code::binary:
          *result = Ops::apply(static_cast<Binary>(step->function), s[step->a], s[step->b]);
          break;
        case Tape::Code::pi:
          *result = Ops::pi();
          break;
      }
    }
  }

  const Tape* tape_;
  std::vector<T> slots_;
};

/// The values of expressions in which no variable occurs.
template <class T>
std::vector<T> constant_values(const Graph& graph, std::span<const Expr> constants) {
  const Tape tape(graph, constants);
  const Evaluator<T> evaluator(tape);
  std::vector<T> values;
  values.reserve(constants.size());
  for (std::size_t i = 0; i < constants.size(); ++i) values.push_back(evaluator[i]);
  return values;
}

}  // namespace bicert::model

// How large the rounding errors in the outputs of a tape typically are.
//
// Every input and every operation errs by about one unit in its last place, and independent errors
// add in squares. This is an estimate that steers the precision; it bounds and proves nothing.
#pragma once

#include <vector>

#include "model/tape.hpp"
#include "solve/newton/scalars.hpp"

namespace bicert::solver {

template <class T>
class RoundingErrors {
 public:
  explicit RoundingErrors(const model::Tape& tape)
      : tape_(tape), variances_(tape.first_result_slot() + tape.instructions().size()) {}

  /// From the slots of an evaluator that has just run.
  void estimate(const std::vector<T>& slots) {
    const std::size_t inputs = tape_.first_result_slot();
    for (std::size_t i = 0; i < slots.size(); ++i) {
      variances_[i] = slots[i] * slots[i];
      if (i >= inputs)
        variances_[i] += inherited(tape_.instructions()[i - inputs], slots, slots[i]);
    }
  }

  /// The square of the error in an output, in units of epsilon.
  const T& variance(std::size_t output) const { return variances_[tape_.outputs()[output]]; }

 private:
  using Code = model::Tape::Code;
  using Ops = numeric::Scalar<T>;

  T inherited(const model::Tape::Instruction& step, const std::vector<T>& s,
              const T& result) const {
    const auto& v = variances_;
    const auto [code, function, a, b, c] = step;
    const auto binary = static_cast<numeric::Binary>(function);
    const auto unary = static_cast<numeric::Unary>(function);
    const auto nudged = [&](std::uint32_t i) {
      return T(s[i] + Arithmetic<T>::epsilon() * square_root(v[i]));
    };
    const auto change_to = [&](const T& other) {
      const T change = (other - result) / Arithmetic<T>::epsilon();
      return is_finite(change) ? T(change * change) : T(0);
    };
    switch (code) {
      case Code::add:
      case Code::subtract:
        return v[a] + v[b];
      case Code::multiply:
      case Code::multiply_add:
        return v[a] * s[b] * s[b] + v[b] * s[a] * s[a] + (code == Code::multiply ? T(0) : v[c]);
      case Code::square:
      case Code::integer_power:
        return change_to(Ops::integer_power(nudged(a), static_cast<int>(b)));
      case Code::unary:
        return unary == numeric::Unary::sign ? T(0) : change_to(Ops::apply(unary, nudged(a)));
      case Code::binary:
        return change_to(Ops::apply(binary, nudged(a), s[b])) +
               change_to(Ops::apply(binary, s[a], nudged(b)));
      case Code::pi:
        break;
    }
    return T(0);
  }

  const model::Tape& tape_;
  std::vector<T> variances_;
};

}  // namespace bicert::solver

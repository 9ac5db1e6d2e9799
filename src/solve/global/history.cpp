#include "solve/global/history.hpp"

#include <cmath>

namespace bicert::solver::global {

double History::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void History::note(std::string_view stage, double best, double bound) {
  constexpr std::size_t max_states = 400;  // about one for each pixel of a chart
  const Progress& state = last_.emplace(
      Progress{stage, seconds(), std::isfinite(best) ? std::optional(best) : std::nullopt, bound});
  if (report_) report_(state);
  if (!states_.empty() && states_.back().best == state.best &&
      (states_.back().bound == bound || state.seconds < states_.back().seconds + spacing_)) {
    return;
  }
  states_.push_back(state);
  if (states_.size() < max_states) return;
  for (std::size_t i = 0; i < max_states / 2; ++i) states_[i] = states_[2 * i];
  states_.resize(max_states / 2);
  spacing_ = 2 * state.seconds / max_states;
}

std::vector<Progress> History::states() const {
  std::vector<Progress> all = states_;
  if (last_ && (all.empty() || all.back().seconds < last_->seconds)) all.push_back(*last_);
  return all;
}

}  // namespace bicert::solver::global

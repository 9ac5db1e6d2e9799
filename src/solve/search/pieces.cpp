#include "solve/search/pieces.hpp"

#include <set>

#include "solve/nlp/tolerances.hpp"
#include "solve/search/whole_numbers.hpp"

namespace bicert::solver::search {

Piece Piece::of(const Reply& reply) {
  Piece piece{{}, reply.point};
  piece.unknowns.insert(piece.unknowns.end(), reply.multipliers.begin(), reply.multipliers.end());
  for (std::size_t j = 0; j < reply.active.size(); ++j) {
    piece.sides.push_back(reply.active[j] && reply.multipliers[j] != 0 ? Side::active
                                                                       : Side::inactive);
  }
  return piece;
}

/// Selects the solver, and switches on G and g alone.
void Pieces::prepare(bool with_cuts) {
  const Program& program = model_.kkt(with_cuts);
  std::unique_ptr<LocalSolver>& solver = solvers_[with_cuts ? 1 : 0];
  if (!solver) solver = std::make_unique<LocalSolver>(program);
  last_ = solver.get();
  senses_.assign(program.rows, Sense::off);
  for (std::size_t i = 0; i < model_.p; ++i) {
    senses_[i] = model_.problem.leader.rows[i].equality ? Sense::zero : Sense::at_most_zero;
  }
  std::ranges::copy(model_.follower_senses, senses_.data() + model_.p);
}

Ending Pieces::relax(Vector& point, bool minimize, Budget& budget) {
  const KktModel& l = model_;
  prepare(false);
  for (std::size_t j = 0; j < l.q; ++j) {
    const Sense sign = l.follower_senses[j] == Sense::zero ? Sense::off : Sense::at_most_zero;
    senses_[l.p + l.q + j] = l.problem.uses_duals ? sign : Sense::zero;
  }
  point.resize(l.n + l.m + l.q + 1);
  Ending ending = Ending::undefined;
  const bool whole = dive(l.integers, {}, point, [&](Vector& trial, const Indices& held) {
    const Vector before = trial;
    ending = last_->minimize(trial, senses_, budget, minimize ? 1 : 0, held);
    const double cost = minimize ? last_->objective() : distance(before, trial);
    return has_point(ending) ? std::optional(cost) : std::nullopt;
  });
  if (whole != has_point(ending)) ending = whole ? Ending::feasible : Ending::infeasible;
  point.resize(l.n + l.m);
  return ending;
}

Ending Pieces::solve(Piece& piece, std::span<const Reply> rivals, Budget& budget) {
  const KktModel& l = model_;
  prepare(!rivals.empty());
  for (std::size_t j = 0; j < l.q; ++j) {
    if (l.follower_senses[j] == Sense::zero) continue;
    if (piece.sides[j] == Side::active) senses_[l.p + j] = Sense::zero;
    senses_[l.p + l.q + j] = piece.sides[j] == Side::inactive ? Sense::zero : Sense::at_most_zero;
  }
  std::fill_n(senses_.data() + l.p + 2 * l.q, l.m, Sense::zero);
  std::fill_n(senses_.data() + first_cut(), rivals.size(), Sense::at_most_zero);
  Vector& point = piece.unknowns;
  for (std::size_t k = 0; k < KktModel::cut_slots && !rivals.empty(); ++k) {
    const Reply& rival = rivals[k % rivals.size()];
    point.insert(point.end(), rival.point.data() + l.n, rival.point.data() + l.n + l.m);
    point.insert(point.end(), rival.multipliers.begin(), rival.multipliers.end());
  }
  point.push_back(piece.abnormal ? 0 : 1);
  if (piece.abnormal) senses_[first_cut() - 1] = Sense::zero;
  if (!piece.held) l.round_integers(point);
  const Ending ending =
      last_->minimize(point, senses_, budget, 1, piece.held ? *piece.held : l.integers);
  point.resize(l.n + l.m + l.q);
  piece.value = last_->objective();

  return ending;
}

double Pieces::slack(std::size_t j) const {
  return row(j) >= 0 ? 0 : -row(j) / last_->row_slope(model_.p + j);
}

/// The rows with g_j = w_j = 0 whose equation keeps F from falling, the strongest first.
std::vector<std::size_t> Pieces::promising_switches(const Piece& piece) const {
  const KktModel& l = model_;
  std::vector<std::pair<double, std::size_t>> pulls;
  for (std::size_t j = 0; j < l.q; ++j) {
    if (l.follower_senses[j] == Sense::zero) continue;
    if (slack(j) > resolution || piece.unknowns[l.n + l.m + j] > tolerance * l.follower_unit)
      continue;
    const std::size_t equation = piece.sides[j] == Side::active ? l.p + j : l.p + l.q + j;
    const double pull = last_->multiplier(equation) * last_->row_slope(equation);
    if (pull < -accuracy * last_->objective_slope()) pulls.emplace_back(pull, j);
  }
  std::ranges::sort(pulls);
  std::vector<std::size_t> rows;
  rows.reserve(pulls.size());
  for (const auto& [pull, j] : pulls) rows.push_back(j);
  return rows;
}

Ending Pieces::walk(Piece& piece, std::span<const Reply> rivals, Budget& budget) {
  Ending ending = solve(piece, rivals, budget);
  std::set<std::vector<Side>> visited{piece.sides};
  // At a degenerate point a switch may only change the multipliers, so a few may fail to pay.
  constexpr int max_idle_switches = 4;
  for (int idle = 0; has_point(ending) && idle < max_idle_switches && !budget.spent();) {
    const std::vector<std::size_t> switches = promising_switches(piece);
    if (switches.empty()) break;
    Piece next = piece;
    for (const std::size_t j : std::span(switches).first(idle % 2 == 1 ? 1 : switches.size())) {
      next.sides[j] = other(next.sides[j]);
    }
    if (!visited.insert(next.sides).second) {
      ++idle;
      continue;
    }
    const Ending next_ending = solve(next, rivals, budget);
    const double noise = tolerance * (std::abs(piece.value) + last_->objective_slope());
    if (next_ending != Ending::unbounded &&
        (!has_point(next_ending) || next.value > piece.value + noise)) {
      break;
    }
    idle = next.value < piece.value - noise ? 0 : idle + 1;
    piece = std::move(next);
    ending = next_ending;
  }
  return ending;
}

}  // namespace bicert::solver::search

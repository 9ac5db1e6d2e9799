#include "solve/follower/linear_pieces.hpp"

#include <cmath>

#include "verify/tree/statement.hpp"

namespace bicert::solver {
namespace {

using namespace bnb;

/// At a degenerate vertex a crossing may only change the multipliers, so a few may fail to pay.
constexpr int max_idle_crossings = 2;
constexpr int max_crossings = 50;

}  // namespace

LinearPieces::LinearPieces(Context& context)
    : at_(context),
      relaxation_(context.relaxation),
      program_(program_of(relaxation_)),
      held_(relaxation_.pairs.size()) {
  for (int j = 0;
       j < relaxation_.unknowns && relaxation_.unknown_of(j) < at_.study.node->problem().n(); ++j)
    leader_.push_back(j);
  // The node's basis is near a reply's. Without its cuts it has columns to spare, which drop out.
  program_.set_basis({at_.lp.program().basis().columns, at_.lp.program().basis().rows});
}

bool LinearPieces::solve(bool primal) {
  return solve_counted(program_, primal, at_.domain.work, at_.deadline) == lp::Outcome::optimal;
}

void LinearPieces::restore(int column) {
  const bool is_free = column >= relaxation_.unknowns || column == relaxation_.target ||
                       relaxation_.is_defined[column];
  program_.set_bounds(column, is_free ? -infinity : relaxation_.lower[column],
                      is_free ? infinity : relaxation_.upper[column]);
}

void LinearPieces::hold(int k, bool zero) {
  const Relaxation::Fact& fact = relaxation_.facts[k];
  const double end = -fact.form.constant;
  if (fact.row >= 0) return program_.set_row_bounds(fact.row, end, zero ? end : infinity);
  const auto [column, slope] = fact.form.entries[0];
  zero ? program_.set_bounds(column, end / slope, end / slope) : restore(column);
}

double LinearPieces::value(int k) const {
  return relaxation_.facts[k].form.at(program_.solution());
}

void LinearPieces::free_the_leader(bool is_free) {
  const tree::Statement& stated = *at_.study.node->statement();
  for (const int k : relaxation_.rows) {
    const Relaxation::Fact& fact = relaxation_.facts[k];
    if (fact.index <= stated.objective || fact.index >= stated.first_row) continue;
    is_free ? program_.set_row_bounds(fact.row, -infinity, infinity)
            : hold(k, fact.sign == Sign::zero);
  }
}

bool LinearPieces::find_reply(std::span<const double> start) {
  for (int column = 0; column < relaxation_.columns(); ++column) {
    restore(column);
    program_.set_cost(column, 0);
  }
  for (const Relaxation::Pair& pair : relaxation_.pairs) {
    for (const int k : pair.members) hold(k, false);
  }
  for (const int j : leader_) {
    const double entry = std::clamp(relaxation_.is_integer[j] ? std::round(start[j]) : start[j],
                                    relaxation_.lower[j], relaxation_.upper[j]);
    program_.set_bounds(j, entry, entry);
  }
  free_the_leader(true);
  bool is_found = solve(false);
  // The gap's slope at any feasible point is the gap itself, but for a constant.
  std::vector<double> costs(relaxation_.columns());
  for (const Relaxation::Pair& pair :
       is_found ? std::span(relaxation_.pairs) : std::span<const Relaxation::Pair>()) {
    const auto [a, b] = pair.members;
    const double scale = relaxation_.facts[a].scale * relaxation_.facts[b].scale;
    for (const auto& [own, other] : {std::pair(a, b), std::pair(b, a)}) {
      const double weight = std::max(value(other), 0.0) / scale;
      for (const auto& [column, slope] : relaxation_.facts[own].form.entries)
        costs[column] += weight * slope;
    }
  }
  for (int column = 0; column < relaxation_.columns(); ++column)
    program_.set_cost(column, costs[column]);
  is_found = is_found && solve(true);

  free_the_leader(false);
  for (int column = 0; column < relaxation_.columns(); ++column) program_.set_cost(column, 0);
  for (const int j : leader_) restore(j);
  program_.set_cost(relaxation_.target, 1);
  return is_found;
}

/// Fixes one fractional integer at a time, at the nearer whole number if that is feasible.
bool LinearPieces::make_whole() {
  for (;;) {
    const auto distance = [&](int j) {
      return relaxation_.is_integer[j] ? fractionality(program_.solution()[j]) : 0;
    };
    const auto worst = std::ranges::max_element(leader_, {}, distance);
    if (worst == leader_.end() || distance(*worst) <= least_violation) return true;
    const double entry = program_.solution()[*worst], nearer = std::round(entry);
    const auto try_at = [&](double whole) {
      program_.set_bounds(*worst, whole, whole);
      return solve(false);
    };
    if (!try_at(nearer) && !try_at(nearer + (entry > nearer ? 1 : -1))) return false;
  }
}

/// Where both members of a pair are zero and the held one keeps F up, holds the other instead.
bool LinearPieces::cross() {
  std::vector<std::size_t> crossed;
  for (std::size_t p = 0; p < held_.size(); ++p) {
    const std::array<int, 2>& members = relaxation_.pairs[p].members;
    const Relaxation::Fact& fact = relaxation_.facts[members[held_[p]]];
    const double pull = fact.row >= 0 ? program_.dual(fact.row)
                                      : program_.reduced_cost(fact.form.entries[0].column) *
                                            fact.form.entries[0].value;
    if (pull < -least_violation && value(members[1 - held_[p]]) <= least_violation)
      crossed.push_back(p);
  }
  for (const std::size_t p : crossed) hold(relaxation_.pairs[p].members[held_[p]], false);
  for (const std::size_t p : crossed) held_[p] = 1 - held_[p];
  for (std::size_t p = 0; p < held_.size(); ++p) hold(relaxation_.pairs[p].members[held_[p]], true);
  return !crossed.empty();
}

std::optional<std::vector<double>> LinearPieces::descend(std::span<const double> start) {
  if (!find_reply(start)) return std::nullopt;
  for (std::size_t p = 0; p < held_.size(); ++p) {
    const auto [a, b] = relaxation_.pairs[p].members;
    held_[p] = value(a) <= std::max(value(b), least_violation) ? 0 : 1;
  }
  for (std::size_t p = 0; p < held_.size(); ++p) hold(relaxation_.pairs[p].members[held_[p]], true);
  if (!solve(true)) return std::nullopt;
  for (int crossing = 0, idle = 0; crossing < max_crossings && idle < max_idle_crossings;
       ++crossing) {
    const double before = program_.value();
    if (!cross()) break;
    if (!solve(true)) return std::nullopt;
    idle = program_.value() < before - least_violation * std::abs(before) ? 0 : idle + 1;
  }
  if (!make_whole()) return std::nullopt;
  return std::vector<double>(program_.solution().begin(), program_.solution().end());
}

}  // namespace bicert::solver

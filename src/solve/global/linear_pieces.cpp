#include "solve/global/linear_pieces.hpp"

#include <cmath>

#include "solve/global/cuts.hpp"
#include "solve/global/program.hpp"

namespace bicert::solver::global {
namespace {

/// At a degenerate vertex a crossing may only change the multipliers, so a few may fail to pay.
constexpr int max_idle_crossings = 2;
constexpr int max_crossings = 50;

}  // namespace

LinearPieces::LinearPieces(const Root& root, std::span<const Interval> box, Work& work,
                           const numeric::Deadline& deadline)
    : root_(root),
      relaxation_(root.relaxation),
      box_(box),
      work_(work),
      deadline_(deadline),
      program_(program_of(root.node, root.relaxation)),
      held_(root.node.pairs().size()) {}

bool LinearPieces::solve(bool primal) {
  return solve_counted(program_, primal, infinity, work_, deadline_) == lp::Outcome::optimal;
}

void LinearPieces::restore(int column) {
  const bool is_free =
      column >= relaxation_.unknowns || column == static_cast<int>(root_.node.objective());
  program_.set_bounds(column, is_free ? -infinity : box_[column].lower(),
                      is_free ? infinity : box_[column].upper());
}

void LinearPieces::hold(std::size_t k, bool zero) {
  const auto& [form, scale, row] = relaxation_.facts[k];
  if (row >= 0)
    return program_.set_row_bounds(row, -form.constant, zero ? -form.constant : infinity);
  const auto [column, slope] = form.entries[0];
  zero ? program_.set_bounds(column, -form.constant / slope, -form.constant / slope)
       : restore(column);
}

double LinearPieces::value(std::size_t k) const {
  return relaxation_.facts[k].form.at(program_.solution());
}

bool LinearPieces::find_reply(std::span<const double> x) {
  const tree::Node& node = root_.node;
  for (int column = 0; column < relaxation_.columns(); ++column) {
    restore(column);
    program_.set_cost(column, 0);
  }
  for (const tree::Pair& pair : node.pairs()) {
    for (const std::size_t k : pair) hold(k, false);
  }
  for (int v = 0; v < std::ssize(x); ++v) {
    const double entry =
        std::clamp(node.is_integer(v) ? std::round(x[v]) : x[v], box_[v].lower(), box_[v].upper());
    program_.set_bounds(v, entry, entry);
  }
  for (const std::size_t k : root_.leader_rows) {
    if (relaxation_.facts[k].row >= 0)
      program_.set_row_bounds(relaxation_.facts[k].row, -infinity, infinity);
  }
  bool found = solve(false);
  // The gap's slope at any feasible point is the gap itself, but for a constant.
  std::vector<double> costs(relaxation_.columns());
  for (const auto& [a, b] : found ? node.pairs() : std::vector<tree::Pair>()) {
    const double scale = relaxation_.facts[a].scale * relaxation_.facts[b].scale;
    for (const auto& [own, other] : {std::pair(a, b), std::pair(b, a)}) {
      const double weight = std::max(value(other), 0.0) / scale;
      for (const auto& [column, slope] : relaxation_.facts[own].form.entries)
        costs[column] += weight * slope;
    }
  }
  for (int column = 0; column < relaxation_.columns(); ++column)
    program_.set_cost(column, costs[column]);
  found = found && solve(true);

  for (const std::size_t k : root_.leader_rows) {
    if (relaxation_.facts[k].row >= 0) hold(k, node.facts()[k].sign == Sign::zero);
  }
  for (int column = 0; column < relaxation_.columns(); ++column) program_.set_cost(column, 0);
  for (int v = 0; v < std::ssize(x); ++v) restore(v);
  program_.set_cost(static_cast<int>(node.objective()), 1);
  return found;
}

/// Fixes one fractional integer at a time, at the nearer whole number if that is feasible.
bool LinearPieces::make_whole() {
  for (;;) {
    int worst = -1;
    double largest = least_violation;
    for (int v = 0; v < static_cast<int>(root_.node.problem().n()); ++v) {
      const double off = std::abs(program_.solution()[v] - std::round(program_.solution()[v]));
      if (root_.node.is_integer(v) && off > largest) std::tie(worst, largest) = std::pair(v, off);
    }
    if (worst < 0) return true;
    const double entry = program_.solution()[worst], nearer = std::round(entry);
    const auto try_at = [&](double whole) {
      program_.set_bounds(worst, whole, whole);
      return solve(false);
    };
    if (!try_at(nearer) && !try_at(nearer + (entry > nearer ? 1 : -1))) return false;
  }
}

/// Where both members of a pair are zero and the held one keeps F up, holds the other instead.
bool LinearPieces::cross() {
  std::vector<std::size_t> crossed;
  for (std::size_t p = 0; p < held_.size(); ++p) {
    const tree::Pair& pair = root_.node.pairs()[p];
    const auto& [form, scale, row] = relaxation_.facts[pair[held_[p]]];
    const double pull =
        row >= 0 ? program_.duals()[row]
                 : program_.reduced_costs()[form.entries[0].column] * form.entries[0].value;
    if (pull < -least_violation && value(pair[1 - held_[p]]) <= least_violation)
      crossed.push_back(p);
  }
  for (const std::size_t p : crossed) hold(root_.node.pairs()[p][held_[p]], false);
  for (const std::size_t p : crossed) held_[p] = 1 - held_[p];
  for (std::size_t p = 0; p < held_.size(); ++p) hold(root_.node.pairs()[p][held_[p]], true);
  return !crossed.empty();
}

std::optional<std::vector<double>> LinearPieces::descend(std::span<const double> x) {
  if (!find_reply(x)) return std::nullopt;
  for (std::size_t p = 0; p < held_.size(); ++p) {
    const auto [a, b] = root_.node.pairs()[p];
    held_[p] = value(a) <= std::max(value(b), least_violation) ? 0 : 1;
  }
  for (std::size_t p = 0; p < held_.size(); ++p) hold(root_.node.pairs()[p][held_[p]], true);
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

}  // namespace bicert::solver::global

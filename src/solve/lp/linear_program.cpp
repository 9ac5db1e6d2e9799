#include "solve/lp/linear_program.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bicert::solver::lp {
namespace {

/// A bound past this size leaves no digits for the others. Leaving it out only relaxes the program.
constexpr double largest_number = 1e20;
/// Entries that span no more than this are left unscaled, so the tolerance keeps its meaning.
constexpr double harmless_span = 1e4;
/// Geometric scaling has settled after a few passes.
constexpr int scaling_passes = 4;
constexpr double largest_scale = 0x1p40;

double lower_of(double bound) {
  return bound > -largest_number ? std::min(bound, largest_number) : -infinity;
}
double upper_of(double bound) { return -lower_of(-bound); }

double power_of_two_near(double value) {
  return std::isnormal(value) ? std::ldexp(1.0, std::ilogb(value * M_SQRT2)) : 1;
}

bool counts(const Entry& entry) { return std::isnormal(entry.value); }

/// A row's variable is its negative value.
Place mirrored(Place place) {
  return place == Place::lower ? Place::upper : place == Place::upper ? Place::lower : place;
}

}  // namespace

void LinearProgram::add_columns(int count) {
  const auto insert = [&, place = columns()](auto& list, const auto& value) {
    list.insert(list.begin() + place, count, value);
  };
  Simplex::Iterate& at = simplex_.at;
  for (auto* values : {&simplex_.cost, &at.x, &at.reduced_costs, &solution_}) insert(*values, 0.0);
  for (auto* values : {&at.edge_weights, &scales_}) insert(*values, 1.0);
  insert(simplex_.lower, -infinity);
  insert(simplex_.upper, infinity);
  insert(simplex_.columns, std::vector<Entry>());
  insert(at.places, Place::free);
  simplex_.has_factor = false;
}

void LinearProgram::choose_scales(std::span<const Row> rows) {
  std::vector<double> scales(columns(), 1);
  for (int pass = 0; pass < scaling_passes; ++pass) {
    std::vector<double> least(columns(), infinity), greatest(columns(), 0);
    double span = 1;
    for (const Row& row : rows) {
      double low = infinity, high = 0;
      for (const Entry& entry : row.entries) {
        if (!counts(entry)) continue;
        low = std::min(low, std::abs(entry.value) * scales[entry.column]);
        high = std::max(high, std::abs(entry.value) * scales[entry.column]);
      }
      span = std::max(span, high / low);
      for (const Entry& entry : row.entries) {
        if (!counts(entry)) continue;
        const double size = std::abs(entry.value) / (std::sqrt(low) * std::sqrt(high));
        least[entry.column] = std::min(least[entry.column], size);
        greatest[entry.column] = std::max(greatest[entry.column], size);
      }
    }
    if (pass == 0 && span <= harmless_span) return;
    for (int j = 0; j < columns(); ++j) {
      scales[j] = std::clamp(power_of_two_near(1 / std::sqrt(least[j] * greatest[j])),
                             1 / largest_scale, largest_scale);
    }
  }
  for (int j = 0; j < columns(); ++j) {
    simplex_.lower[j] /= scales[j];
    simplex_.upper[j] /= scales[j];
    simplex_.cost[j] *= scales[j];
  }
  scales_ = std::move(scales);
}

void LinearProgram::append_to_columns(int first_row) {
  for (int i = first_row; i < rows(); ++i) {
    for (const auto& [j, value] : simplex_.rows[i]) simplex_.columns[j].push_back({i, value});
    simplex_.work += 4 * static_cast<double>(simplex_.rows[i].size());
  }
  simplex_.has_factor = false;
}

void LinearProgram::add_rows(std::span<const Row> rows) {
  if (!std::exchange(has_scales_, true)) choose_scales(rows);
  if (rows.empty()) return;
  const int first = this->rows();
  for (const Row& row : rows) {
    std::vector<Entry>& entries = simplex_.rows.emplace_back();
    entries.reserve(row.entries.size());
    double largest = 0;
    for (const Entry& entry : row.entries) {
      if (!counts(entry)) continue;
      entries.push_back({entry.column, entry.value * scales_[entry.column]});
      largest = std::max(largest, std::abs(entries.back().value));
    }
    row_scales_.push_back(1 / power_of_two_near(largest));
    for (Entry& entry : entries) entry.value *= row_scales_.back();
    Simplex::Iterate& at = simplex_.at;
    for (auto* values :
         {&simplex_.cost, &simplex_.lower, &simplex_.upper, &at.x, &at.reduced_costs}) {
      values->push_back(0);
    }
    at.edge_weights.push_back(1);
    at.places.push_back(Place::basic);
    set_row_bounds(this->rows() - 1, row.lower, row.upper);
  }
  append_to_columns(first);
}

void LinearProgram::remove_rows(std::span<const int> rows) {
  if (rows.empty()) return;
  for (int i = this->rows(); i-- > rows[0];) {
    for (const Entry& entry : simplex_.rows[i]) simplex_.columns[entry.column].pop_back();
  }
  const auto close_up = [&](auto& list, std::size_t offset) {
    std::size_t kept = offset + rows[0], next = 0;
    for (std::size_t i = kept; i < list.size(); ++i) {
      const bool goes = next < rows.size() && offset + rows[next] == i;
      if (goes) ++next;
      if (!goes) list[kept++] = std::move(list[i]);
    }
    list.resize(kept);
  };
  Simplex::Iterate& at = simplex_.at;
  for (auto* values : {&simplex_.cost, &simplex_.lower, &simplex_.upper, &at.x, &at.reduced_costs,
                       &at.edge_weights}) {
    close_up(*values, columns());
  }
  close_up(at.places, columns());
  close_up(simplex_.rows, 0);
  close_up(row_scales_, 0);
  append_to_columns(rows[0]);
}

void LinearProgram::set_cost(int column, double cost) {
  const double scaled =
      std::isnan(cost) ? 0 : std::clamp(cost, -largest_number, largest_number) * scales_[column];
  if (std::exchange(simplex_.cost[column], scaled) != scaled) simplex_.at.has_duals = false;
}

void LinearProgram::set_bounds(int column, double lower, double upper) {
  simplex_.lower[column] = lower_of(lower) / scales_[column];
  simplex_.upper[column] = upper_of(upper) / scales_[column];
}

void LinearProgram::set_row_bounds(int row, double lower, double upper) {
  simplex_.lower[columns() + row] = lower_of(-upper * row_scales_[row]);
  simplex_.upper[columns() + row] = upper_of(-lower * row_scales_[row]);
}

Place LinearProgram::row_place(int row) const {
  return mirrored(simplex_.at.places[columns() + row]);
}

Basis LinearProgram::basis() const {
  const Simplex::Iterate& at = simplex_.at;
  Basis basis{{at.places.begin(), at.places.begin() + columns()}, std::vector<Place>(rows())};
  for (int i = 0; i < rows(); ++i) basis.rows[i] = row_place(i);
  basis.edge_weights.reserve(rows());
  for (std::size_t j = 0; j < at.places.size(); ++j) {
    if (at.places[j] == Place::basic)
      basis.edge_weights.push_back(static_cast<float>(at.edge_weights[j]));
  }
  return basis;
}

void LinearProgram::set_basis(const Basis& basis) {
  Simplex::Iterate& at = simplex_.at;
  const std::size_t size = columns() + rows();
  at.places.resize(size);
  for (int j = 0; j < columns(); ++j) {
    at.places[j] = j < std::ssize(basis.columns) ? basis.columns[j] : Place::lower;
  }
  for (int i = 0; i < rows(); ++i) {
    at.places[columns() + i] = i < std::ssize(basis.rows) ? mirrored(basis.rows[i]) : Place::basic;
  }
  at.x.assign(size, 0);
  at.reduced_costs.assign(size, 0);
  at.edge_weights.assign(size, 1);
  for (std::size_t j = 0, next = 0; j < size && next < basis.edge_weights.size(); ++j) {
    if (at.places[j] == Place::basic) at.edge_weights[j] = basis.edge_weights[next++];
  }
  simplex_.has_factor = false;
}

Outcome LinearProgram::run(bool primal, const Limits& limits) {
  const Outcome outcome = simplex_.solve(primal, limits);
  for (int j = 0; j < columns(); ++j) solution_[j] = simplex_.at.x[j] * scales_[j];
  value_ = simplex_.value();
  const bool is_finite = std::ranges::all_of(solution_, [](double x) { return std::isfinite(x); });
  if (is_finite) return outcome;
  std::ranges::fill(solution_, 0);
  set_basis({});
  return Outcome::unfinished;
}

Outcome LinearProgram::solve(int max_pivots, const numeric::Deadline& deadline, double max_value) {
  return run(false, {max_pivots, deadline, max_value});
}

Outcome LinearProgram::solve_primal(int max_pivots, const numeric::Deadline& deadline) {
  return run(true, {max_pivots, deadline});
}

double LinearProgram::probe(int max_pivots, double max_value) {
  if (!simplex_.has_factor) simplex_.factorize();
  before_probe_ = simplex_.at;
  const std::size_t exchanges = simplex_.factor.exchanges();
  simplex_.keeps_factor = true;
  const Outcome outcome = simplex_.solve(false, {max_pivots, {}, max_value});
  const double reached = outcome == Outcome::infeasible ? infinity : simplex_.value();
  simplex_.keeps_factor = false;
  simplex_.factor.truncate(exchanges);
  std::swap(simplex_.at, before_probe_);
  return std::isnan(reached) ? value_ : reached;
}

double LinearProgram::dual(int row) const {
  return -simplex_.at.reduced_costs[columns() + row] * row_scales_[row];
}

std::vector<double> LinearProgram::duals() const {
  std::vector<double> weights(rows());
  for (int i = 0; i < rows(); ++i) weights[i] = dual(i);
  return weights;
}

double LinearProgram::reduced_cost(int column) const {
  return simplex_.at.reduced_costs[column] / scales_[column];
}

std::vector<double> LinearProgram::farkas_proof() const {
  std::vector<double> weights = simplex_.farkas;
  for (std::size_t i = 0; i < weights.size(); ++i) weights[i] *= row_scales_[i];
  return weights;
}

std::vector<double> LinearProgram::represent(std::span<const Entry> form) {
  if (!simplex_.has_factor) simplex_.factorize();
  std::vector<double> dense(columns() + rows()), weights(rows());
  for (const auto& [j, value] : form) dense[j] += value * scales_[j];
  for (int i = 0; i < rows(); ++i) weights[i] = dense[simplex_.at.basic[i]];
  simplex_.factor.solve_transposed(weights);
  for (int i = 0; i < rows(); ++i) {
    weights[i] = row_place(i) == Place::basic ? 0 : weights[i] * row_scales_[i];
  }
  simplex_.work += static_cast<double>(dense.size() + simplex_.factor.factor_size());
  return weights;
}

double LinearProgram::take_work() { return std::exchange(simplex_.work, 0); }

}  // namespace bicert::solver::lp

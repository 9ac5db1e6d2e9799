#include "solve/global/reply_cuts.hpp"

#include <cmath>

#include "model/input_error.hpp"
#include "solve/global/cuts.hpp"
#include "verify/tree/follower.hpp"
#include "verify/tree/lines.hpp"

namespace bicert::solver::global {
namespace {

/// At a minimizer an error in z costs its square, so this one is lost in the simplex tolerance.
constexpr double reply_accuracy = 1e-6;
/// Each move goes this much farther than a linear model asks, since the rows may curve.
constexpr double overshoot = 1.25;
constexpr int max_moves = 6;
constexpr double work_per_row = 5000;

class ReplyCut {
 public:
  ReplyCut(Position& position, std::span<const double> solution, std::vector<double> z)
      : at_(position),
        node_(position.node),
        algebra_(node_.algebra),
        problem_(node_.problem()),
        solution_(solution),
        z_(std::move(z)) {}

  std::shared_ptr<const Cut> find() {
    const std::optional<Form> objective = at_.relaxation.form_of(node_.follower->objective);
    if (!objective || !(value_of(node_.follower->objective, z_) < objective->at(solution_)))
      return {};
    // With fewer rows followed, z may stay inside the others on a wider box.
    for (const bool follows_inequalities : {true, false}) {
      if (auto cut = attempt(z_, follows_inequalities)) return cut;
    }
    return nullptr;
  }

 private:
  const Polynomial& slack(std::size_t j) const {
    return node_.facts()[node_.follower->rows[j]].value;
  }

  /// At the solution's x and the given y.
  double value_of(const Polynomial& p, const std::vector<double>& y) const {
    std::vector<double> values(solution_.begin(), solution_.begin() + at_.relaxation.unknowns);
    std::ranges::copy(y, values.begin() + static_cast<long>(problem_.n()));
    const auto evaluate = [&](const Polynomial& q) {
      double sum = 0;
      for (const auto& [monomial, coefficient] : q) {
        double product = coefficient.get_d();
        for (const Unknown v : algebra_.factors(monomial)) product *= values[v];
        sum += product;
      }
      return sum;
    };
    for (Unknown v = node_.objective() + 1; v < node_.size(); ++v) {
      if (node_.definition(v).is_sum()) values[v] = evaluate(node_.definition(v).sum);
    }
    return evaluate(p);
  }

  std::shared_ptr<const Cut> attempt(std::vector<double> z, bool follows_inequalities) {
    const std::vector<std::pair<std::size_t, Polynomial>> followed =
        solve_rows(z, follows_inequalities);
    for (int move = 0; move < max_moves; ++move) {
      at_.work.all += work_per_row * static_cast<double>(problem_.q() + 1);
      const std::vector<Polynomial> reply = reply_from(z, followed, move == 0);
      const std::vector<Polynomial> rows = tree::follower_at(node_, reply);
      bool holds = true;
      for (std::size_t j = 0; j < problem_.q(); ++j) {
        if (tree::keeps_row(node_, j, rows[j])) continue;
        holds = false;
        const double lowest =
            node_.extreme(rows[j], Side::lower).to_double(numeric::Rounding::down);
        if (problem_.g()[j].equality || !move_inside(z, j, -lowest)) return nullptr;
      }
      if (!holds) continue;
      std::string text;
      for (const Polynomial& entry : reply)
        text += (text.empty() ? "r" : ";") + text_of(algebra_, entry);
      auto cut = cut_from(at_, std::move(text));
      return cut && cut->form.at(solution_) < -least_violation ? cut : nullptr;
    }
    return nullptr;
  }

  /// Entries of y as polynomials in x and the later entries, from the active rows that are affine
  /// in y with constant coefficients.
  std::vector<std::pair<std::size_t, Polynomial>> solve_rows(const std::vector<double>& z,
                                                             bool with_inequalities) {
    std::vector<std::pair<std::size_t, Polynomial>> solved;
    for (const bool equalities : {true, false}) {
      for (std::size_t j = 0; j < problem_.q() && (equalities || with_inequalities); ++j) {
        if (problem_.g()[j].equality != equalities) continue;
        if (!equalities && value_of(slack(j), z) > reply_accuracy) continue;
        Polynomial row = slack(j);
        for (const auto& [k, value] : solved) row = replaced(row, k, value);
        const tree::Term* pivot = pivot_in(row);
        if (pivot == nullptr) continue;
        const Polynomial rest = algebra_.sum(row, {*pivot}, -1);
        solved.emplace_back(algebra_.factors(pivot->monomial)[0] - problem_.n(),
                            scaled(rest, -1 / pivot->coefficient));
      }
    }
    return solved;
  }

  const tree::Term* pivot_in(const Polynomial& row) const {
    const tree::Term* pivot = nullptr;
    for (const tree::Term& term : row) {
      if (!node_.depends_on_y(Polynomial{term})) continue;
      const std::vector<Unknown>& factors = algebra_.factors(term.monomial);
      if (factors.size() > 1 || factors[0] >= problem_.n() + problem_.m()) return nullptr;
      if (pivot == nullptr || abs(term.coefficient) > abs(pivot->coefficient)) pivot = &term;
    }
    return pivot;
  }

  /// With `value` for the linear term in entry k of y.
  Polynomial replaced(const Polynomial& p, std::size_t k, const Polynomial& value) {
    const Polynomial y = algebra_.unknown(problem_.n() + k);
    return algebra_.sum(p, algebra_.sum(value, y, -1), coefficient_of(p, y[0].monomial));
  }

  std::vector<Polynomial> reply_from(
      const std::vector<double>& z, const std::vector<std::pair<std::size_t, Polynomial>>& followed,
      bool simplest) {
    std::vector<Polynomial> reply;
    for (const double entry : z) {
      const double reach = reply_accuracy * reply_accuracy * std::max(1.0, std::abs(entry));
      const double wide = simplest ? reach / reply_accuracy / 64 : reach;
      reply.push_back(tree::constant(numeric::simplest_between(entry - wide, entry + wide)));
    }
    for (auto entry = followed.rbegin(); entry != followed.rend(); ++entry) {
      Polynomial value = entry->second;
      for (std::size_t k = 0; k < z.size(); ++k) value = replaced(value, k, reply[k]);
      reply[entry->first] = std::move(value);
    }
    return reply;
  }

  /// A Newton step that raises the slack of row j by `deficit`.
  bool move_inside(std::vector<double>& z, std::size_t j, double deficit) const {
    std::vector<double> slope(z.size());
    double squares = 0;
    for (std::size_t k = 0; k < z.size(); ++k) {
      std::vector<double> moved = z;
      moved[k] += reply_accuracy;
      slope[k] = (value_of(slack(j), moved) - value_of(slack(j), z)) / reply_accuracy;
      squares += slope[k] * slope[k];
    }
    const double length =
        (overshoot * deficit + least_violation * std::sqrt(squares) / 4) / squares;
    if (!std::isfinite(length)) return false;
    for (std::size_t k = 0; k < z.size(); ++k) z[k] += length * slope[k];
    return std::ranges::all_of(z, [](double entry) { return std::isfinite(2 * entry); });
  }

  Position& at_;
  tree::Node& node_;
  tree::Algebra& algebra_;
  const model::Problem& problem_;
  std::span<const double> solution_;
  std::vector<double> z_;
};

}  // namespace

std::shared_ptr<const Cut> reply_cut(Position& position, std::span<const double> solution,
                                     std::vector<double> z) {
  if (!std::ranges::all_of(z, [](double entry) { return std::isfinite(2 * entry); }))
    return nullptr;
  try {
    return ReplyCut(position, solution, std::move(z)).find();
  } catch (const model::LimitError&) {
    return nullptr;
  }
}

}  // namespace bicert::solver::global

// Branch and bound on the follower's complementarities. It reaches the pieces that no descent does.
#include <limits>
#include <map>

#include "solve/search/explorer.hpp"

namespace bicert::solver::search {

void Explorer::branch(std::size_t max_nodes, Task& task) {
  const Landscape& l = landscape_;
  Piece root{std::vector(l.q, Side::open), l.start};
  root.unknowns.resize(l.n + l.m + l.q);
  std::multimap<double, Piece> waiting;  // by the parent's value
  std::optional<Piece> next = std::move(root);
  const auto cannot_win = [&](double bound) {
    const double best = task.best_value();
    return std::isfinite(best) && bound >= best - 100 * value_tolerance(best);
  };

  for (std::size_t node = 0; node < max_nodes && !task.budget.spent(); ++node) {
    // Dive while a node has children, then go on from the lowest bound.
    if (!next) {
      if (waiting.empty() || cannot_win(waiting.begin()->first)) return;
      next = std::move(waiting.extract(waiting.begin()).mapped());
    }
    Piece piece = std::move(*next);
    next.reset();
    const Vector start = piece.unknowns;
    const Ending ending = pieces_.solve(piece, {}, task.budget);
    const bool unbounded = ending == Ending::unbounded;
    if (!unbounded && (!has_point(ending) || cannot_win(piece.value))) continue;

    std::optional<std::size_t> worst;
    double largest = 0;
    for (std::size_t j = 0; j < l.q; ++j) {
      if (piece.sides[j] != Side::open || l.follower_senses[j] == Sense::zero) continue;
      const double product = -pieces_.row(j) * piece.unknowns[l.n + l.m + j];
      if (pieces_.slack(j) <= 1e-9 || product <= largest) continue;
      largest = product;
      worst = j;
    }
    if (!worst) {
      for (std::size_t j = 0; j < l.q; ++j) {
        if (piece.sides[j] != Side::open) continue;
        piece.sides[j] = piece.unknowns[l.n + l.m + j] > 0 ? Side::active : Side::inactive;
      }
    }
    const Vector point(piece.unknowns.data(), piece.unknowns.data() + l.n + l.m);
    if (unbounded) piece.unknowns = start;
    if (!worst) {
      descend(std::move(piece), {}, task);
      continue;
    }
    // Now and then the follower's own reply gives a point to prune with.
    if (!unbounded && node % 8 == 0) {
      const Replies replies = ask_follower(point, {}, Effort::quick, task);
      if (!replies.found.empty()) descend(Piece::of(replies.found[0]), {}, task);
    }
    piece.sides[*worst] = Side::active;
    waiting.emplace(unbounded ? -std::numeric_limits<double>::infinity() : piece.value, piece);
    piece.sides[*worst] = Side::inactive;
    next = std::move(piece);
  }
}

}  // namespace bicert::solver::search

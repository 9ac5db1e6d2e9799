// The leader's problem over the follower's KKT system, one smooth piece at a time.
//
// A piece decides each complementarity: either the row g_j is zero or its multiplier w_j is. Where
// both are, two pieces meet, and a multiplier of the piece tells whether the other one leads down.
#pragma once

#include "solve/follower/local/multistart.hpp"
#include "solve/search/kkt_model.hpp"

namespace bicert::solver::search {

enum class Side : std::uint8_t {
  open,      ///< g_j <= 0 and w_j >= 0: a relaxation of the two others
  active,    ///< g_j = 0 and w_j >= 0
  inactive,  ///< g_j <= 0 and w_j = 0
};

struct Piece {
  std::vector<Side> sides;
  Vector unknowns;   ///< x, y and w
  double value = 0;  ///< F there
  /// Fritz John points, where f has no weight in the stationarity. Where the follower's set shrinks
  /// to a point or has a cusp, its reply may be one of these and no KKT point.
  bool abnormal = false;

  /// The leader's variables that keep their values. Unless it is set, the integers do.
  std::optional<Indices> held{};

  /// The piece on which a reply lies.
  static Piece of(const Reply& reply);
};

/// The working memory for one thread.
class Pieces {
 public:
  explicit Pieces(const KktModel& compiled) : model_(compiled) {}

  /// Minimizes F on the piece, where y is no worse for the follower than each rival reply.
  Ending solve(Piece& piece, std::span<const Reply> rivals, Budget& budget);

  /// The same, going on to neighbouring pieces while F falls.
  Ending walk(Piece& piece, std::span<const Reply> rivals, Budget& budget);

  /// Moves (x, y) to a point where G and g hold, whatever the follower wants: one nearby, or with
  /// `minimize` the leader's favourite. Its integers are whole, if a dive finds such a point.
  Ending relax(Vector& point, bool minimize, Budget& budget);

  /// After `solve`: -g_j relative to its slope, and g_j itself.
  double slack(std::size_t j) const;
  double row(std::size_t j) const { return last_->row(model_.p + j); }

 private:
  std::size_t first_cut() const { return model_.p + 2 * model_.q + model_.m + 1; }
  void prepare(bool with_cuts);
  std::vector<std::size_t> promising_switches(const Piece& piece) const;

  const KktModel& model_;
  std::unique_ptr<LocalSolver> solvers_[2];
  LocalSolver* last_ = nullptr;
  std::vector<Sense> senses_;
};

inline Side other(Side side) { return side == Side::active ? Side::inactive : Side::active; }

}  // namespace bicert::solver::search

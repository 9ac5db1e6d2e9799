// A convex follower's reply with complementarity replaced by -g_j w_j = mu. It is a smooth function
// of x, and one sparse factorization gives both a Newton step toward it and its derivative.
#pragma once

#include "numeric/linear/sparse_ldl.hpp"
#include "solve/follower/local/multistart.hpp"
#include "solve/search/kkt_model.hpp"

namespace bicert::solver::search {

class SmoothedReply {
 public:
  struct State {
    Vector point;            ///< x and y
    Vector weights, slacks;  ///< by row; an equality has no slack
  };

  explicit SmoothedReply(const KktModel& compiled);

  /// The counted work of one Newton step.
  double step_work() const;
  /// Sets y inside its bounds, near that of `point`, and returns the scale of mu there.
  double start_at(Vector point);
  /// Moves x. The rest follows to first order, as far as it stays inside.
  void move_to(std::span<const double> x);
  /// Newton's method at the present x. False if it fails.
  bool settle(double mu, Budget& budget);
  /// After `settle`: from the gradient of a function of (x, y) to that along the reply.
  Vector reduce(const Vector& gradient) const;
  /// The reply on the active set that the state suggests.
  Reply rounded() const;

  State state;

 private:
  double residual(std::size_t j) const;
  bool evaluate();
  bool factor(Budget& budget);
  /// Takes the step that solves the linear system, with the slacks' own change, and returns its
  /// share.
  double advance(Vector right, const Vector& slack_right);
  bool is_inequality(std::size_t j) const { return model_.follower_senses[j] != Sense::zero; }

  const KktModel& model_;
  const Program& program_;  // the follower's functions, differentiated by x and y
  model::Evaluator<double> values_, derivatives_;
  numeric::SparseLdl factors_;
  Vector gradient_;   // of the Lagrangian, in y
  double error_ = 0;  // of the stationarity and the rows, each relative to its terms
  double scale_ = 1, room_ = 0;
  bool factored_ = false;
};

}  // namespace bicert::solver::search

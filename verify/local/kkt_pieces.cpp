// Each active row of the follower is, at a nearby KKT point, either tight or without a multiplier.
// A node of the search fixes that choice for some rows and leaves the rest relaxed. If the point is
// a minimizer of a node's problem, the node is done; if not, it branches.
#include "verify/local/kkt_pieces.hpp"

#include <algorithm>

#include "verify/follower/multipliers.hpp"
#include "verify/local/relaxation.hpp"

namespace bicert::verifier {
namespace {

using Kind = PieceFinding::Kind;

enum class Choice { relaxed, tight, released };
using Node = std::vector<Choice>;  // one for each active row

constexpr std::size_t max_pieces = 2000;

class PieceSearch {
 public:
  /// `unique` holds the multipliers if LLICQ is proved; else the rows have constant y-gradients.
  PieceSearch(ExactPoint& point, std::vector<PlacedRow> active,
              const std::optional<FollowerMultipliers>& found, bool unique)
      : point_(point),
        active_(std::move(active)),
        relaxation_(point, active_.size()),
        budget_(60'000'000, point.deadline),
        primal_(point.layout.n + point.layout.m),
        unique_(unique) {
    const Columns in_y = Columns::of(point.layout.y, point.layout.m);
    const Expr objective = point.problem.follower.objective;
    cone_ = {{in_y.size, {}}, gradient(point.equations, point.values(), objective, in_y), {}};
    std::vector<Expr> terms{objective};
    for (const PlacedRow& row : active_) {
      const Expr weight = point.graph.variable(point.layout.size() + cone_.free.size());
      terms.push_back(point.graph.multiply(weight, row.value));
      cone_.vectors.rows.push_back(gradient(point.equations, point.values(), row.value, in_y));
      cone_.free.push_back(row.role == Role::equality);
      if (found) known_.push_back(found->weights[row.index]);
    }
    stationarity_ = point.equations.derivatives(point.graph.sum(terms), point.layout.y, in_y.size);
    has_known_ = found.has_value();
    hinted_ = relaxation_.hints_fit && found && found->from_witness;
  }

  KktFinding run() {
    KktFinding result{{Kind::strict, std::nullopt}, 0, relaxation_.cuts, {}};
    Node root;
    for (const bool free : cone_.free) root.push_back(free ? Choice::tight : Choice::relaxed);
    std::vector<Node> waiting{root};
    for (std::size_t visited = 0; !waiting.empty(); ++visited) {
      if (visited == max_pieces || !budget_.spend(static_cast<long>(point_.graph.size()))) {
        return {{}, 0, 0, "the follower's KKT system has too many pieces here"};
      }
      Node node = std::move(waiting.back());
      waiting.pop_back();
      const numeric::ConeSolution multipliers = multipliers_of(node);
      if (multipliers.impossible()) continue;
      if (!multipliers.solved()) return {{}, 0, 0, "the follower's multipliers are not settled"};
      tighten(node, multipliers.weights);
      const PieceFinding finding = examine_node(node, multipliers.weights);
      const auto open = std::ranges::find(node, Choice::relaxed);
      if (finding.is_minimum()) {
        result.finding.kind = std::max(result.finding.kind, finding.kind);
        result.finding.eigenvalue_bound =
            result.pieces++ == 0 ? finding.eigenvalue_bound : std::nullopt;
      } else if (open != node.end()) {
        for (const Choice choice : {Choice::released, Choice::tight}) {
          *open = choice;
          waiting.push_back(node);
        }
      } else {
        return failure(finding, node, multipliers.weights);
      }
    }
    if (result.pieces == 0) return {{}, 0, 0, "the follower has no multipliers"};
    return result;
  }

 private:
  /// Multipliers at the point itself that are zero on the node's released rows.
  numeric::ConeSolution multipliers_of(const Node& node) {
    using Outcome = numeric::ConeSolution::Outcome;
    bool fits = has_known_;
    numeric::ConeProblem cone = cone_;
    for (std::size_t k = 0; k < node.size(); ++k) {
      if (node[k] != Choice::released) continue;
      fits = fits && known_[k].is_zero();
      cone.vectors.rows[k].clear();
    }
    if (fits) return {Outcome::solved, known_};
    numeric::ConeSolution solution = solve_in_cone(cone, budget_);
    for (std::size_t k = 0; solution.solved() && k < node.size(); ++k) {
      if (node[k] == Choice::released) solution.weights[k] = 0;
    }
    return solution;
  }

  /// A row that no multiplier can do without is tight at all nearby points of the node.
  void tighten(Node& node, const std::vector<Real>& weights) {
    for (std::size_t k = 0; k < node.size(); ++k) {
      if (node[k] != Choice::relaxed || !weights[k].is_positive()) continue;
      node[k] = Choice::released;
      node[k] = unique_ || multipliers_of(node).impossible() ? Choice::tight : Choice::relaxed;
    }
  }

  PieceFinding examine_node(const Node& node, const std::vector<Real>& weights) {
    const Layout& layout = point_.layout;
    Variation lifted(point_, layout.size(), weights);
    Piece piece = relaxation_.piece;
    piece.hinted = hinted_;
    if (!unique_) piece.first_slack = primal_;
    const Columns columns{piece.size, {{0, primal_, 0}, {layout.size(), node.size(), primal_}}};
    for (std::size_t k = 0; k < stationarity_.size(); ++k) {
      piece.constraints.push_back(
          {"stationarity", smooth_function(point_, lifted.values, stationarity_[k], columns), true,
           hinted_ ? point_.coordinate(layout.s + k) : Real()});
    }
    for (std::size_t k = 0; k < node.size(); ++k) {
      const std::size_t j = active_[k].index;
      if (node[k] == Choice::tight) {
        piece.constraints[relaxation_.follower_constraint[j].value_or(0)].equality = true;
      }
      const Real slope = hinted_ ? point_.value(point_.equations.family("slope")[j]) : Real();
      if (cone_.free[k] || !weights[k].is_zero()) {
        piece.hinted = piece.hinted && slope.is_zero();
        continue;
      }
      const Expr minus_weight = point_.graph.negate(point_.graph.variable(layout.size() + k));
      piece.constraints.push_back({"multiplier",
                                   smooth_function(point_, lifted.values, minus_weight, columns),
                                   node[k] == Choice::released, slope});
    }
    return examine(piece, budget_);
  }

  KktFinding failure(const PieceFinding& finding, const Node& node,
                     const std::vector<Real>& weights) const {
    bool faithful = relaxation_.is_faithful;
    std::string tight;
    for (std::size_t k = 0; k < node.size(); ++k) {
      faithful = faithful && (cone_.free[k] || weights[k].is_zero() || weights[k].is_positive());
      if (node[k] == Choice::tight) tight += (tight.empty() ? "" : ", ") + active_[k].name;
    }
    const std::string where = tight.empty() ? "on the piece where no row of the follower binds"
                                            : "on the piece where the follower is held by " + tight;
    const bool descent = finding.kind == Kind::descent;
    return {{descent && faithful ? Kind::descent : Kind::unknown, {}},
            0,
            0,
            (descent ? "F falls to first order " : "no sufficient condition holds ") + where};
  }

  ExactPoint& point_;
  std::vector<PlacedRow> active_;
  Relaxation relaxation_;
  Budget budget_;
  std::size_t primal_;
  bool unique_;
  numeric::ConeProblem cone_;
  std::vector<Expr> stationarity_;  // in (x, y) and one new variable for each active row
  std::vector<Real> known_;
  bool has_known_ = false;
  bool hinted_ = false;
};

bool has_constant_y_gradient(ExactPoint& point, Expr e) {
  return std::ranges::all_of(point.equations.partials(e), [&](const model::Partial& partial) {
    return partial.variable < point.layout.y || point.graph.is_constant(partial.value);
  });
}

}  // namespace

KktFinding examine_kkt_pieces(ExactPoint& point) {
  const Layout& layout = point.layout;
  const auto unknown = [](std::string why) { return KktFinding{{}, 0, 0, std::move(why)}; };
  if (!point.value(point.problem.follower.objective).is_smooth()) {
    return unknown("f is not proved smooth at the point");
  }
  Dependence in_y(point.graph, layout.y, layout.m);
  std::optional<FollowerMultipliers> found = find_multipliers(point, layout.at_y());
  std::vector<PlacedRow> active;
  for (PlacedRow& row : follower_rows(point, layout.at_y())) {
    if (row.role == Role::repeated && found && !found->weights[row.index].is_zero()) found.reset();
    if (row.role == Role::repeated || !in_y(row.value) || stays_inactive(point, row)) continue;
    if (!point.value(row.value).is_zero() || !point.value(row.value).is_smooth()) {
      return unknown(row.name + " is not proved smooth, or neither active nor inactive");
    }
    active.push_back(std::move(row));
  }
  const bool unique =
      independent_gradients(point, active, Columns::of(layout.y, layout.m)).proved();
  if (!unique && !std::ranges::all_of(active, [&](const PlacedRow& row) {
        return has_constant_y_gradient(point, row.value);
      })) {
    return unknown(
        "LLICQ is not proved, and the follower's active rows are not linear in y with "
        "constant coefficients");
  }
  return PieceSearch(point, std::move(active), found, unique).run();
}

}  // namespace bicert::verifier

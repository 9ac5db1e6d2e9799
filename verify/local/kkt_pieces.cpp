// Each active row of the follower is, at a nearby KKT point, either tight or without a multiplier.
// A node of the search fixes that choice for some rows and leaves the rest relaxed. If the point is
// a minimizer of a node's problem, the node is done; if not, it branches.
#include "verify/local/kkt_pieces.hpp"

#include <algorithm>

#include "verify/follower/multipliers.hpp"
#include "verify/local/multiplier_set.hpp"
#include "verify/local/relaxation.hpp"

namespace bicert::verifier {
namespace {

using Kind = PieceFinding::Kind;

constexpr std::size_t max_pieces = 2000;

std::optional<std::vector<Real>> weights_on(const std::vector<PlacedRow>& rows,
                                            const std::optional<FollowerMultipliers>& found) {
  if (!found) return std::nullopt;
  std::vector<Real> weights;
  weights.reserve(rows.size());
  for (const PlacedRow& row : rows) weights.push_back(found->weights[row.index]);
  return weights;
}

class PieceSearch {
 public:
  /// `unique` says that LLICQ is proved; else the rows have constant y-gradients.
  PieceSearch(ExactPoint& point, std::vector<PlacedRow> active,
              const std::optional<FollowerMultipliers>& found, bool unique)
      : point_(point),
        active_(std::move(active)),
        relaxation_(point, active_.size()),
        budget_(60'000'000, point.deadline),
        multipliers_(point, active_, weights_on(active_, found), unique, budget_),
        primal_(point.layout.n + point.layout.m),
        unique_(unique),
        hinted_(relaxation_.hints_fit && found && found->from_witness) {
    std::vector<Expr> terms{point.problem.follower.objective};
    for (std::size_t k = 0; k < active_.size(); ++k) {
      terms.push_back(
          point.graph.multiply(point.graph.variable(point.layout.size() + k), active_[k].value));
    }
    stationarity_ =
        point.equations.derivatives(point.graph.sum(terms), point.layout.y, point.layout.m);
  }

  KktFinding run() {
    KktFinding result = search();
    if (result.finding.kind != Kind::unknown) return result;
    if (visited_ <= max_pieces && !budget_.exhausted()) return result;
    return {{}, visited_, 0, "the follower's KKT system has too many pieces here", true};
  }

 private:
  KktFinding search() {
    KktFinding result{{Kind::strict, std::nullopt}, 0, relaxation_.cuts, {}};
    std::vector<Node> waiting{multipliers_.root()};
    while (!waiting.empty()) {
      if (++visited_ > max_pieces || !budget_.spend(static_cast<long>(point_.graph.size()))) {
        return {};
      }
      Node node = std::move(waiting.back());
      waiting.pop_back();
      const numeric::ConeSolution multiplier = multipliers_.within(node);
      if (multiplier.impossible()) continue;
      if (!multiplier.solved()) return {{}, 0, 0, "the follower's multipliers are not settled"};
      multipliers_.tighten(node, multiplier.weights);
      Variation lifted(point_, point_.layout.size(), multiplier.weights);
      const Piece piece = piece_of(node, multiplier.weights, lifted.values);
      const PieceFinding finding = examine(piece, budget_);
      if (finding.is_minimum()) {
        result.finding.kind = std::max(result.finding.kind, finding.kind);
        result.finding.eigenvalue_bound =
            result.pieces++ == 0 ? finding.eigenvalue_bound : std::nullopt;
      } else if (std::ranges::count(node, Choice::relaxed) > 0) {
        branch(std::move(node), piece, multiplier.weights, waiting);
      } else {
        return failure(finding, node, multiplier.weights);
      }
    }
    if (result.pieces == 0) return {{}, 0, 0, "the follower has no multipliers"};
    return result;
  }

  /// Any relaxed row would be sound. The one that a descent direction leaves while keeping most of
  /// its multiplier gives a small tree, and the child that holds the direction is taken first.
  void branch(Node node, const Piece& piece, const std::vector<Real>& weights,
              std::vector<Node>& waiting) {
    const std::optional<Descent> descent = find_descent(piece, budget_);
    std::size_t chosen = 0;
    std::pair<double, bool> strongest{-1, false};
    for (std::size_t k = 0; k < node.size(); ++k) {
      if (node[k] != Choice::relaxed) continue;
      const double slack = descent ? descent->slacks[constraint_of(k)] : 0;
      const double rise = descent ? std::max(0.0, descent->direction[primal_ + k]) : 0;
      const std::pair breach(slack * (weights[k].approximate() + 1e-6 * rise), slack > 0);
      if (breach <= strongest) continue;
      strongest = breach;
      chosen = k;
    }
    for (const bool last : {false, true}) {
      node[chosen] = last == strongest.second ? Choice::released : Choice::tight;
      waiting.push_back(node);
    }
  }

  std::size_t constraint_of(std::size_t k) const {
    return relaxation_.follower_constraint[active_[k].index].value_or(0);
  }

  /// `lifted` has the values at the point and those weights, and must outlive the result.
  Piece piece_of(const Node& node, const std::vector<Real>& weights, Values& lifted) {
    const Layout& layout = point_.layout;
    Piece piece = relaxation_.piece;
    piece.hinted = hinted_;
    if (!unique_) piece.first_slack = primal_;
    const Columns columns{piece.size, {{0, primal_, 0}, {layout.size(), node.size(), primal_}}};
    for (std::size_t k = 0; k < stationarity_.size(); ++k) {
      piece.constraints.push_back({"stationarity",
                                   smooth_function(point_, lifted, stationarity_[k], columns), true,
                                   hinted_ ? point_.coordinate(layout.s + k) : Real()});
    }
    for (std::size_t k = 0; k < node.size(); ++k) {
      const std::size_t j = active_[k].index;
      if (node[k] == Choice::tight) piece.constraints[constraint_of(k)].equality = true;
      const Real slope = hinted_ ? point_.value(point_.equations.family("slope")[j]) : Real();
      if (is_equality(k) || !weights[k].is_zero()) {
        piece.hinted = piece.hinted && slope.is_zero();
        continue;
      }
      const Expr minus_weight = point_.graph.negate(point_.graph.variable(layout.size() + k));
      piece.constraints.push_back({"multiplier",
                                   smooth_function(point_, lifted, minus_weight, columns),
                                   node[k] == Choice::released, slope});
    }
    return piece;
  }

  bool is_equality(std::size_t k) const { return active_[k].role == Role::equality; }

  KktFinding failure(const PieceFinding& finding, const Node& node,
                     const std::vector<Real>& weights) const {
    bool faithful = relaxation_.is_faithful;
    std::string tight;
    for (std::size_t k = 0; k < node.size(); ++k) {
      faithful = faithful && (is_equality(k) || weights[k].is_zero() || weights[k].is_positive());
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
  MultiplierSet multipliers_;
  std::size_t primal_;
  bool unique_;
  bool hinted_;
  std::vector<Expr> stationarity_;  // in (x, y) and one new variable for each active row
  std::size_t visited_ = 0;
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

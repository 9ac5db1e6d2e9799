// Each active row of the follower is, at a nearby KKT point, either tight or without a multiplier.
// A node of the search fixes that choice for some rows and leaves the rest relaxed. If the point is
// a minimizer of a node's problem, the node is done; if not, it branches.
#include "verify/local/kkt_pieces.hpp"

#include <algorithm>

#include "verify/follower/follower.hpp"
#include "verify/follower/multipliers.hpp"
#include "verify/local/multiplier_set.hpp"
#include "verify/local/relaxation.hpp"
#include "verify/point/flat.hpp"

namespace bicert::verifier {
namespace {

using Kind = PieceFinding::Kind;

constexpr std::size_t max_pieces = 2000;
constexpr long piece_work = 60'000'000, brief_piece_work = 3'000'000;
/// With more rows undecided than this at the root, a proof of strictness is seldom worth its work.
constexpr long few_relaxed_rows = 12;
/// Nor is it with more dependent rows than this, whose multipliers take an exact simplex method.
constexpr std::size_t few_dependent_rows = 100;
/// In the choice of a row to branch on, a multiplier's rate only breaks ties.
constexpr double rise_weight = 1e-6;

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
              const std::optional<FollowerMultipliers>& found, bool unique, long work)
      : point_(point),
        active_(std::move(active)),
        relaxation_(point, point.problem.uses_duals ? 0 : active_.size()),
        glance_work_(work),
        budget_(work, point.deadline),
        multipliers_(point, active_, weights_on(active_, found), unique, budget_),
        primal_(primal_size(point)),
        known_(weights_on(active_, found)),
        unique_(unique),
        hinted_(relaxation_.hints_fit && found && found->from_witness) {
    std::vector<Expr> terms{point.problem.f()};
    for (std::size_t k = 0; k < active_.size(); ++k) {
      terms.push_back(point.graph.multiply(weight_of(k), active_[k].value));
    }
    stationarity_ =
        point.problem.uses_duals
            ? point.equations.family("follower")
            : point.equations.derivatives(point.graph.sum(terms), point.layout.y, point.layout.m);
  }

  /// The root at one multiplier, and if F falls there, the two leaves that the direction suggests.
  /// With its own work, so that it takes none from the search.
  std::optional<KktFinding> glance() {
    if (!known_) return std::nullopt;
    const Node root = multipliers_.plain_root(*known_);
    is_wide_ = std::ranges::count(root, Choice::relaxed) > few_relaxed_rows;
    const bool is_long = !unique_ && root.size() > few_dependent_rows;
    if (!is_wide_ && !is_long) return std::nullopt;
    Budget budget(glance_work_, point_.deadline);
    Variation lifted(point_, point_.layout.size(), *known_);
    const Piece piece = piece_of(root, *known_, lifted.values);
    const Kind kind = examine_as_quadratic(piece, budget);
    if (kind == Kind::minimum || (kind == Kind::unknown && is_minimum_by_hints(piece, budget))) {
      return KktFinding{{Kind::minimum, {}}, 1, relaxation_.cuts, {}};
    }
    const std::optional<Descent> descent =
        kind == Kind::descent ? find_descent(piece, budget) : std::nullopt;
    if (!descent) return std::nullopt;
    for (const bool keep_slacks : {false, true}) {
      Node leaf = root;
      for (std::size_t k = 0; k < leaf.size(); ++k) {
        if (leaf[k] != Choice::relaxed) continue;
        const bool leaves = keep_slacks ? descent->slacks[constraint_of(k)] > 0
                                        : descent->direction[column_of(k)] <= 0;
        leaf[k] = leaves && (*known_)[k].is_zero() ? Choice::released : Choice::tight;
      }
      const Piece part = piece_of(leaf, *known_, lifted.values);
      if (examine_as_quadratic(part, budget) != Kind::descent) continue;
      return failure({Kind::descent, {}}, leaf, *known_, part, budget);
    }
    return std::nullopt;
  }

  KktFinding run(bool wants_strict) {
    spares_strict_ = is_wide_ && !wants_strict;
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
      PieceFinding finding{spares_strict_ ? examine_as_quadratic(piece, budget_) : Kind::unknown,
                           {}};
      if (finding.kind == Kind::unknown) finding = examine(piece, budget_);
      if (finding.is_minimum()) {
        result.finding.kind = std::max(result.finding.kind, finding.kind);
        result.finding.eigenvalue_bound =
            result.pieces++ == 0 ? finding.eigenvalue_bound : std::nullopt;
      } else if (std::ranges::count(node, Choice::relaxed) > 0) {
        branch(std::move(node), piece, multiplier.weights, waiting);
      } else {
        return failure(finding, node, multiplier.weights, piece, budget_);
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
      const double rise = descent ? std::max(0.0, descent->direction[column_of(k)]) : 0;
      const std::pair breach(slack * (weights[k].approximate() + rise_weight * rise), slack > 0);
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

  /// The multiplier of an active row: part of the point with duals, and else a further variable.
  Expr weight_of(std::size_t k) const {
    return point_.graph.variable(point_.problem.uses_duals ? column_of(k)
                                                           : point_.layout.size() + k);
  }
  std::size_t column_of(std::size_t k) const {
    return point_.problem.uses_duals ? point_.layout.omega + active_[k].index : primal_ + k;
  }

  /// The Hessian of dy' d(f_y) - sum of dw[k] g[k]_x dx. The form is zero at the KKT points of a
  /// node in which each row with a weight is tight, if f is quadratic and the rows are affine.
  Matrix duality_form(std::size_t size) const {
    const Layout& layout = point_.layout;
    const Columns both{size, {{0, layout.n + layout.m, 0}}};
    Matrix half = hessian(point_.equations, point_.values(), point_.problem.f(), both);
    for (std::size_t i = 0; i < layout.n; ++i) half.rows[i].clear();
    for (std::size_t k = 0; k < active_.size(); ++k) {
      const Row& slopes = relaxation_.piece.constraints[constraint_of(k)].function.gradient;
      add_multiple(half.rows[column_of(k)], -1, slice(slopes, 0, layout.n));
    }
    Matrix form = transpose(half);
    add_multiple(form, 1, half);
    return form;
  }

  bool has_duality_form(const Node& node, const std::vector<Real>& weights) const {
    for (std::size_t k = 0; k < node.size(); ++k) {
      if (point_.graph.degree(active_[k].value) > 1) return false;
      if (node[k] != Choice::tight && !weights[k].is_zero()) return false;
    }
    return point_.graph.degree(point_.problem.f()) <= 2;
  }

  /// With duals, the multiplier of a row that stays inactive stays zero.
  void hold_inactive_multipliers(Piece& piece, const Columns& columns) {
    std::vector<bool> is_active(point_.layout.q);
    for (const PlacedRow& row : active_) is_active[row.index] = true;
    for (std::size_t j = 0; j < is_active.size(); ++j) {
      if (is_active[j]) continue;
      const Expr minus_weight = point_.graph.negate(point_.graph.variable(point_.layout.omega + j));
      piece.constraints.push_back(
          {"multiplier", smooth_function(point_, point_.values(), minus_weight, columns), true,
           hinted_ ? point_.value(point_.equations.family("slope")[j]) : Real()});
    }
  }

  /// `lifted` has the values at the point and those weights, and must outlive the result.
  Piece piece_of(const Node& node, const std::vector<Real>& weights, Values& lifted) {
    const Layout& layout = point_.layout;
    Piece piece = relaxation_.piece;
    piece.hinted = hinted_;
    if (!unique_) piece.first_slack = primal_;
    const Columns columns{piece.size,
                          {{0, primal_, 0}, {layout.size(), piece.size - primal_, primal_}}};
    piece.flat = [this, &lifted, columns](std::span<const Expr> functions,
                                          std::span<const Expr> tight) {
      return flat_coordinates(point_, lifted, columns, functions, tight, budget_);
    };
    if (point_.problem.uses_duals) hold_inactive_multipliers(piece, columns);
    if (has_duality_form(node, weights)) {
      piece.null_form = [this, size = piece.size] { return duality_form(size); };
    }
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
      const Expr minus_weight = point_.graph.negate(weight_of(k));
      piece.constraints.push_back({"multiplier",
                                   smooth_function(point_, lifted, minus_weight, columns),
                                   node[k] == Choice::released, slope});
    }
    return piece;
  }

  bool is_equality(std::size_t k) const { return active_[k].role == Role::equality; }

  KktFinding failure(const PieceFinding& finding, const Node& node,
                     const std::vector<Real>& weights, const Piece& piece, Budget& budget) const {
    constexpr std::size_t max_names_length = 200;
    bool faithful = relaxation_.is_faithful;
    std::string tight;
    for (std::size_t k = 0; k < node.size(); ++k) {
      faithful = faithful && (is_equality(k) || weights[k].is_zero() || weights[k].is_positive());
      if (node[k] != Choice::tight || tight.ends_with("...")) continue;
      tight +=
          (tight.empty() ? "" : ", ") + (tight.size() > max_names_length ? "..." : active_[k].name);
    }
    const std::string where = tight.empty() ? "on the piece where no row of the follower binds"
                                            : "on the piece where the follower is held by " + tight;
    const bool descent = finding.kind == Kind::descent;
    KktFinding result{
        {descent && faithful ? Kind::descent : Kind::unknown, {}},
        0,
        0,
        (descent ? "F falls to first order " : "no sufficient condition holds ") + where};
    if (const auto tangent = descent ? find_descent(piece, budget) : std::nullopt) {
      result.direction = tangent->direction;
      result.direction.resize(primal_);
    }
    return result;
  }

  ExactPoint& point_;
  std::vector<PlacedRow> active_;
  Relaxation relaxation_;
  long glance_work_;
  Budget budget_;
  MultiplierSet multipliers_;
  std::size_t primal_;
  std::optional<std::vector<Real>> known_;
  bool unique_;
  bool hinted_;
  bool is_wide_ = false;  // the root has many relaxed rows
  bool spares_strict_ = false;
  std::vector<Expr> stationarity_;  // in (x, y) and one new variable for each active row
  std::size_t visited_ = 0;
};

bool has_constant_y_gradient(ExactPoint& point, Expr e) {
  return std::ranges::all_of(point.equations.partials(e), [&](const model::Partial& partial) {
    return partial.variable < point.layout.y || point.graph.is_constant(partial.value);
  });
}

}  // namespace

KktFinding examine_kkt_pieces(ExactPoint& point, PieceEffort effort) {
  const bool wants_strict = effort == PieceEffort::strict;
  const Layout& layout = point.layout;
  const auto unknown = [](std::string why) { return KktFinding{{}, 0, 0, std::move(why)}; };
  if (!point.value(point.problem.f()).is_smooth()) {
    return unknown("f is not proved smooth at the point");
  }
  Dependence in_y(point.graph, layout.y, layout.m);
  std::optional<FollowerMultipliers> found = find_multipliers(point, layout.at_y());
  const bool duals = point.problem.uses_duals;
  const auto is_settled = [](const Real& w) { return w.is_zero() || w.is_nonzero(); };
  std::vector<PlacedRow> active;
  for (PlacedRow& row : follower_rows(point, layout.at_y())) {
    if (row.role == Role::repeated && found && !found->weights[row.index].is_zero()) found.reset();
    if (duals && !(found && found->from_witness &&
                   (row.equality || is_settled(found->weights[row.index])))) {
      return unknown("the multiplier of " + row.name + " is neither proved zero nor positive");
    }
    if (row.role == Role::repeated || stays_inactive(point, row)) continue;
    if (!duals && !in_y(row.value)) continue;
    if (!point.value(row.value).is_zero() || !point.value(row.value).is_smooth()) {
      return unknown(row.name + " is not proved smooth, or neither active nor inactive");
    }
    active.push_back(std::move(row));
  }
  const bool unique =
      duals ||  // the multipliers are then part of the point
      independent_gradients(point, active, Columns::of(layout.y, layout.m)).proved();
  if (!unique && !std::ranges::all_of(active, [&](const PlacedRow& row) {
        return has_constant_y_gradient(point, row.value);
      })) {
    return unknown(
        "LLICQ is not proved, and the follower's active rows are not linear in y with "
        "constant coefficients");
  }
  PieceSearch search(point, std::move(active), found, unique,
                     effort == PieceEffort::brief ? brief_piece_work : piece_work);
  const std::optional<KktFinding> quick = search.glance();
  const bool is_minimum = quick && quick->finding.is_minimum();
  if (quick && (is_minimum ? !wants_strict : quick->finding.kind == Kind::descent)) return *quick;
  const KktFinding result = search.run(wants_strict);
  return is_minimum && !result.finding.is_minimum() ? *quick : result;
}

}  // namespace bicert::verifier

// Bounds a follower's reply by its own conditions on the node's box, as an interval Newton step
// does. Each part gets a small LP of those conditions, with McCormick's planes for their products,
// and its duals are the rows of an approximate inverse Hessian.
#include <map>

#include "solve/bnb/propagators/propagators.hpp"
#include "solve/bnb/separators/separators.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::solver::bnb {
namespace {

/// Narrower ranges give tighter planes, and those narrower ranges; but soon by little.
constexpr int max_newton_steps = 2, max_root_newton_steps = 5;

class ReplyBounds : public Propagator {
 public:
  explicit ReplyBounds(Context& context) : Propagator(context) {
    const tree::Statement& stated = *at.study.node->statement();
    for (const int index : at.parts) {
      const FollowerPart& part = at.study.parts[index];
      System system;
      const auto add = [&](std::size_t fact) {
        const int k = at.relaxation.find_fact(fact);
        if (k < 0 || at.relaxation.facts[k].row < 0) return;
        system.facts.push_back(k);
        for (const lp::Entry& entry : at.relaxation.facts[k].form.entries)
          system.place_of(entry.column);
      };
      for (const Unknown y : part.entries) {
        add(at.study.stationarity[y - stated.first_y]);
        if (at.relaxation.shapes_cuts[at.relaxation.column_of(y)])
          system.entries.push_back(at.relaxation.column_of(y));
      }
      for (const std::size_t j : part.rows) add(stated.first_row + j);
      if (system.entries.empty() || part.entries.size() == 1) continue;  // one row bounds one entry
      for (const Relaxation::Product& product : at.relaxation.products) {
        if (system.places.contains(product.ab)) system.products.push_back(product);
      }
      for (const auto& [a, b, ab] : system.products) {
        for (const int factor : {a, b}) system.place_of(factor);
      }
      for (const int column : system.entries) system.place_of(column);
      systems_.push_back(std::move(system));
    }
  }

  void propagate() override {
    for (const System& system : systems_) {
      for (int steps = at.depth == 0 ? max_root_newton_steps : max_newton_steps;
           steps > 0 && narrow(system);)
        --steps;
    }
    propagate_activities(at.relaxation, at.domain, Reach::changes, at.deadline);
  }

 private:
  struct System {
    std::vector<int> facts, entries;
    std::vector<Relaxation::Product> products;
    std::map<int, int> places;  // of the relaxation's columns in its LP
    int place_of(int column) { return places.try_emplace(column, places.size()).first->second; }
  };

  bool narrow(const System& system) {
    if (at.domain.is_empty() || at.deadline.expired()) return false;
    Cuts planes;
    for (const Relaxation::Product& product : system.products) add_all_planes(at, product, planes);
    Weights sources;
    std::vector<lp::Row> rows;
    const auto add = [&](const Form& form, bool is_zero, WeightedRow source) {
      lp::Row& row = rows.emplace_back(
          lp::Row{form.entries, -form.constant, is_zero ? -form.constant : infinity});
      for (lp::Entry& entry : row.entries) entry.column = system.places.at(entry.column);
      sources.push_back(source);
    };
    for (const int k : system.facts)
      add(at.relaxation.facts[k].form, at.domain.sign(k) == Sign::zero, {nullptr, k, 0});
    for (const CutRef& plane : planes) add(plane->form, false, {plane.get(), 0, 0});
    lp::LinearProgram program(static_cast<int>(system.places.size()));
    program.add_rows(rows);
    for (const auto& [column, place] : system.places)
      program.set_bounds(place, at.domain.lower(column), at.domain.upper(column));

    bool has_narrowed = false;
    for (const int column : system.entries) {
      const int place = system.places.at(column);
      for (const Side side : both_sides) {
        program.set_cost(place, inward(side));
        if (at.domain.is_empty() ||
            solve_counted(program, true, at.domain.work, at.deadline) != lp::Outcome::optimal)
          continue;
        for (int i = 0; i < program.rows(); ++i) sources[i].weight = program.dual(i);
        has_narrowed =
            tighten_by_duals(at, column, side, program.solution()[place], sources) || has_narrowed;
      }
      program.set_cost(place, 0);
    }
    return has_narrowed;
  }

  std::vector<System> systems_;
};

}  // namespace

std::unique_ptr<Propagator> make_reply_bounds(Context& at) {
  return std::make_unique<ReplyBounds>(at);
}

}  // namespace bicert::solver::bnb

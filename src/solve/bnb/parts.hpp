// The five kinds of part that the engine is made of, as in SCIP (Achterberg, 2007). A part is one
// file with one function that makes it; toolbox.cpp lists them and says when each runs.
//
// A part changes the node only through the Domain, to which it hands the steps that justify the
// change, and a cut carries its own. So a wrong part can cost a bound, but never make a false one.
#pragma once

#include <string_view>

#include "solve/bnb/cut.hpp"
#include "solve/bnb/study.hpp"

namespace bicert::solver::bnb {

struct Context;
class Formulation;

/// It adds unknowns and facts at the root. Returns whether it did.
using Presolver = bool (*)(Formulation&);

/// A part lives for one task, and may keep what it likes until then.
class Part {
 public:
  explicit Part(Context& context) : at(context) {}
  virtual ~Part() = default;
  Part(const Part&) = delete;
  Part& operator=(const Part&) = delete;

 protected:
  Context& at;
};

class Propagator : public Part {
 public:
  using Part::Part;
  /// Narrows the domain. If it uses the LP, it leaves that solved.
  virtual void propagate() = 0;
};

class Separator : public Part {
 public:
  using Part::Part;
  /// Appends cuts that the LP's solution violates.
  virtual void separate(Cuts& cuts) = 0;
};

struct Branching {
  tree::Branch step;
  int first = 0;  ///< the more promising child
  /// For the pseudo-costs: what is branched on, and how far the solution is from each child.
  int key = -1;
  std::array<double, 2> distances{};
  /// If there is one, `step` splits a new unknown that stands for it, below 0 against the rest.
  Polynomial on{};
};

class BranchingRule : public Part {
 public:
  using Part::Part;
  /// Nothing leaves the choice to the next rule.
  virtual std::optional<Branching> select() = 0;
};

class Heuristic : public Part {
 public:
  using Part::Part;
  /// Offers points to the context, within about that much work.
  virtual void search(double work) = 0;
};

template <class Kind>
struct Tool {
  std::string_view name;
  /// Null if the relaxation gives it nothing to do.
  std::unique_ptr<Kind> (*make)(Context&);
  /// The share of all work that it may take, beside what it may take at the start.
  double share = infinity, allowance = 0;
};

struct Toolbox {
  std::vector<Tool<Propagator>> before_lp, after_lp;
  std::vector<Tool<Separator>> separators;
  std::vector<Tool<BranchingRule>> rules;
  std::vector<Tool<Heuristic>> heuristics;
};

enum class Role : std::uint8_t {
  proof,
  window,      ///< a few blocks, in search of a point
  subproblem,  ///< with the leader's integers fixed, or a follower's reply: as quick as can be
};

Toolbox choose_parts(const Study& study, Role role);
std::vector<std::pair<std::string_view, Presolver>> choose_presolvers(const Study& study);

}  // namespace bicert::solver::bnb

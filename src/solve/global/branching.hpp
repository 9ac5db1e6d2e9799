// Choosing a branch. Pairs and integers are ranked by pseudo-costs, which a few probes of their
// children start off (reliability branching: Achterberg, Koch and Martin, 2005). When none is
// broken, it splits the unknown that is most to blame for the products that the program gets wrong.
#pragma once

#include "solve/global/program.hpp"

namespace bicert::solver::global {

/// How much the bound rose in one child, for each unit by which the solution had to move.
struct Observation {
  std::size_t key;  ///< twice the number of the pair or the unknown, plus the side
  double gain;
};

class PseudoCosts {
 public:
  void record(const Observation& observation);
  int count(std::size_t key) const { return key < means_.size() ? means_[key].count : 0; }
  /// With no observation, the mean of all.
  double gain(std::size_t key) const { return (count(key) > 0 ? means_[key] : all_).value(); }

 private:
  struct Mean {
    double sum = 0;
    int count = 0;
    double value() const { return count > 0 ? sum / count : 1; }
  };
  std::vector<Mean> means_;
  Mean all_;
};

struct Branch {
  std::string step;  ///< its first child is the more promising one
  /// For each child, its key and how far the solution is from it; 0 if there is nothing to learn.
  std::array<std::size_t, 2> keys{};
  std::array<double, 2> distances{};
};

class Branching {
 public:
  /// `root_box` gives the scale of each unknown.
  Branching(Position& position, NodeProgram& program, PseudoCosts costs,
            std::span<const Interval> root_box)
      : at_(position), program_(program), costs_(std::move(costs)), root_box_(root_box) {}

  /// Whether the solution meets every pair, and is whole where it must be.
  bool is_complementary(std::span<const double> solution) const {
    return candidates(solution).empty();
  }

  /// On a pair or an integer that the solution breaks. Gains count up to `limit`. It uses the
  /// program for probes.
  std::optional<Branch> discrete(std::span<const double> solution, double limit);

  /// A split of a range, at the entry of `through` if that lies inside it.
  std::optional<Branch> spatial(std::span<const double> solution, const Weights& weights,
                                std::span<const std::optional<Rational>> through) const;

  /// Without a solution to go by: an open pair, or the widest range of x or y.
  std::optional<Branch> blind(bool pairs_first) const;

  void learn(const Branch& branch, int child, double gain);
  std::vector<Observation> observations;

 private:
  struct Candidate {
    bool is_pair;
    std::size_t index;
    std::array<double, 2> distances;
    double score = 0;
  };

  std::vector<Candidate> candidates(std::span<const double> solution) const;
  std::size_t key_of(const Candidate& candidate, int side) const;
  std::array<double, 2> expected_gains(const Candidate& candidate) const;
  void record(std::size_t key, double gain);
  double relative_width(Unknown v) const;
  std::optional<Branch> split(Unknown v, double near, const std::optional<Rational>& through) const;

  Position& at_;
  NodeProgram& program_;
  PseudoCosts costs_;
  std::span<const Interval> root_box_;
};

}  // namespace bicert::solver::global

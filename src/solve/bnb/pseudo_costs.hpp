// How much the bound rose in the children of earlier branches, for each unit by which the solution
// had to move (Benichou et al., 1971).
#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

namespace bicert::solver::bnb {

class PseudoCosts {
 public:
  struct Observation {
    int key, child;
    double gain;
  };

  void record(const Observation& seen) {
    if (seen.key >= std::ssize(means_)) means_.resize(seen.key + 1);
    for (Mean* mean : {&means_[seen.key][seen.child], &all_})
      *mean = {mean->sum + seen.gain, mean->count + 1};
  }
  double count(int key, int child) const {
    return key < std::ssize(means_) ? means_[key][child].count : 0;
  }
  /// With no observation, the mean of all.
  double gain(int key, int child) const {
    const Mean& mean = count(key, child) > 0 ? means_[key][child] : all_;
    return mean.count > 0 ? mean.sum / mean.count : 1;
  }

  /// For a checkpoint: the sum and the count for each key and child.
  std::vector<double> numbers() const {
    std::vector<double> all;
    for (const auto& [first, second] : means_)
      all.insert(all.end(), {first.sum, first.count, second.sum, second.count});
    return all;
  }
  /// From a checkpoint, which may hold anything.
  static PseudoCosts from(std::span<const double> numbers) {
    constexpr double largest = 1e100;
    PseudoCosts costs;
    costs.means_.resize(numbers.size() / 4);
    for (std::size_t i = 0; i < 2 * costs.means_.size(); ++i) {
      const Mean mean{numbers[2 * i], numbers[2 * i + 1]};
      if (!(mean.sum >= 0 && mean.count >= 1 && mean.sum + mean.count < largest)) continue;
      costs.means_[i / 2][i % 2] = mean;
      costs.all_ = {costs.all_.sum + mean.sum, costs.all_.count + mean.count};
    }
    return costs;
  }

 private:
  struct Mean {
    double sum = 0, count = 0;
  };
  std::vector<std::array<Mean, 2>> means_;
  Mean all_;
};

}  // namespace bicert::solver::bnb

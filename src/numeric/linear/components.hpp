// The connected components of a graph that is given edge by edge: Tarjan's union-find.
#pragma once

#include <cstddef>
#include <numeric>
#include <vector>

namespace bicert::numeric {

class Components {
 public:
  explicit Components(std::size_t size) : parent_(size) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  /// The least member of the component.
  std::size_t of(std::size_t i) {
    while (parent_[i] != i) i = parent_[i] = parent_[parent_[i]];
    return i;
  }

  void join(std::size_t a, std::size_t b) {
    a = of(a);
    b = of(b);
    parent_[a < b ? b : a] = a < b ? a : b;
  }

 private:
  std::vector<std::size_t> parent_;
};

}  // namespace bicert::numeric

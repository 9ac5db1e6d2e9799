// What each part of the engine has cost and gained.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <vector>

namespace bicert::solver::bnb {

struct PartStatistics {
  std::string_view name;
  std::size_t calls = 0, successes = 0;
  double seconds = 0;  ///< on the clock, so nothing is decided by it
  double work = 0;
};

/// In the order of their first use.
class Statistics {
 public:
  const std::vector<PartStatistics>& parts() const { return parts_; }
  PartStatistics of(std::string_view name) const {
    const auto part = std::ranges::find(parts_, name, &PartStatistics::name);
    return part == parts_.end() ? PartStatistics{name} : *part;
  }
  void add(const PartStatistics& more) {
    auto part = std::ranges::find(parts_, more.name, &PartStatistics::name);
    if (part == parts_.end()) part = parts_.insert(part, {more.name});
    *part = {more.name, part->calls + more.calls, part->successes + more.successes,
             part->seconds + more.seconds, part->work + more.work};
  }
  void add(const Statistics& more) {
    for (const PartStatistics& part : more.parts_) add(part);
  }

 private:
  std::vector<PartStatistics> parts_;
};

}  // namespace bicert::solver::bnb

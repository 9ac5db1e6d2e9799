#include "model/read/tables/summaries.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bicert::model::notation {
namespace {

/// A sheet shows its sums rounded, and may have summed more digits than it shows.
constexpr double summing_slack = 0.01;

/// Half a unit in the last decimal place that the number needs.
double rounding_of(double number) {
  constexpr double most_units = 1e12;
  double scale = 1;
  while (scale < most_units && std::abs(number * scale - std::round(number * scale)) > 1e-6) {
    scale *= 10;
  }
  return 0.5 / scale;
}

/// The numbers at one place of some lines.
class Sample {
 public:
  Sample() = default;
  explicit Sample(std::vector<double> numbers)
      : sorted_(std::move(numbers)), sum_(std::accumulate(sorted_.begin(), sorted_.end(), 0.0)) {
    std::ranges::sort(sorted_);
  }

  std::size_t size() const { return sorted_.size(); }

  bool gives(Statistic statistic, double stated) const {
    if (sorted_.empty()) return false;
    const auto count = static_cast<double>(size());
    const auto near = [&](double value, double slack) {
      return std::abs(value - stated) <= std::max(slack, summing_slack * std::abs(value));
    };
    switch (statistic) {
      case Statistic::sum:
        return near(sum_, 1e-9);
      case Statistic::mean:
        return near(sum_ / count, rounding_of(stated));
      case Statistic::least:
        return stated == sorted_.front();
      case Statistic::most:
        return stated == sorted_.back();
      case Statistic::median:
        return near((sorted_[size() / 2] + sorted_[(size() - 1) / 2]) / 2, 0);
      default:
        return statistic == Statistic::count && stated == count;
    }
  }

 private:
  std::vector<double> sorted_;
  double sum_ = 0;
};

class SummaryFinder {
 public:
  SummaryFinder(const std::vector<Label>& labels, std::size_t places, const NumberAt& at)
      : labels_(labels), places_(places), at_(at) {}

  void mark(std::vector<bool>& found) const {
    const std::vector<Sample> all = samples(0, labels_.size());
    std::vector<Sample> above = samples(0, next_labelled(0));
    for (std::size_t line = next_labelled(0); line < labels_.size();) {
      const std::size_t next = next_labelled(line + 1);
      std::vector<Sample> below = samples(line + 1, next);
      const bool by_runs = labels_[line].statistic <= Statistic::mean;
      found[line] = found[line] || holds(line, all) ||
                    (by_runs && (holds(line, above) || holds(line, below)));
      if (next > line + 1) above = std::move(below);
      line = next;
    }
  }

 private:
  std::size_t next_labelled(std::size_t line) const {
    while (line < labels_.size() && labels_[line].statistic == Statistic::nothing) ++line;
    return line;
  }

  std::vector<Sample> samples(std::size_t first, std::size_t end) const {
    std::vector<Sample> found(places_);
    for (std::size_t place = 0; place < places_; ++place) {
      std::vector<double> numbers;
      for (std::size_t line = first; line < end; ++line) {
        const double number = at_(line, place);
        if (labels_[line].statistic == Statistic::nothing && std::isfinite(number)) {
          numbers.push_back(number);
        }
      }
      found[place] = Sample(std::move(numbers));
    }
    return found;
  }

  /// Every number of the line must fit, or for a sure label one that is not trivially so. A row of
  /// totals often has averages where a sum makes no sense.
  bool holds(std::size_t line, const std::vector<Sample>& others) const {
    const auto [statistic, sure] = labels_[line];
    std::size_t stated = 0, fitting = 0;
    for (std::size_t place = 0; place < places_; ++place) {
      const double number = at_(line, place);
      const Sample& sample = others[place];
      if (std::isnan(number)) continue;
      ++stated;
      if (sample.gives(statistic, number)) {
        if (sure && number != 0 && sample.size() > 1) return true;
        fitting += statistic <= Statistic::mean || sample.size() > 1 ? 1 : 0;
      } else if (sure && sample.size() > 1 && sample.gives(Statistic::mean, number)) {
        ++fitting;
      }
    }
    return fitting == stated && (stated > 0 || sure);
  }

  const std::vector<Label>& labels_;
  std::size_t places_;
  const NumberAt& at_;
};

}  // namespace

std::vector<bool> find_summaries(std::vector<Label> labels, std::size_t places,
                                 const NumberAt& at) {
  std::vector<bool> found(labels.size());
  SummaryFinder(labels, places, at).mark(found);
  // A spread has too many definitions to test. It counts if it stands next to another summary.
  for (std::size_t line = 0; line < labels.size(); ++line) {
    const bool beside =
        (line > 0 && found[line - 1]) || (line + 1 < found.size() && found[line + 1]);
    if (labels[line].statistic == Statistic::spread && beside) found[line] = true;
  }
  // Lines that only looked like summaries are data, which the true ones have counted.
  for (std::size_t line = 0; line < labels.size(); ++line) {
    if (!found[line] && !labels[line].sure) labels[line] = {};
  }
  SummaryFinder(labels, places, at).mark(found);
  return found;
}

}  // namespace bicert::model::notation

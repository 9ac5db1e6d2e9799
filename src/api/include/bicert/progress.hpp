// The state of a run, for a progress display and for the chart of a result.
#pragma once

#include <optional>
#include <string>

namespace bicert {

/// The values are in the sense written. They are the solver's estimates: only a result is proved.
struct Progress {
  std::string stage;              ///< "search", "bound" or "proof"; with lambda, "newton" first
  double seconds = 0;             ///< since the call began
  std::optional<double> best{};   ///< F at the best point so far
  std::optional<double> bound{};  ///< empty while it is infinite
  std::optional<double> gap{};    ///< |best - bound| / max(1, |best|)
};

}  // namespace bicert

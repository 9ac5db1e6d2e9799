#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "api/text.hpp"
#include "api/wording.hpp"
#include "numeric/environment.hpp"

namespace bicert {

std::string to_csv(const Result& result) {
  const numeric::DefaultEnvironment environment;
  std::string text = "name,kind,value\n";
  if (!result.has_point()) return text;
  const auto add = [&](const std::string& name, const char* kind, double value) {
    text += fmt::format("{},{},{}\n", csv_text(name), kind,
                        std::isfinite(value) ? fmt::format("{}", value + 0.0) : "");
  };
  for (std::size_t i = 0; i < result.x.size(); ++i) {
    add(entry_name(result.names, "x", i), "leader", result.x[i]);
  }
  for (std::size_t i = 0; i < result.y.size(); ++i) {
    add(entry_name(result.names, "y", i), "follower", result.y[i]);
  }
  add(result.names.F, "leader's objective", result.F);
  add(result.names.f, "follower's objective", result.f);
  for (const std::string& name : dual_names(result, result.names)) {
    add(name, "dual", result.duals.at(name));
  }
  // Without a byte-order mark, Excel takes UTF-8 for the local code page.
  const bool is_ascii = std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
  return is_ascii ? text : "\xEF\xBB\xBF" + text;
}

}  // namespace bicert

// The questions that the sentences of a report ask of a result.
#pragma once

#include <cmath>
#include <string>
#include <string_view>

#include "bicert/result.hpp"

namespace bicert {

inline const Verdict* verdict_of(const Point& point, const char* key) {
  const auto found = point.verdicts.find(key);
  return found == point.verdicts.end() ? nullptr : &found->second;
}

inline bool refuted(const Point& point, const char* key) {
  const Verdict* verdict = verdict_of(point, key);
  return verdict != nullptr && verdict->status == Status::refuted;
}

inline std::string option_of(const Result& result, const char* key) {
  const auto found = result.options.find(key);
  return found == result.options.end() ? "" : found->second;
}

inline bool has_finite_bound(const Result& result) {
  return !result.bound.empty() && !result.bound.ends_with("inf");
}

/// The gap is divided by max(1, |F|), so below 1 it is not relative.
inline bool gap_is_absolute(const Result& result) { return std::abs(result.F) < 1; }

/// Whether the gap counts as closed only because F itself is small.
inline bool gap_is_wide_for_its_scale(const Result& result) {
  constexpr double small_share = 0.01;
  return gap_is_absolute(result) && result.gap && *result.gap > small_share * std::abs(result.F);
}

/// Whether the search had that impression, and no proof decides it either way.
inline bool may_be_unbounded(const Result& result) {
  return result.status == "unbounded" && !result.proved("unbounded") && !has_finite_bound(result);
}

inline constexpr std::string_view before_a_guess = "; the likely cause: ";

/// Then the result's message is proved too, up to `before_a_guess`.
inline bool has_conflict(const Result& result) {
  return !result.conflict.empty() || result.no_reply;
}

inline bool has_tie(const Result& result) {
  return !result.pessimistic && refuted(result, "unique_reply") &&
         !refuted(result, "bilevel_feasible");
}

}  // namespace bicert

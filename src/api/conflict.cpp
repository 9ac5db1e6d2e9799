#include "api/conflict.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "api/text.hpp"
#include "api/verdict_queries.hpp"
#include "solve/diagnose/conflict.hpp"

namespace bicert {
namespace {

/// The names, with a long run that differs only in its subscripts as "24 of price[...].lower".
std::string rows_in_brief(const std::vector<std::string>& rows) {
  constexpr std::ptrdiff_t longest_run = 4;
  constexpr std::size_t most_names = 24;
  const auto family = [](const std::string& name) {
    const std::size_t open = name.find('['), close = name.rfind(']');
    return open < close && close != name.npos
               ? name.substr(0, open) + "[...]" + name.substr(close + 1)
               : name;
  };
  std::vector<std::string> names;
  for (auto first = rows.begin(); first != rows.end();) {
    const std::string shared = family(*first);
    const auto last =
        std::find_if(first, rows.end(), [&](const auto& row) { return family(row) != shared; });
    if (last - first > longest_run) {
      names.push_back(fmt::format("{} of {}", last - first, shared));
    } else {
      names.insert(names.end(), first, last);
    }
    first = last;
  }
  return listed(names, most_names);
}

std::string described(const solver::Conflict& conflict, const model::Problem& problem) {
  const bool uses_duals = problem.uses_duals;
  const std::string rows = rows_in_brief(conflict.rows);
  if (!conflict.at_best_reply) {
    std::string text = "these bounds cross: " + conflict.crossed;
    if (conflict.crossed.empty()) {
      text =
          fmt::format("these rows and bounds cannot hold together{}: {}",
                      problem.has_integers() ? " while the integer variables are whole" : "", rows);
    }
    if (conflict.no_reply) text += "; so the follower has no feasible reply";
    if (!conflict.leaders_rows.empty())
      text += " at any x that satisfies " + rows_in_brief(conflict.leaders_rows);
    return text;
  }
  if (!conflict.no_reply) {
    return fmt::format("no best reply of the follower {}satisfies the leader's {}",
                       uses_duals ? "has duals with which it " : "", rows);
  }
  return fmt::format("the follower has no best reply{} at any x{}", uses_duals ? " with duals" : "",
                     rows.empty() ? "" : " that satisfies " + rows);
}

}  // namespace

void add_conflict(Result& result, const model::Problem& problem,
                  const solver::BilevelOptions& options, const std::string& guess) {
  const std::optional<solver::Conflict> conflict = solver::find_conflict(problem, options);
  if (!conflict) return;
  result.conflict = conflict->rows;
  result.no_reply = conflict->no_reply;
  result.message = described(*conflict, problem);
  if (conflict->at_best_reply && (conflict->no_reply || problem.uses_duals) && !guess.empty()) {
    result.message.append(before_a_guess).append(guess);
  }
}

}  // namespace bicert

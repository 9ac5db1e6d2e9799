// Which proof belongs to which key, and the paper's theorems as lists of their hypotheses.
#pragma once

#include <optional>
#include <string>

#include "verify/follower/branch_and_bound.hpp"
#include "verify/follower/multipliers.hpp"
#include "verify/judge.hpp"
#include "verify/zero/stationarity.hpp"

namespace bicert::verifier {

/// Verdicts at one working precision, each computed once and only when it is needed.
class Theorems {
 public:
  /// What `earlier` has decided is not decided again.
  Theorems(ExactPoint& point, const Request& request, SearchLog& log, const Verdicts& earlier);

  /// Why the key has no meaning at this point; empty if it has.
  std::string why_meaningless(const std::string& key);

  /// Any key but `residual`, or the name of a hypothesis that several theorems share.
  const Verdict& decide(const std::string& key);

 private:
  Verdict compute(const std::string& key);
  Verdict compute_at_zero(const std::string& key);
  Verdict bilevel_feasible();
  Verdict local_minimum(const std::string& key);
  Verdict strict_complementarity_at_y();
  bool is_hasty() const;
  Verdict g_free_of_x();
  Verdict cd_regular();
  Verdict robinson();
  Verdict llicq_at(const Reply& reply);
  const IndexSets& sets();

  ExactPoint& point_;
  const Layout& layout_;
  const Request& request_;
  SearchLog& log_;
  Verdicts known_;
  std::optional<IndexSets> sets_;
};

}  // namespace bicert::verifier

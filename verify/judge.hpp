// The verifier's entry: every verdict on the exact point that a witness defines.
#pragma once

#include <set>
#include <string>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"
#include "verify/verdict.hpp"
#include "verify/witness.hpp"

namespace bicert::verifier {

struct Request {
  std::set<std::string> keys;  ///< the verdicts wanted; all, if empty
  int digits = 35;             ///< significant digits of the enclosure's ends
  bool thorough = true;        ///< else: one pass in double precision, with little search
  numeric::Deadline deadline;
  bool search = true;  ///< whether a branch and bound that the witness does not store may be run
  /// Treat `strict_local_minimum` as if no keys were named: not worth much more than the minimum.
  bool spare_strict = false;
  bool brief = false;  ///< little work for the pieces of the follower's KKT system
  /// With it the verdicts concern the pessimistic leader, for whom every reply within this of the
  /// follower's best value counts.
  std::optional<Rational> slack{};
};

struct Judgement {
  std::string fault;  ///< why the witness defines no point; then nothing but `residual` is decided
  Findings findings;
};

Judgement judge(const model::Problem& problem, const Witness& witness, const Request& request = {});

/// Enters each key that is wanted: as undecided for that reason, or as omitted.
void list_verdicts(const model::Problem& problem, const Shape& shape, const Request& request,
                   const std::string& reason, Findings& findings);

void add_enclosure(const model::Problem& problem, const Witness& witness, int digits,
                   Findings& findings);

/// Where the blocks of `Findings::enclosure` begin among the coordinates, and their lengths.
std::map<std::string, std::pair<std::size_t, std::size_t>> enclosure_blocks(
    const model::Problem& problem, const Shape& shape);

}  // namespace bicert::verifier

// The verifier's entry: every verdict on the exact point that a witness defines.
#pragma once

#include <set>
#include <string>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"
#include "verify/verdict.hpp"
#include "verify/witness.hpp"

namespace bicert::verifier {

/// With more unknowns in Phi^lambda than this (n + 2m + p + 2q), only `residual` is decided.
inline constexpr std::size_t max_problem_size = 5000;

bool is_too_large(const model::Problem& problem);

struct Request {
  std::set<std::string> keys;  ///< the verdicts wanted; all, if empty
  int digits = 35;             ///< significant digits of the enclosure's ends
  bool thorough = true;        ///< else: one pass in double precision, with little search
  numeric::Deadline deadline;
  bool search = true;  ///< whether a branch and bound that the witness does not store may be run
};

struct Judgement {
  std::string fault;  ///< why the witness defines no point; then nothing but `residual` is decided
  Findings findings;
};

Judgement judge(const model::Problem& problem, const Witness& witness, const Request& request = {});

/// Where the blocks of `Findings::enclosure` begin among the coordinates, and their lengths.
std::map<std::string, std::pair<std::size_t, std::size_t>> enclosure_blocks(
    const model::Problem& problem, const Shape& shape);

}  // namespace bicert::verifier

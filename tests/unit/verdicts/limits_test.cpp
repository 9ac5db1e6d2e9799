// The long steps of a proof succeed with time and work to spare, and give up without.
#include <gtest/gtest.h>

#include "model/read/reader.hpp"
#include "numeric/linear/preconditioned.hpp"
#include "verify/judge.hpp"
#include "verify/point/identities.hpp"

namespace bicert::test {
namespace {

using numeric::Deadline;
using numeric::Real;

TEST(Deadline, EndsTheDenseTests) {
  const numeric::Matrix identity{1, {{{0, 1}}}};
  const std::vector<Real> residual(1);
  const std::vector<Real> scales(1, Real(1));
  EXPECT_TRUE(contracts(identity, residual, scales, Deadline()));
  EXPECT_FALSE(contracts(identity, residual, scales, Deadline(0)));
  EXPECT_TRUE(eigenvalue_bound(identity, {1, {}}, Deadline()));
  EXPECT_FALSE(eigenvalue_bound(identity, {1, {}}, Deadline(0)));
}

/// Whether a sum of `count` differences of long squares is shown to be zero.
bool expands_to_zero(int count, const Deadline& deadline) {
  const model::Problem problem =
      model::read_model(
          "param K := 1; follower: var y {1..40}; minimize f: y[1];"
          "leader: minimize F: sum {k in 1..K} "
          "((sum {i in 1..40} (i + k)*y[i])^2 - (sum {i in 1..40} (i + k)*y[41 - i])^2);",
          "model", {{"K", std::to_string(count)}})
          .problem;
  using Coordinate = verifier::Coordinate;
  std::vector<Coordinate> mirrored;
  for (std::size_t i = 0; i < 40; ++i) {
    mirrored.push_back(
        {i < 20 ? Coordinate::Kind::unknown : Coordinate::Kind::multiple, 1, 39 - i});
  }
  const std::vector<Real> box(40, Real::between(1, 2, numeric::double_bits));
  verifier::Identities identities(
      problem.graph, mirrored, verifier::Values::at(problem.graph, numeric::double_bits, box, {}),
      {}, deadline);
  return identities.is_zero(problem.leader.objective);
}

TEST(Deadline, EndsAnExpansion) {
  EXPECT_TRUE(expands_to_zero(10, Deadline()));
  EXPECT_FALSE(expands_to_zero(10, Deadline(0)));
}

TEST(WorkLimit, EndsAnExpansion) { EXPECT_FALSE(expands_to_zero(3000, Deadline())); }

/// `local_minimum` where F is 0 on each of the 2^n pieces, and on no union of them.
verifier::Verdict on_many_pieces(std::size_t n) {
  const model::Problem problem =
      model::read_model(
          "param n := 1; leader: var x {1..n}; minimize F: sum {i in 1..n} i*y[i]*(x[i] - y[i]);"
          "follower: var y {1..n} >= 0; minimize f: sum {i in 1..n} (y[i] - x[i])^2;",
          "model", {{"n", std::to_string(n)}})
          .problem;
  verifier::Witness origin;
  origin.coordinates.assign(2 * n, {verifier::Coordinate::Kind::rational, 0, 0});
  verifier::Request request;
  request.keys = {"local_minimum"};
  return judge(problem, origin, request).findings.verdicts.at("local_minimum");
}

TEST(WorkLimit, EndsASearchOfPiecesAndSaysSo) {
  EXPECT_TRUE(on_many_pieces(3).proved());
  const verifier::Verdict open = on_many_pieces(11);
  EXPECT_TRUE(open.undecided() && ran_out_of_pieces(open)) << open.reason;
}

}  // namespace
}  // namespace bicert::test

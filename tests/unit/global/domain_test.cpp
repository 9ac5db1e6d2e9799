// The domain with its trail, on trust and as the mirror of a prover.
#include <gtest/gtest.h>

#include "support/engine.hpp"

namespace bicert::domain_test {
namespace {

using namespace solver::bnb;
using Ends = std::array<double, 2>;

class DomainTest : public testing::Test {
 protected:
  Ends ends(int column) const { return {domain.lower(column), domain.upper(column)}; }

  static constexpr int x = 0, k = 1;
  static constexpr std::size_t row = 1;  // the fact of G
  TestBench bench{
      "leader: var x >= -1, <= 2; var k integer, >= 0, <= 4; minimize F: x*k + y;"
      "G: 2*k + x <= 4; follower: var y >= 0; minimize f: (y - x)^2;"};
  const int product = bench.relaxation.column_of(Monomial(x) * Monomial(k));
  const Relaxation::Pair& pair = bench.relaxation.pairs.at(0);
  Domain domain{bench.relaxation};
};

TEST_F(DomainTest, UndoesBoundsProductsSignsAndEmptiness) {
  const Domain::Mark root = domain.mark();
  EXPECT_TRUE(domain.narrow(x, Side::lower, 1, true));
  EXPECT_FALSE(domain.narrow(x, Side::lower, 1));
  EXPECT_EQ(ends(product), (Ends{0, 8}));
  const Domain::Mark child = domain.mark();
  domain.enter(tree::Either{pair.index, 0}, 1);
  EXPECT_EQ(domain.sign(pair.members[1]), Sign::zero);
  domain.narrow(x, Side::upper, 1);
  EXPECT_TRUE(domain.is_empty());

  domain.undo(child);
  EXPECT_FALSE(domain.is_empty() || domain.is_decided(pair));
  EXPECT_EQ(ends(x), (Ends{1, 2}));
  EXPECT_TRUE(domain.is_open(x, Side::lower));
  domain.undo(root);
  EXPECT_FALSE(domain.is_open(x, Side::lower));
  EXPECT_EQ(ends(product), (Ends{-4, 8}));
  EXPECT_TRUE(domain.trail().empty());
}

TEST_F(DomainTest, RoundsAnIntegerButNotPastARoundingError) {
  domain.narrow(k, Side::lower, 1 + 1e-12);
  domain.narrow(k, Side::upper, 3.5);
  EXPECT_EQ(ends(k), (Ends{1, 3}));
  domain.enter(tree::Split{k, Side::upper, 3, true}, 0);
  EXPECT_EQ(ends(k), (Ends{1, 2}));
  domain.enter(tree::Split{k, Side::upper, 1}, 1);
  EXPECT_EQ(ends(k), (Ends{2, 2}));
}

TEST_F(DomainTest, ItsPathLeadsBack) {
  domain.narrow(x, Side::upper, 1.5);
  domain.narrow(x, Side::upper, 1, true);
  domain.enter(tree::Either{pair.index, 0}, 0);
  const std::vector<Domain::Change> path = domain.path();
  domain.attach(nullptr);
  EXPECT_EQ(ends(x), (Ends{-1, 2}));
  domain.follow(path);
  EXPECT_EQ(ends(product), (Ends{-4, 4}));
  EXPECT_TRUE(domain.is_open(x, Side::upper) && domain.is_decided(pair));
}

TEST_F(DomainTest, WithAProverTakesOnlyWhatIsProved) {
  domain.attach(&bench.model.prover);
  const auto by_row = [] { return Summands{{1, row}}; };
  EXPECT_FALSE(domain.tighten(k, Side::upper, 1, 0, by_row));
  EXPECT_FALSE(domain.refute(by_row));
  EXPECT_EQ(ends(k), (Ends{0, 4}));
  EXPECT_TRUE(domain.tighten(k, Side::upper, 2.5, 0, by_row));
  EXPECT_EQ(ends(product), (Ends{-2, 4}));
}

TEST_F(DomainTest, AGroupThatFailsAndASpeculationLeaveNothing) {
  domain.attach(&bench.model.prover);
  const std::string before = bench.model.ledger.root().text();
  EXPECT_FALSE(domain.all_or_none([&] {
    EXPECT_TRUE(domain.tighten_exactly(k, Side::upper, 0, {{1, row}}));
    domain.take(tree::Refute{{{1, row}}});
    return true;
  }));
  domain.speculate([&] { EXPECT_TRUE(domain.narrow(k, Side::upper, 0)); });
  EXPECT_EQ(ends(k), (Ends{0, 4}));
  EXPECT_EQ(bench.model.node().range(k).high.approximate(), 4);
  EXPECT_EQ(bench.model.ledger.root().text(), before);
}

}  // namespace
}  // namespace bicert::domain_test

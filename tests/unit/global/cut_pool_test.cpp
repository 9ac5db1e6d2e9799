// The ageing of cuts, whatever the ages at which they leave.
#include "solve/bnb/cut_pool.hpp"

#include <gtest/gtest.h>

namespace bicert::cut_pool_test {
namespace {

using namespace solver::bnb;
using enum Cut::Life;

constexpr int many = 16, long_time = 200;
constexpr std::array<double, 1> inside{2}, outside{0};

/// Many cuts x >= 1 of each life.
CutPool pool_of(std::initializer_list<Cut::Life> lives) {
  CutPool pool;
  for (const Cut::Life life : lives)
    pool.activate(Cuts(many, finished({{{{0, 1}}, -1}, {1}, false, life})));
  return pool;
}

std::vector<int> age_until_some_leave(CutPool& pool, const std::vector<bool>& is_slack) {
  for (int node = 0; node < long_time; ++node) {
    if (std::vector<int> leaving = pool.age(is_slack); !leaving.empty()) return leaving;
  }
  return {};
}

TEST(CutPool, OnlySlackCutsLeaveAndNeverABranch) {
  CutPool pool = pool_of({always, pooled, brief});
  std::vector<bool> is_slack(pool.active().size(), true);
  is_slack[many] = false;
  const std::vector<int> leaving = age_until_some_leave(pool, is_slack);
  ASSERT_EQ(std::ssize(leaving), 2 * many - 1);
  EXPECT_EQ(leaving.front(), many + 1);
  EXPECT_TRUE(std::ranges::is_sorted(leaving));
  ASSERT_EQ(std::ssize(pool.active()), many + 1);
  EXPECT_EQ(pool.active().back().cut->life, pooled);
}

TEST(CutPool, ACutThatIsTightNowAndThenStays) {
  CutPool pool = pool_of({brief});
  for (int node = 0; node < long_time; ++node)
    ASSERT_TRUE(pool.age(std::vector(many, node % 2 == 0)).empty());
}

TEST(CutPool, ACostlyCutComesBackOnceWhenItIsViolated) {
  CutPool pool = pool_of({pooled, brief});
  EXPECT_TRUE(pool.take_violated(outside).empty());
  age_until_some_leave(pool, std::vector(pool.active().size(), true));
  EXPECT_TRUE(pool.take_violated(inside).empty());
  const Cuts violated = pool.take_violated(outside);
  ASSERT_EQ(std::ssize(violated), many);
  EXPECT_EQ(violated[0]->life, pooled);
  EXPECT_TRUE(pool.take_violated(outside).empty());
}

TEST(CutPool, ACutThatWaitsTooLongIsDropped) {
  CutPool pool = pool_of({pooled});
  ASSERT_EQ(std::ssize(age_until_some_leave(pool, std::vector(many, true))), many);
  age_until_some_leave(pool, {});
  EXPECT_TRUE(pool.take_violated(outside).empty());
}

}  // namespace
}  // namespace bicert::cut_pool_test

// A model and a point, with the verdicts that they must get.
#pragma once

#include <gtest/gtest.h>

#include <sstream>

#include "verify_text.hpp"

namespace bicert::test {

struct Case {
  const char* name;
  const char* leader;
  const char* follower;
  const char* point;
  const char* expected;  // pairs of a key and a status
  double radius = 0;
};

inline void expect(const Case& c) {
  SCOPED_TRACE(c.name);
  const std::string model = std::string("leader:\n") + c.leader + "\nfollower:\n" + c.follower;
  const solver::Certified helped = verify_text(model, c.point, true, c.radius);
  const solver::Certified alone = verify_text(model, c.point, false, c.radius);
  std::istringstream words(c.expected);
  for (std::string key, status; words >> key >> status;) {
    EXPECT_TRUE(meets(helped, key, status)) << key << ": " << reason_of(helped, key);
    const bool is_true = status == "proved" || status == "not_refuted";
    EXPECT_TRUE(status == "omitted" || meets(alone, key, is_true ? "not_refuted" : "not_proved"))
        << key << " without hints: " << reason_of(alone, key);
  }
}

inline void expect_all(std::initializer_list<Case> cases) {
  for (const Case& c : cases) expect(c);
}

inline constexpr const char* any_leader = "var x; minimize F: x^2;";
inline constexpr const char* origin = R"({"x": [0], "y": [0]})";
inline constexpr const char* at_one = R"({"x": [0], "y": [1]})";

}  // namespace bicert::test

// The followers' own problems, as the engine takes them: a relaxation for each part, in which the
// other variables are columns to be fixed. Each is built when it is first needed.
#pragma once

#include <deque>
#include <map>
#include <mutex>

#include "solve/bnb/formulation.hpp"

namespace bicert::solver {

class FollowerPrograms {
 public:
  /// The study is that of the bilevel problem, and must outlive it.
  FollowerPrograms(const bnb::Study& study, const numeric::Deadline& deadline)
      : study_(study), deadline_(deadline), followers_(study.node->problem().followers.size()) {}

  struct Program {
    const bnb::Study* study;
    bnb::Relaxation relaxation;
  };
  /// Null if there is none. Threads may call it side by side.
  const Program* of(int part) const;

 private:
  struct Follower {
    std::once_flag built;
    std::unique_ptr<bnb::Formulation> formulation;
    std::map<int, Program> programs;  // by part
  };
  void build(std::size_t index) const;

  const bnb::Study& study_;
  numeric::Deadline deadline_;
  mutable std::deque<Follower> followers_;
};

}  // namespace bicert::solver

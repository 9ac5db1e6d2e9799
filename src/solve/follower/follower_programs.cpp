#include "solve/follower/follower_programs.hpp"

#include "model/input_error.hpp"

namespace bicert::solver {

void FollowerPrograms::build(std::size_t index) const {
  Follower& follower = followers_[index];
  try {
    follower.formulation = std::make_unique<bnb::Formulation>(
        bnb::tree::Subject{&study_.node->problem(), index}, bnb::SearchAdvice(), true, deadline_);
  } catch (const bnb::tree::Fault&) {
    return;
  } catch (const model::LimitError&) {
    return;
  }
  const bnb::Formulation& own = *follower.formulation;
  const std::vector<bnb::Scope> scopes = own.block_scopes();
  for (int p = 0; p < std::ssize(study_.parts); ++p) {
    const bnb::FollowerPart& part = study_.parts[p];
    if (part.follower != index || part.replies == bnb::FollowerPart::Comparison::none) continue;
    const int block = own.block_of(part.entries[0]);
    if (std::ranges::all_of(part.entries,
                            [&](bnb::Unknown y) { return own.block_of(y) == block; })) {
      follower.programs.emplace(p, Program{&own.study, bnb::Relaxation(own.node(), scopes[block])});
    }
  }
}

const FollowerPrograms::Program* FollowerPrograms::of(int part) const {
  const std::size_t index = study_.parts[part].follower;
  Follower& follower = followers_[index];
  std::call_once(follower.built, [&] { build(index); });
  const auto program = follower.programs.find(part);
  return program == follower.programs.end() ? nullptr : &program->second;
}

}  // namespace bicert::solver

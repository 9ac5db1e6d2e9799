// An engine on the whole of one model, with the parts that a test chooses.
#pragma once

#include "model/read/reader.hpp"
#include "solve/bnb/engine.hpp"
#include "solve/follower/follower_programs.hpp"

namespace bicert::solver::bnb {

class TestBench {
 public:
  explicit TestBench(const std::string& text, const SearchAdvice& search = {})
      : problem(model::read_model(text, "model").problem),
        model({&problem}, search, false, {}),
        relaxation(model.node(), model.whole_scope()),
        tools(choose_parts(model.study, Role::proof)),
        programs_(model.study, {}),
        recorder_{model.ledger},
        surroundings_(model.node().objective()) {
    model.study.programs = &programs_;
  }

  const model::Problem problem;
  Formulation model;
  const Relaxation relaxation;
  Toolbox tools;

  /// At the root, with the tools as they are now. Call it once.
  Engine& start(bool records, const Oracle* oracle = nullptr) {
    Engine& engine = engine_.emplace(Setup{relaxation, model.study, tools, oracle, &surroundings_},
                                     records ? &recorder_ : nullptr, 0);
    engine.goal.gap = 1e-6;
    records ? engine.start_at(model.ledger.root()) : engine.restart({}, infinity);
    return engine;
  }

 private:
  FollowerPrograms programs_;
  Recorder recorder_;
  std::vector<double> surroundings_;
  std::optional<Engine> engine_;
};

}  // namespace bicert::solver::bnb

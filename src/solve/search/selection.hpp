// From the ranked candidates to the answer: proofs in turn, until one stands.
#pragma once

#include "solve/search/search.hpp"
#include "solve/search/sweep.hpp"

namespace bicert::solver::search {

class Selection {
 public:
  /// Without `certify` no proof is tried.
  Selection(const model::Problem& problem, const KktModel& compiled, Search& search, Sweep& sweep,
            std::optional<CertifyOptions> certify, const numeric::Deadline& deadline);

  /// Sets the solution, the best proved point, the origin and the other solutions.
  void fill(BilevelResult& result, bool brief);

 private:
  enum class Proof : std::uint8_t { none, feasible, local };
  struct Answer {
    Candidate solution;
    Proof proof = Proof::none;
    std::optional<SweepRun> zero;  // at the solution
    std::optional<std::size_t> origin;
    bool misled = false;  // the proved reply is far from the one in double
  };

  std::optional<Candidate> solution_at(Vector point, const Vector& multipliers);
  std::optional<Candidate> solution_near(const Vector& point, const Vector& multipliers);
  std::optional<Candidate> solution_of(const PoolEntry& candidate);
  std::optional<Answer> prove(const PoolEntry& candidate);
  static bool is_final(const Answer& answer);
  std::optional<Answer> judge(const PoolEntry& candidate);
  std::optional<PoolEntry> next_candidate(double above, double below);
  bool follow_descent(const Answer& answer);
  Answer descend_precisely(Answer answer);
  std::optional<Answer> best_answer();
  std::optional<Origin> origin_of(const Answer& answer) const;
  std::vector<Candidate> other_solutions(const Candidate& best);

  const model::Problem& problem_;
  const KktModel& model_;
  Search& search_;
  Sweep& sweep_;
  std::optional<CertifyOptions> certify_;
  numeric::Deadline deadline_;
  model::Tape objectives_;
  model::Evaluator<double> values_;
  std::vector<Vector> tried_;
  std::optional<Answer> precise_;  // the best one since doubles have proved misleading
  std::vector<std::pair<PoolEntry, Answer>> proved_;  // so that no proof is repeated
};

}  // namespace bicert::solver::search

// The ledger's bound is never replayed by `solve`, so it must be that of the steps that it writes.
#include <gtest/gtest.h>

#include "solve/bnb/checkpoint.hpp"
#include "support/trees.hpp"

namespace bicert::ledger_test {
namespace {

using namespace trees;

/// A ledger on `plane`, with the model stated.
struct Book {
  explicit Book(const model::Problem& problem) : ledger({&problem}), prover(ledger, {}) {
    enter({"model"});
  }
  void take(const Lines& steps) {
    for (const std::string& step : steps) prover.take(tree::read_step(prover.node(), step));
  }
  void enter(const Lines& steps) {
    take(steps);
    prover.commit();
  }
  void enter_at(tree::Vertex& vertex, const Lines& steps) {
    prover.go_to(vertex);
    enter(steps);
  }
  /// The children of a branch at the prover's vertex.
  std::array<tree::Vertex*, 2> branch(const std::string& step) {
    prover.branch(std::get<tree::Branch>(tree::read_step(prover.node(), step)));
    const auto& children = prover.vertex().children();
    return {children[0].get(), children[1].get()};
  }

  tree::Ledger ledger;
  tree::Prover prover;
};

class Ledger : public testing::Test {
 protected:
  std::string agreed_bound(tree::Ledger& ledger) const {
    std::string bound = ledger.bound().text();
    EXPECT_EQ(outcome_of([&] { return tree::replay(problem, ledger.write(false)); }), bound);
    return bound;
  }
  std::string agreed_bound() { return agreed_bound(book.ledger); }

  const model::Problem problem = problem_of(plane);
  Book book{problem};
};

TEST_F(Ledger, FollowsItsLowestLeaf) {
  EXPECT_EQ(agreed_bound(), "-inf");
  book.enter({"lower v2 0 1:f0"});
  const auto [high, low] = book.branch("over v0 3/2");
  EXPECT_EQ(agreed_bound(), "0");
  book.enter_at(*high, {"lower v2 3/2 1:f0"});
  EXPECT_EQ(agreed_bound(), "0");
  book.enter_at(*low, {"lower v2 1 1:f0 1:f1"});
  EXPECT_EQ(agreed_bound(), "1");
}

TEST_F(Ledger, AFalseStepUndoesAllSinceTheLastCommit) {
  book.enter({"lower v2 0 1:f0"});
  const Lines before = book.ledger.write(false);
  EXPECT_THROW(book.take({"let sum 1*v0", "lower v2 1 1:f0 1:f1", "lower v2 2 1:f0 1:f1"}),
               tree::Fault);
  book.prover.commit();
  EXPECT_EQ(book.ledger.write(false), before);
  EXPECT_EQ(book.prover.node().size(), 3U);
  EXPECT_EQ(agreed_bound(), "0");
  EXPECT_THROW(book.prover.branch(tree::Split{3, tree::Side::lower, 0}), tree::Fault);
  EXPECT_TRUE(book.ledger.root().is_open());
}

TEST_F(Ledger, StepsDoNotCountWhileANodeWaits) {
  book.take({"above v2 5"});
  EXPECT_ANY_THROW(book.prover.commit());
  book.prover.roll_back();
  EXPECT_EQ(agreed_bound(), "-inf");
}

TEST_F(Ledger, ALeafWithinAVertexEntersItsBound) {
  book.enter({"below v0 3/2", "lower v2 1 1:f0 1:f1", "leaf", "lower v2 3/2 1:f0"});
  EXPECT_EQ(agreed_bound(), "1");
  const auto children = book.branch("below v1 1");
  book.enter_at(*children[1], {"lower v2 5/2 1:f0"});
  EXPECT_EQ(agreed_bound(), "1");
}

TEST_F(Ledger, StatesTheConditionsOnceAndAtTheRoot) {
  const model::Problem other = problem_of(hinge);
  Book below(other), twice(other);
  below.prover.go_to(*below.branch("below v0 0")[0]);
  EXPECT_THROW(below.take({"optimality"}), tree::Fault);
  twice.enter({"optimality"});
  EXPECT_THROW(twice.take({"optimality"}), tree::Fault);
}

TEST_F(Ledger, AnotherProverFindsTheSameNode) {
  const auto [first, second] = book.branch("over v0 1");
  book.enter_at(*first, {"let sum 1*v0,1*v1", "lower v3 1 1:f6"});
  tree::Prover other(book.ledger, {});
  other.go_to(*first);
  EXPECT_EQ(range_in(other.node(), 0), "(1, 2]");
  EXPECT_EQ(range_in(other.node(), 3), "[1, inf)");
  other.go_to(*second);
  EXPECT_EQ(range_in(other.node(), 0), "[0, 1]");
  EXPECT_EQ(other.node().facts().size(), 6U);
}

TEST_F(Ledger, LemmasCountOnlyThroughTheirSequel) {
  book.enter({"let sum 1*v0", "let sum 1*v1"});
  EXPECT_THROW(book.prover.open_lemma(0), tree::Fault);  // a line might depend on its range
  tree::Vertex& first = book.prover.open_lemma(3);
  tree::Vertex& second = book.prover.open_lemma(4);
  tree::Vertex& sequel = *book.ledger.root().children()[0];
  book.prover.go_to(first);
  const auto [high, low] = book.branch("above v0 1");
  book.enter_at(*high, {"lower v3 1 1:f6"});
  book.enter_at(*low, {"lower v3 -1 1:f6"});
  book.enter_at(second, {"lower v4 -2 1:f7"});
  EXPECT_EQ(agreed_bound(), "-inf");

  const auto conclude = [&](const std::string& bound) {
    book.prover.go_to(sequel);
    book.prover.use_lemmas();
    book.enter({"lower v2 " + bound + " 1:f0 -1:f6 -1:f7"});
  };
  EXPECT_THROW(conclude("-2"), tree::Fault);
  conclude("-3");
  EXPECT_EQ(agreed_bound(), "-3");
  book.enter_at(*low, {"lower v3 0 1:f6"});
  EXPECT_EQ(agreed_bound(), "-3");
  conclude("-2");
  EXPECT_EQ(agreed_bound(), "-2");
}

TEST_F(Ledger, AnEmptyLemmaEmptiesItsSequelThoughAnotherHasNoBound) {
  book.enter({"let sum 1*v0", "let sum 1*v1"});
  const auto [corner, rest] = book.branch("below v0 0");
  book.enter_at(*rest, {"lower v2 1 1:f0 1:f1"});
  book.enter_at(*corner, {"above v1 1/2", "lower v2 1 1:f0 1:f1", "leaf"});
  book.prover.open_lemma(3);
  book.enter_at(book.prover.open_lemma(4), {"empty 1:f1"});
  book.prover.go_to(*corner->children()[0]);
  EXPECT_EQ(book.ledger.bound().text(), "-inf");
  book.prover.use_lemmas();
  EXPECT_EQ(agreed_bound(), "1");
}

TEST_F(Ledger, FoldingKeepsTheStepsAndTheBound) {
  const auto [first, second] = book.branch("below v0 3/2");
  book.enter_at(*second, {"lower v2 3/2 1:f0"});
  book.enter_at(*first, {"below v1 1", "lower v2 1/2 1:f0 1:f1", "leaf", "lower v2 1 1:f0"});
  book.branch("under v0 1");
  const Lines before = book.ledger.write(false);
  book.prover.fold();
  EXPECT_FALSE(first->is_open());
  EXPECT_EQ(agreed_bound(), "0.5");
  EXPECT_EQ(book.ledger.write(true), before);
}

TEST_F(Ledger, MergingTakesTheBetterOfEachSubtree) {
  Book other(problem);
  book.enter_at(*book.branch("above v0 3/2")[0], {"lower v2 3/2 1:f0"});
  other.enter_at(*other.branch("above v0 3/2")[1], {"lower v2 1 1:f0 1:f1"});
  book.ledger.merge(std::move(other.ledger));
  EXPECT_EQ(agreed_bound(), "1");
}

TEST_F(Ledger, MergingMixesNoSubtreesOfDifferentBranches) {
  // Each has a bound for x >= 1 alone: in its first child, and in its second.
  Book other(problem);
  book.enter_at(*book.branch("above v0 1")[0], {"lower v2 1 1:f0"});
  other.enter_at(*other.branch("below v0 1")[1], {"lower v2 1 1:f0"});
  book.ledger.merge(std::move(other.ledger));
  EXPECT_EQ(agreed_bound(), "-inf");
}

TEST_F(Ledger, ACheckpointIsReadWithItsBoundAndNoFalseStep) {
  const Lines honest{"model",
                     "let sum 1*v0",
                     "let sum 1*v1",
                     "lemma lower v3",
                     "lower v3 0 1:f6",
                     "leaf",
                     "lemma lower v4",
                     "lower v4 0 1:f7",
                     "leaf",
                     "lower v2 0 1:f0 -1:f6 -1:f7",
                     "above v0 1",
                     "lower v2 1 1:f0",
                     "leaf",
                     "lower v2 1/2 1:f0 1:f1",
                     "leaf"};
  const auto read = [&](const Lines& steps, double cutoff) {
    return outcome_of([&] {
      tree::Ledger ledger({&problem});
      EXPECT_TRUE(solver::bnb::read_checkpoint(steps, cutoff, ledger, {}));
      EXPECT_EQ(ledger.write(false), steps);
      return ledger.bound();
    });
  };
  for (const double cutoff : {0.0, 0.75, 9.0}) {
    EXPECT_EQ(read(honest, cutoff), "0.5");
    EXPECT_EQ(read(with(honest, 5, "lower v3 1 1:f6"), cutoff), "step 5");
    EXPECT_EQ(read(with(honest, 8, "lower v4 -1 1:f7"), cutoff), "step 10");
    EXPECT_EQ(read(with(honest, 14, "lower v2 1 1:f0"), cutoff), "step 14");
    EXPECT_EQ(read({honest.begin(), honest.begin() + 9}, cutoff), "cut short");
  }
}

TEST_F(Ledger, ALongCheckpointIsFoldedButForItsLowLeaf) {
  constexpr int branches = 1000;
  Lines steps{"model", "below v0 3/2", "lower v2 1 1:f0 1:f1", "leaf", "lower v2 3/2 1:f0"};
  for (int k = 1; k <= branches; ++k)
    steps.insert(steps.end(), {"below v1 " + std::to_string(k) + "/1009", "leaf"});
  steps.emplace_back("leaf");
  tree::Ledger ledger({&problem});
  ASSERT_TRUE(solver::bnb::read_checkpoint(steps, 1.25, ledger, {}));
  EXPECT_EQ(ledger.write(false), steps);
  EXPECT_EQ(agreed_bound(ledger), "1");
  const auto& children = ledger.root().children();
  EXPECT_TRUE(children[0]->is_open());
  EXPECT_TRUE(!children[1]->is_open() && children[1]->children().empty());

  tree::Ledger late({&problem});
  EXPECT_FALSE(solver::bnb::read_checkpoint(steps, 1.25, late, numeric::Deadline(0)));
  EXPECT_EQ(agreed_bound(late), "-inf");
}

}  // namespace
}  // namespace bicert::ledger_test

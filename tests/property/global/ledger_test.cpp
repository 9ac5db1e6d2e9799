// Ledgers grown at random, by provers that jump about, against a replay of what they write.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "solve/bnb/checkpoint.hpp"
#include "support/draw.hpp"
#include "support/trees.hpp"

namespace bicert::ledger_test {
namespace {

using namespace draw;
using namespace verifier::tree;
using verifier::Bound;

// v3 is F, whose least value is 3. f1 is the row.
constexpr const char* covering =
    "leader: var a integer, >= 0, <= 6; var b integer, >= 0, <= 6; var c >= 0, <= 1/2;"
    "minimize F: a + 2*b + 3*c; r: 2*a + 3*b + 2*c >= 5;";
constexpr Unknown objective = 3;
// Lemmas are on a copy of F, which f8 defines.
constexpr Unknown copy = 4;
constexpr std::size_t copy_fact = 8;

class Grower {
 public:
  explicit Grower(const model::Problem& problem, bool with_lemmas)
      : ledger({&problem}), with_lemmas_(with_lemmas) {
    Prover prover(ledger, {});
    for (const char* step : {"model", "let sum 1*v0,2*v1,3*v2", "let whole 1*v0,1*v1"})
      prover.take(read_step(prover.node(), step));
    prover.commit();
  }
  Ledger ledger;

  void grow(int moves) {
    std::array<Prover, 2> provers{Prover(ledger, {}), Prover(ledger, {})};
    for (; moves > 0; --moves) {
      Prover& prover = provers[pick(0, 1)];
      Vertex& vertex = any_vertex();
      prover.go_to(vertex);
      if (!vertex.is_open()) {
        if (&vertex == &ledger.root() || !one_in(3)) continue;
        for (Prover& other : provers) other.go_to(vertex);
        provers[1].go_to(ledger.root());
        provers[0].fold();
        continue;
      }
      const Vertex* const parent = vertex.parent();
      if (parent != nullptr && !parent->lemmas().empty() && parent->children()[0].get() == &vertex)
        prover.use_lemmas();
      if (one_in(4)) {  // a leaf within the vertex
        prover.take(any_branch());
        bound(prover);
        prover.take(Leaf());
      }
      bound(prover);
      prover.commit();
      if (with_lemmas_ && one_in(4)) {
        for (int count = pick(1, 2); count > 0; --count) prover.open_lemma(copy);
      } else if (!one_in(4)) {
        prover.branch(any_branch());
        for (const auto& child : vertex.children()) {  // until then an empty one has a finite bound
          prover.go_to(*child);
          prover.commit();
        }
      }
    }
  }

 private:
  static Branch any_branch() {
    return Split{static_cast<Unknown>(pick(0, 2)), one_of({Side::lower, Side::upper}),
                 Number(pick(0, 6)) / 2, one_in(2)};
  }

  static void raise(Prover& prover, Unknown v, const Summands& terms) {
    if (prover.node().is_empty()) return;
    const Polynomial rest = sum(merged(prover.add_up(terms)), unknown(v), -1);
    const End highest = extreme(rest, Side::upper, prover.node().box());
    if (highest.is_finite()) prover.take(Tighten{v, Side::lower, -highest.value, terms});
  }

  /// The target by its definition and a multiple of the row, and F by what lemmas have shown.
  static void bound(Prover& prover) {
    const Unknown target = prover.vertex().target();
    raise(prover, target, {{1, target == copy ? copy_fact : 0}, {Number(pick(0, 3)) / 4, 1}});
    raise(prover, objective, {{1, 0}, {-1, copy_fact}});
  }

  /// Mostly a leaf, and never one that is folded.
  Vertex& any_vertex() {
    for (Vertex* at = &ledger.root();;) {
      const auto& below = !at->lemmas().empty() && one_in(2) ? at->lemmas() : at->children();
      if (below.empty() || one_in(12)) return *at;
      Vertex* const next = below[pick(0, static_cast<int>(below.size()) - 1)].get();
      if (!next->is_open() && next->children().empty()) return *at;
      at = next;
    }
  }

  bool with_lemmas_;
};

/// A lemma may have risen since its sequel used it, and then the replay proves more.
Bound expect_replays(const model::Problem& problem, Ledger& ledger, bool with_lemmas) {
  const trees::Lines steps = ledger.write(false);
  for (const std::string& step : steps) RC_LOG() << step << "\n";
  Bound replayed = replay(problem, steps);
  RC_ASSERT(ledger.bound() <= replayed);
  if (!with_lemmas) RC_ASSERT(ledger.bound() == replayed);
  RC_ASSERT(replayed <= Bound(numeric::Rational(3)));
  return replayed;
}

RC_GTEST_PROP(Ledger, ProvesWhatItWrites, ()) {
  const model::Problem problem = trees::problem_of(covering);
  const bool with_lemmas = one_in(2);
  Grower first(problem, with_lemmas);
  first.grow(pick(0, 25));
  const Bound replayed = expect_replays(problem, first.ledger, with_lemmas);

  // Two runs go on from its checkpoint, and are merged.
  const trees::Lines checkpoint = first.ledger.write(true);
  std::array<Grower, 2> shards{Grower(problem, with_lemmas), Grower(problem, with_lemmas)};
  for (Grower& shard : shards) {
    shard.ledger = Ledger({&problem});
    RC_ASSERT(solver::bnb::read_checkpoint(checkpoint, pick(1, 9), shard.ledger, {}));
    RC_ASSERT(shard.ledger.write(false) == checkpoint);
    RC_ASSERT(shard.ledger.bound() == replayed);
    shard.grow(pick(0, 15));
    expect_replays(problem, shard.ledger, with_lemmas);
  }
  const Bound better = std::max(shards[0].ledger.bound(), shards[1].ledger.bound());
  shards[0].ledger.merge(std::move(shards[1].ledger));
  RC_ASSERT(shards[0].ledger.bound() >= better);
  shards[0].grow(pick(0, 5));
  expect_replays(problem, shards[0].ledger, with_lemmas);
}

}  // namespace
}  // namespace bicert::ledger_test

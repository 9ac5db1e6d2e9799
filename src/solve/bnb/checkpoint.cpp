#include "solve/bnb/checkpoint.hpp"

#include "model/input_error.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::solver::bnb {
namespace {

/// Folding copies a subtree's text, so a finished one waits for its parent until it is this large.
constexpr std::size_t vertices_worth_folding = 256;

class CheckpointReader {
 public:
  CheckpointReader(double cutoff, tree::Ledger& ledger, const numeric::Deadline& deadline)
      : cutoff_(cutoff), ledger_(ledger), prover_(ledger, deadline) {}

  bool is_finished() const { return is_finished_; }

  void take(const std::string& text) {
    if (is_finished_) throw tree::Fault("it comes after the last leaf");
    const tree::Step step = tree::read_step(prover_.node(), text);
    const auto* const lemma = std::get_if<tree::Lemma>(&step);
    tree::Vertex& root = ledger_.root();
    if (&prover_.vertex() == &root && prover_.depth() == 0) {
      // A cut's lemma is on the last unknown, and a probe's on a variable. The others are blocks'.
      const bool is_block = lemma != nullptr && lemma->side == Side::lower &&
                            prover_.node().statement() != nullptr &&
                            lemma->v >= prover_.node().statement()->unknowns &&
                            (!root.lemmas().empty() || lemma->v + 1 < prover_.node().size());
      if (is_block) return open(prover_.open_lemma(lemma->v));
      if (!root.lemmas().empty()) {
        prover_.go_to(*root.children()[0]);
        prover_.use_lemmas();
      }
    }
    if (prover_.depth() == 0 && std::holds_alternative<tree::Leaf>(step)) return end_leaf();
    if (const auto* branch = std::get_if<tree::Branch>(&step);
        branch != nullptr && prover_.depth() == 0) {
      prover_.branch(*branch);
      return open(*prover_.vertex().children()[0]);
    }
    prover_.take(step);
    if (prover_.depth() == 0) prover_.commit();
  }

 private:
  struct Subtree {
    bool is_finished = true;
    std::size_t vertices = 1;
  };

  void open(tree::Vertex& below) {
    first_children_.emplace_back();
    prover_.go_to(below);
  }

  void fold(tree::Vertex& vertex, Subtree& subtree) {
    prover_.go_to(vertex);
    prover_.fold();
    subtree.vertices = 0;
  }

  void end_leaf() {
    prover_.commit();
    tree::Vertex* vertex = &prover_.vertex();
    const double bound = vertex->own_bound().approximate();
    Subtree subtree{bound == infinity ||
                    (vertex->target() == prover_.node().objective() && bound >= cutoff_)};
    for (; !first_children_.empty(); first_children_.pop_back()) {
      tree::Vertex& parent = *vertex->parent();
      if (subtree.is_finished && subtree.vertices >= vertices_worth_folding) fold(*vertex, subtree);
      if (!parent.lemmas().empty()) {
        first_children_.pop_back();
        return prover_.go_to(parent);
      }
      Subtree& first = first_children_.back();
      if (parent.children()[0].get() == vertex) {
        first = subtree;
        prover_.go_to(parent);
        return prover_.go_to(*parent.children()[1]);
      }
      if (first.is_finished != subtree.is_finished) {
        Subtree& done = first.is_finished ? first : subtree;
        if (done.vertices > 0) fold(*parent.children()[first.is_finished ? 0 : 1], done);
      }
      subtree = {first.is_finished && subtree.is_finished, first.vertices + subtree.vertices + 1};
      prover_.go_to(*(vertex = &parent));
    }
    is_finished_ = true;
  }

  double cutoff_;
  tree::Ledger& ledger_;
  tree::Prover prover_;
  std::vector<Subtree> first_children_;  // of the branches and the lemma on the way here
  bool is_finished_ = false;
};

}  // namespace

bool read_checkpoint(std::span<const std::string> steps, double cutoff, tree::Ledger& ledger,
                     const numeric::Deadline& deadline) {
  CheckpointReader reader(cutoff, ledger, deadline);
  for (std::size_t i = 0; i < steps.size(); ++i) {
    if (deadline.expired()) return false;
    try {
      reader.take(steps[i]);
    } catch (const tree::Fault& fault) {
      throw tree::Fault("step " + std::to_string(i + 1) + " of its tree fails: " + fault.what());
    } catch (const model::TimeLimitError&) {
      return false;
    }
  }
  if (!steps.empty() && !reader.is_finished())
    throw tree::Fault("its tree ends before its last leaf");
  return true;
}

}  // namespace bicert::solver::bnb

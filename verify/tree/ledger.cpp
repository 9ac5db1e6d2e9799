#include "verify/tree/ledger.hpp"

#include <algorithm>

#include "numeric/invariant.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::verifier::tree {
namespace {

using Owned = std::unique_ptr<Vertex>;

std::string line_of(const Step& step) {
  std::string line;
  write_step(step, line);
  return line += '\n';
}

bool ends_alike(const Vertex& a, const Vertex& b) {
  const auto target = [](const Owned& lemma) { return lemma->target(); };
  return !a.children().empty() && a.children().size() == b.children().size() &&
         std::ranges::equal(a.lemmas(), b.lemmas(), {}, target, target);
}

}  // namespace

// Trees are too deep for recursion, here and below.
Vertex::~Vertex() {
  std::ranges::move(lemmas_, std::back_inserter(children_));
  while (!children_.empty()) {
    const Owned last = std::move(children_.back());
    children_.pop_back();
    for (std::vector<Owned>* below : {&last->children_, &last->lemmas_}) {
      std::ranges::move(*below, std::back_inserter(children_));
      below->clear();
    }
  }
}

End Vertex::bound() const {
  End least = End::none(Side::upper);
  for (std::vector<const Vertex*> waiting{this}; !waiting.empty();) {
    const Vertex& vertex = *waiting.back();
    waiting.pop_back();
    least = std::min(least, vertex.passed_);
    if (vertex.children_.empty()) least = std::min(least, vertex.bound_);
    for (const Owned& child : vertex.children_) waiting.push_back(child.get());
  }
  least.open = false;
  return least;
}

template <class Put>
void Vertex::write(const Put& put) {
  for (std::vector<Vertex*> waiting{this}; !waiting.empty();) {
    Vertex& vertex = *waiting.back();
    waiting.pop_back();
    std::string line;
    const Vertex* const parent = &vertex == this ? nullptr : vertex.parent_;
    if (parent != nullptr && !parent->branch_ && parent->children_[0].get() != &vertex) {
      put(line = line_of(Lemma{vertex.target_}));
    }
    put(vertex.text_);
    if (vertex.is_open()) put(line = line_of(Leaf()));
    if (vertex.branch_) put(line = line_of(*vertex.branch_));
    for (const std::vector<Owned>* below : {&vertex.children_, &vertex.lemmas_}) {
      for (auto next = below->rbegin(); next != below->rend(); ++next)
        waiting.push_back(next->get());
    }
  }
}

Ledger::Ledger(Subject subject) : subject_(std::move(subject)) {
  const model::Problem& problem = *subject_.problem;
  root_ = std::make_unique<Vertex>(nullptr, problem.n() + problem.m() + problem.q(),
                                   End::none(Side::lower));
}

std::vector<std::string> Ledger::write(bool consume) {
  std::vector<std::string> steps;
  if (root_->text_.empty()) return steps;
  root_->write([&](std::string& lines) {
    for (std::size_t at = 0; at < lines.size(); at += steps.back().size() + 1) {
      steps.push_back(lines.substr(at, lines.find('\n', at) - at));
    }
    if (consume) std::string().swap(lines);
  });
  return steps;
}

// The same steps lead to the same node, so either subtree is a proof for it.
void Ledger::merge(Ledger other) {
  numeric::require(
      subject_.problem == other.subject_.problem && !subject_.follower && !other.subject_.follower,
      "merged ledgers have one subject");
  for (std::vector<std::pair<Owned*, Owned*>> waiting{{&root_, &other.root_}}; !waiting.empty();) {
    Owned& own = *waiting.back().first;
    Owned& theirs = *waiting.back().second;
    waiting.pop_back();
    if (own->text_ == theirs->text_ && ends_alike(*own, *theirs) &&
        (!own->branch_ || line_of(*own->branch_) == line_of(*theirs->branch_))) {
      for (std::size_t k = 0; k < own->children_.size(); ++k) {
        waiting.emplace_back(&own->children_[k], &theirs->children_[k]);
      }
      for (std::size_t k = 0; k < own->lemmas_.size(); ++k) {
        waiting.emplace_back(&own->lemmas_[k], &theirs->lemmas_[k]);
      }
      continue;
    }
    const std::strong_ordering order = theirs->bound() <=> own->bound();
    if (std::is_lt(order) || (std::is_eq(order) && !own->is_open())) continue;
    if (&own == &root_) conditions_ = std::move(other.conditions_);
    std::swap(own->parent_, theirs->parent_);
    std::swap(own, theirs);
  }
}

Prover::Prover(Ledger& ledger, const numeric::Deadline& deadline)
    : ledger_(ledger), node_(ledger.subject_) {
  node_.deadline = deadline;
  push(ledger.root());
}

void Prover::push(Vertex& vertex) {
  numeric::require(!vertex.is_folded_, "a folded subtree is not entered");
  path_.push_back({&vertex, node_.mark(), 0});
  if (const Vertex* parent = vertex.parent_; parent != nullptr && parent->branch_) {
    enter(node_, *parent->branch_, parent->children_[0].get() == &vertex ? 0 : 1);
  }
  catch_up();
}

/// With what other provers have entered.
void Prover::catch_up() {
  for (std::size_t& done = path_.back().changes; done < vertex().changes_.size(); ++done) {
    node_.redo(vertex().changes_[done]);
  }
}

void Prover::go_to(Vertex& vertex) {
  roll_back();
  const auto pop = [&] {
    node_.undo(path_.back().mark);
    path_.pop_back();
  };
  if (path_.size() > 1 && path_[path_.size() - 2].vertex == &vertex) return pop();
  if (vertex.parent_ == path_.back().vertex) {
    catch_up();
    return push(vertex);
  }
  std::vector<Vertex*> way;
  for (Vertex* up = &vertex; up != nullptr; up = up->parent_) way.push_back(up);
  numeric::require(way.back() == path_[0].vertex, "a prover stays in its ledger");
  std::size_t common = 0;
  for (; !way.empty() && common < path_.size() && path_[common].vertex == way.back(); ++common) {
    way.pop_back();
  }
  while (path_.size() > common) pop();
  catch_up();
  for (; !way.empty(); way.pop_back()) push(*way.back());
}

void Prover::demand_open() const {
  numeric::require(vertex().is_open() && path_.back().changes == vertex().changes_.size(),
                   "steps are entered at an open vertex");
}

void Prover::take(const Step& step) {
  if (!replay_) {
    demand_open();
    committed_ = node_.mark();
    replay_.emplace(node_, vertex().target_, path_.size() == 1);
  }
  try {
    if (std::holds_alternative<StateOptimality>(step) && conditions()) {
      throw Fault("the conditions are stated twice");
    }
    replay_->take(step);
    within(vertex().waiting_ + replay_->depth(), max_depth, "the depth of its tree");
    write_step(step, pending_);
    pending_ += '\n';
  } catch (...) {
    roll_back();
    throw;
  }
}

void Prover::roll_back() {
  if (!replay_) return;
  replay_.reset();
  pending_.clear();
  node_.undo(committed_);
}

void Prover::note_changes(const Node::Mark& since) {
  Vertex& here = vertex();
  node_.append_changes(since, here.changes_);
  path_.back().changes = here.changes_.size();
  here.bound_ = node_.is_empty() ? End::none(Side::upper) : node_.range(here.target_).low;
}

void Prover::commit() {
  if (replay_) {
    numeric::require(replay_->depth() == 0 && !replay_->is_finished(),
                     "the steps of a vertex leave one node");
    vertex().passed_ = std::min(vertex().passed_, replay_->bound());
    if (replay_->conditions()) ledger_.conditions_ = replay_->conditions();
    vertex().text_ += pending_;
  }
  demand_open();
  note_changes(replay_ ? committed_ : node_.mark());
  replay_.reset();
  pending_.clear();
}

void Prover::branch(const Branch& branch) {
  commit();
  take(branch);  // only to check it
  roll_back();
  Vertex& here = vertex();
  here.branch_ = std::make_unique<const Branch>(branch);
  for (int k = 0; k < 2; ++k) {
    here.children_.push_back(std::make_unique<Vertex>(&here, here.target_, here.bound_));
  }
  ++here.children_[0]->waiting_;
}

Vertex& Prover::open_lemma(Unknown v) {
  Vertex& here = vertex();
  if (here.lemmas_.empty()) commit();
  // No function has such an unknown as its argument, so its sequel holds on any smaller box.
  if (node_.statement() == nullptr || v < node_.statement()->unknowns || v >= node_.size()) {
    throw Fault("a lemma of the ledger is on an unknown that was defined after the model");
  }
  if (here.lemmas_.empty()) {
    here.children_.push_back(std::make_unique<Vertex>(&here, here.target_, here.bound_));
  }
  Vertex& first =
      *here.lemmas_.emplace_back(std::make_unique<Vertex>(&here, v, node_.range(v).low));
  ++first.waiting_;
  return first;
}

void Prover::use_lemmas() {
  commit();
  const Vertex* const parent = vertex().parent_;
  numeric::require(parent != nullptr && parent->children_[0].get() == &vertex(),
                   "lemmas are used in their sequel");
  const Node::Mark before = node_.mark();
  for (const Owned& lemma : parent->lemmas_) {
    const End bound = lemma->bound();
    if (bound.infinite > 0) node_.make_empty();
    if (bound.is_finite()) node_.narrow(lemma->target_, Side::lower, bound);
  }
  note_changes(before);
}

void Prover::fold() {
  roll_back();
  numeric::require(path_.size() > 1, "the root is not folded");
  Vertex& here = vertex();
  go_to(*here.parent_);
  std::string text;
  here.write([&](const std::string& lines) { text += lines; });
  text.shrink_to_fit();
  here.bound_ = here.bound();
  here.text_ = std::move(text);
  here.is_folded_ = true;
  here.branch_.reset();
  here.changes_ = std::vector<Node::Change>();
  here.children_ = std::vector<Owned>();
  here.lemmas_.clear();
}

}  // namespace bicert::verifier::tree

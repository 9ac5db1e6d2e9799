// What every stage of reading one model shares: the text, the graph, the words and the count of
// work.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "model/read/limits.hpp"
#include "model/read/messages.hpp"
#include "model/read/value.hpp"
#include "numeric/deadline.hpp"

namespace bicert::model::notation {

/// An offset in the text.
using Place = std::uint32_t;
/// A name or a string, numbered in order of first use.
using Word = std::uint32_t;

class Workspace : public Source {
 public:
  Workspace(const Source& source, Graph& graph, const numeric::Deadline& deadline)
      : Source(source), graph(graph), deadline_(deadline) {}

  Graph& graph;

  Word word(std::string_view spelling);
  std::string_view spelling(Word word) const { return spellings_[word]; }
  std::size_t word_count() const { return spellings_.size(); }

  /// Counts work, and refuses the model once there is too much or the time is up.
  void spend(std::size_t steps, Place place) {
    steps_ += steps;
    if (steps_ > next_look_) look_at_limits(place);
  }
  /// For a step of work that does not count toward the limit.
  void mind_deadline() {
    if (++uncounted_ % 1024 == 0) look_at_clock();
  }
  std::size_t steps() const { return steps_; }
  std::size_t step_limit() const { return limits::steps + limits::steps_per_item * data_items_; }
  /// Counts subscripts and values of the data, and refuses too many.
  void admit_data(std::size_t items, Place place);
  [[noreturn]] void refuse_work(Place place) const;
  /// Counts the work that the size of a number causes, and refuses one that is too large.
  void weigh(const Rational& number, Place place);
  [[noreturn]] void refuse_constant(Place place) const;

  /// The number that `digits` spell, or no value if they spell none.
  Value parse_number(std::string_view digits, Place place);
  Value from_rational(const Rational& number);
  Value from_node(Expr e);
  /// Refuses strings and infinities.
  Expr to_node(Value value, Place place);
  bool is_rational(Value value) const {
    return value.is_integer() || (value.is_node() && graph.is_rational(value.expr()));
  }
  bool is_constant(Value value) const {
    return !value.is_node() || graph.is_constant(value.expr());
  }
  Rational to_rational(Value value) const;

  /// As in a subscript: 3, 0.5 or north.
  std::string show(Value value) const;
  /// name[1,north], or the name alone for an empty tuple.
  std::string show(std::string_view name, Tuple subscripts) const;

 private:
  void look_at_limits(Place place);
  void look_at_clock() const;

  numeric::Deadline deadline_;
  std::size_t next_look_ = 0;
  std::size_t uncounted_ = 0;
  std::deque<std::string> spellings_;
  struct Slot {
    std::uint32_t hash = 0;
    Word word = 0;  // plus one, or zero for an empty slot
  };
  std::vector<Slot> words_;  // open addressing
  std::array<Expr, 64> small_integers_{};
  std::size_t steps_ = 0;
  std::size_t data_items_ = 0;
};

}  // namespace bicert::model::notation

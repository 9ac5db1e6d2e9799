// Expanding the syntax: every index takes its values, and every expression becomes a Value.
//
// A set or a param is worked out when it is first needed, so names may be used before they are
// declared. Each expand_*.cpp holds one part of this.
#pragma once

#include <functional>
#include <set>
#include <unordered_map>
#include <vector>

#include "model/read/arithmetic.hpp"
#include "model/read/reader.hpp"
#include "model/read/set.hpp"

namespace bicert::model::notation {

/// A set, a param or a variable, with one value or set for each member of its domain.
struct Entity {
  /// A data statement that gives it values, or (with no column) the members of a key set.
  struct Given {
    const DataStatement* statement;
    std::uint32_t column;
  };

  const Declaration* declaration = nullptr;
  std::vector<Given> data;
  bool started = false;
  SharedSet domain;
  std::vector<Value> values;
  std::vector<SharedSet> sets;
  std::size_t finished = 0;  ///< members worked out so far
};

/// The duals of one constraint of the follower, by the position of their subscripts in `members`.
struct Duals {
  Set members{0};
  std::vector<Value> values;
};

class Expander {
 public:
  using Visitor = std::function<void(Tuple)>;

  /// Checks that every name in use is declared, and that every setting names a param.
  Expander(Workspace& workspace, const Syntax& syntax, const Settings& settings);

  Entity& entity(const Declaration& d) { return entities_[entity_of_[d.name]]; }
  /// The members that a declaration is indexed by; one empty tuple if it has no indexing.
  const Set& domain(Entity& entity);
  SharedSet members(NodeId indexing) { return indexing == none ? scalar_domain_ : set(indexing); }
  /// Works out a set, a param or a defined variable, unless that is done.
  void resolve(Entity& entity);
  /// What the data section gives each member of the entity's domain, or no value.
  std::vector<Value> given_values(Entity& entity);

  /// Visits the members of an indexing with its dummies bound, or the empty tuple for `none`.
  void for_each(NodeId indexing, const Visitor& visit);
  Value value(NodeId id);
  /// A value in which no variable occurs. `what` names it in the message if one does.
  Value constant(NodeId id, std::string_view what);
  bool holds(NodeId id);
  /// Adds the terms of an expression to a sum, so that a row is one flat sum.
  void collect(NodeId id, bool negated, Terms& sum);
  /// +1 or -1 if the expression is an infinite bound, or else 0.
  int infinite_sign(NodeId id);

  /// From now on `NAME.dual` has a value. Until then it is an error.
  void provide_duals(std::unordered_map<Word, Duals> duals) { duals_ = std::move(duals); }

  /// Whether more than one follower's section has a constraint of this name.
  bool is_shared(Word constraint) const { return constraints_named_[constraint] > 1; }

  const std::vector<std::string>& notices() const { return notices_; }
  Arithmetic& arithmetic() { return arithmetic_; }

 private:
  /// Counts one step and one level of depth while it lives.
  class Step {
   public:
    Step(Expander& expander, Place place) : depth_(expander.depth_) {
      expander.workspace_.spend(1, place);
      if (++depth_ > limits::depth) expander.refuse_depth(place);
    }
    ~Step() { --depth_; }
    Step(const Step&) = delete;
    Step& operator=(const Step&) = delete;

   private:
    std::size_t& depth_;
  };
  struct Loop;

  const Node& node(NodeId id) const { return syntax_.nodes[id]; }
  std::span<const Link> operands(const Node& n) const { return syntax_.operands(n); }
  Entity* find(Word name) {
    return entity_of_[name] == none ? nullptr : &entities_[entity_of_[name]];
  }
  std::string_view name_of(const Entity& e) const {
    return workspace_.spelling(e.declaration->name);
  }
  [[noreturn]] void refuse_depth(Place place) const;

  // Values.
  Value name_value(const Node& n);
  Value dual_value(const Node& n);
  /// The branch that an `if` takes, or `none` for an `else` that is left out.
  NodeId branch(const Node& choice);
  Value sum_value(NodeId id);
  /// The start of a sum, up to its last `less`.
  Value excess_value(std::span<const Link> terms);
  Value call_value(const Node& n);
  Value rounded_value(const Node& n);
  Value ordered_value(const Node& n);
  std::int64_t whole_number(const Link& argument, std::int64_t limit);
  Value iterated_value(NodeId id);
  bool relation_holds(const Node& n);
  [[noreturn]] void refuse_as_value(const Node& n);

  // Sets.
  bool is_set(NodeId id);
  bool is_list(const Node& braces);
  SharedSet set(NodeId id);
  SharedSet build_set(NodeId id);
  SharedSet range_set(const Node& n);
  SharedSet braces_set(NodeId id);
  SharedSet combine_sets(Op op, const Set& a, const Set& b, Place place);
  bool contains(NodeId id, Tuple tuple);
  std::size_t arity_of(NodeId id);
  void append_member(NodeId id, std::vector<Value>& tuple);
  bool insert(Set& set, Tuple tuple, Place place);
  void check_size(double size, Place place) const;
  void check_product(const Node& braces);
  void run(Loop& loop, std::size_t item);

  // Entities.
  void declare(const Declaration& d);
  void attach(const DataStatement& statement, const Token& name, std::uint32_t column);
  void check_names(const Declaration& d);
  void check_dual(const Node& n) const;
  void check_setting(const std::string& name);
  std::string nearest_name(std::string_view name) const;
  /// The position in its entity's domain of the member that a name and its subscripts refer to.
  std::size_t locate(Entity& entity, const Node& n);
  std::size_t locate(Entity& entity, Tuple subscripts, Place place);
  /// The member that a table's subscripts stand for: 01 is 1 if the set has no '01'.
  std::optional<std::size_t> find_written(const Set& members, Tuple key);
  std::set<Place> transposed_matrices(Entity& entity);
  std::vector<Datum> by_position(Entity& entity, const DataStatement& statement);
  void resolve_param(Entity& entity);
  void resolve_set(Entity& entity);
  Value setting(const Entity& entity, Tuple subscripts);
  void check_param(const Entity& entity, Tuple subscripts, Value given);
  SharedSet given_set(const Declaration& d, const Entity::Given& given);

  Workspace& workspace_;
  const Syntax& syntax_;
  Settings unused_settings_;
  Arithmetic arithmetic_;
  std::vector<Entity> entities_;
  std::vector<std::uint32_t> entity_of_;
  std::vector<Value> slots_;
  std::vector<Value> subscripts_;  // a stack
  std::unordered_map<NodeId, SharedSet> known_sets_;
  std::unordered_map<NodeId, Value> known_values_;
  std::unordered_map<Word, Duals> duals_;
  std::vector<std::uint32_t> constraints_named_;  // the followers', by word
  std::vector<std::string> notices_;
  SharedSet scalar_domain_;
  std::size_t depth_ = 0;
  std::size_t open_loops_ = 0;
  /// How often, at the least, the loops around the current expression will come back to it.
  double repeats_ = 1;
};

}  // namespace bicert::model::notation

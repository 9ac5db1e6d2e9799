#include "model/read/assemble.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "model/read/levels.hpp"
#include "model/read/schema.hpp"

namespace bicert::model::notation {
namespace {

bool leader_uses_multipliers(const Problem& problem) {
  std::vector<Expr> roots{problem.leader.objective};
  for (const Row& row : problem.leader.rows) roots.push_back(row.value);
  const Graph& graph = problem.graph;
  const std::size_t variables = problem.n() + problem.m();
  return std::ranges::any_of(graph.reachable(roots), [&](Expr e) {
    return graph.kind(e) == Kind::variable && graph.variable_index(e) >= variables;
  });
}

class Assembler {
 public:
  Assembler(Workspace& workspace, const Syntax& syntax, const Settings& settings, Reading& reading)
      : workspace_(workspace),
        syntax_(syntax),
        expander_(workspace, syntax, settings),
        reading_(reading),
        followers_(workspace, syntax, reading.problem) {}

  void assemble() {
    check_levels(workspace_, syntax_);
    for (const Declaration& d : syntax_.declarations) {
      if (d.role == Role::set || d.role == Role::param) expander_.resolve(expander_.entity(d));
    }
    followers_.expand(expander_);
    number_variables();
    if (std::ranges::count(syntax_.nodes, Form::dual, &Node::form) == 0) {
      expand([](const Declaration&) { return true; });
      add_duals();
      return;
    }
    // A dual is made of multipliers, and those are numbered like the follower's rows.
    const auto of_follower = [](const Declaration& d) {
      return d.section == Section::follower && (d.role != Role::variable || d.is_decision());
    };
    expand(of_follower);
    expander_.provide_duals(add_duals());
    expand(std::not_fn(of_follower));
    reading_.problem.uses_duals = leader_uses_multipliers(reading_.problem);
  }

  /// Adds what only reports need. It comes last, so that it cannot change the order of any node.
  void describe() {
    std::ranges::copy(expander_.notices(), std::back_inserter(reading_.notices));
    const Schema schema(workspace_, syntax_);
    for (const auto& [d, count] : subscript_counts_) {
      reading_.subscripts[row_name(*d, {})] = schema.headings(*d, count);
    }
    std::vector<Value> subscripts;
    for (const Declaration& d : syntax_.declarations) {
      if (d.role != Role::variable || d.section == Section::dropped) continue;
      const Entity& entity = expander_.entity(d);
      if (const std::size_t count = entity.domain->arity(); count > 0) {
        reading_.subscripts[std::string(name_of(d))] = schema.headings(d, count);
      }
      for (std::size_t i = 0; !d.is_decision() && i < entity.values.size(); ++i) {
        workspace_.mind_deadline();
        const Value value = entity.values[i];
        if (!value.is_node() && !value.is_integer()) continue;
        subscripts.clear();
        entity.domain->append_member(i, subscripts);
        reading_.defined.push_back(
            {workspace_.show(name_of(d), subscripts),
             value.is_node() ? value.expr() : workspace_.graph.rational(value.number())});
      }
    }
  }

 private:
  /// One member of a constraint of the follower, and the sign in its dual of each row's multiplier.
  struct Priced {
    const Declaration* declaration;
    std::vector<Value> subscripts;
    std::size_t first_row;
    std::vector<bool> negative;
  };

  void expand(const std::function<bool(const Declaration&)>& wanted) {
    for (const Declaration& d : syntax_.declarations) {
      if (d.section == Section::dropped || !wanted(d)) continue;
      if (d.role == Role::variable && !d.is_decision()) define_variable(d);
      if (d.role == Role::objective) set_objective(d);
      if (d.role == Role::constraint) add_constraint(d);
      if (d.role == Role::check) check(d);
    }
    for (const Declaration& d : syntax_.declarations) {
      if (d.is_decision() && d.section != Section::dropped && wanted(d)) add_variables(d);
    }
  }

  std::unordered_map<Word, Duals> add_duals() {
    Problem& problem = reading_.problem;
    std::unordered_map<Word, Duals> duals;
    for (const Node& node : syntax_.nodes) {
      if (node.form == Form::dual) duals[node.word()];
    }
    std::unordered_map<const Level*, std::size_t> first_multiplier;
    std::size_t first = problem.n() + problem.m();
    for (const Level& follower : problem.followers) {
      first_multiplier[&follower] = std::exchange(first, first + follower.rows.size());
    }
    for (const Priced& priced : priced_) {
      workspace_.mind_deadline();
      const Declaration& d = *priced.declaration;
      const Level& owner = level(d, priced.subscripts);
      std::vector<Term> terms;
      std::size_t multiplier = first_multiplier[&owner] + priced.first_row;
      for (const bool negative : priced.negative) {
        terms.push_back({negative != owner.maximize ? Graph::minus_one : Graph::one,
                         problem.graph.variable(multiplier++)});
      }
      const Expr value = problem.graph.sum(std::move(terms));
      problem.duals.push_back({row_name(d, priced.subscripts), value});
      for (const Word name : {d.name, d.full_name}) {
        const auto used = duals.find(name);
        if (used == duals.end()) continue;
        Duals& named = used->second;
        if (named.values.empty()) named.members = Set(priced.subscripts.size());
        if (named.members.arity() == priced.subscripts.size() &&
            named.members.insert(priced.subscripts)) {
          named.values.push_back(workspace_.from_node(value));
        }
      }
    }
    return duals;
  }

  Level& level(const Declaration& d, Tuple subscripts) {
    Problem& problem = reading_.problem;
    return d.section == Section::leader ? problem.leader
                                        : problem.followers[followers_.owner(d, subscripts)];
  }

  std::string_view name_of(const Declaration& d) const { return workspace_.spelling(d.name); }

  /// A constraint's name, after that of its follower if another follower uses it too.
  std::string row_name(const Declaration& d, Tuple subscripts) const {
    const bool shared = d.full_name != none && expander_.is_shared(d.name);
    return workspace_.show(workspace_.spelling(shared ? d.full_name : d.name), subscripts);
  }

  /// The variables are numbered level by level, and in each in the order of their declarations.
  void number_variables() {
    Problem& problem = reading_.problem;
    std::size_t total = 0;
    for_each_decision([&](const Declaration& d, Entity& entity) {
      const std::size_t count = expander_.domain(entity).size();
      if (total += count; total > limits::variables) {
        workspace_.refuse(d.place, {"the model has more than the limit of ",
                                    with_commas(limits::variables), " variables"});
      }
      workspace_.spend(count * limits::graph_steps, d.place);
      std::vector<Value> subscripts;
      for (std::size_t i = 0; i < count; ++i, subscripts.clear()) {
        entity.domain->append_member(i, subscripts);
        level(d, subscripts).variables.emplace_back();
        problem.graph.variable(total - count + i);  // so that the nodes are in this order too
      }
    });
    followers_.check_variables();
    std::size_t first = 0;
    for (const Level* owner : problem.levels()) {
      first_variable_[owner] = std::exchange(first, first + owner->variables.size());
    }
    auto next = first_variable_;
    for_each_decision([&](const Declaration& d, Entity& entity) {
      std::vector<Value> subscripts;
      for (std::size_t i = 0; i < entity.domain->size(); ++i, subscripts.clear()) {
        workspace_.mind_deadline();
        entity.domain->append_member(i, subscripts);
        entity.values.push_back(Value::node(problem.graph.variable(next[&level(d, subscripts)]++)));
      }
      entity.started = true;
      entity.finished = entity.values.size();
    });
  }

  void for_each_decision(const std::function<void(const Declaration&, Entity&)>& visit) {
    for (const Section section : {Section::leader, Section::follower}) {
      for (const Declaration& d : syntax_.declarations) {
        if (d.is_decision() && d.section == section) visit(d, expander_.entity(d));
      }
    }
  }

  void define_variable(const Declaration& d) {
    if (!d.relations.empty()) {
      workspace_.fail(d.relations[0].place, {"a variable defined with '=' cannot have bounds; "
                                             "write a start with ':='"});
    }
    Entity& entity = expander_.entity(d);
    expander_.resolve(entity);
    if (d.indexing == none && workspace_.is_constant(entity.values[0])) {
      reading_.notices.push_back(join({quote(name_of(d)),
                                       " is defined with '=', so it is a "
                                       "constant; write a variable's start with ':='"}));
    }
  }

  void set_objective(const Declaration& d) {
    expander_.for_each(d.indexing, [&](Tuple subscripts) {
      Terms sum;
      expander_.collect(d.value, d.maximize, sum);
      Level& owner = level(d, subscripts);
      owner.objective = total(std::move(sum), d.place);
      owner.objective_name = workspace_.show(name_of(d), subscripts);
      owner.maximize = d.maximize;
    });
  }

  void add_constraint(const Declaration& d) {
    const bool two_rows = d.relations.size() == 3;
    expander_.for_each(d.indexing, [&](Tuple subscripts) {
      Level& owner = level(d, subscripts);
      if (!subscripts.empty()) subscript_counts_[&d] = subscripts.size();
      const std::size_t rows_before = owner.rows.size();
      std::vector<bool> negative;
      for (std::size_t i = 1; i < d.relations.size(); ++i) {
        const Link& relation = d.relations[i];
        const bool reversed = relation.op == Op::at_least;
        const NodeId low = reversed ? relation.node : d.relations[i - 1].node;
        const NodeId high = reversed ? d.relations[i - 1].node : relation.node;
        if (relation.op != Op::equal &&
            (expander_.infinite_sign(low) < 0 || expander_.infinite_sign(high) > 0)) {
          continue;
        }
        Terms sum;
        expander_.collect(low, false, sum);
        expander_.collect(high, true, sum);
        std::string name = row_name(d, subscripts);
        const bool lower = two_rows ? (i == 1) != reversed : reversed;
        if (two_rows) name += lower ? ".lower" : ".upper";
        negative.push_back(!lower);
        add_row(d, owner, std::move(name), std::move(sum), relation.op == Op::equal);
      }
      if (owner.rows.size() == rows_before) keep_domain(d, subscripts);
      if (d.section != Section::follower) return;
      priced_.push_back(
          {&d, {subscripts.begin(), subscripts.end()}, rows_before, std::move(negative)});
    });
  }

  /// sqrt(y) <= Infinity bounds nothing but still needs y >= 0, so it is the row 0*sqrt(y) - 1.
  void keep_domain(const Declaration& d, Tuple subscripts) {
    Terms row{-1, {}};
    for (const Link& side : d.relations) {
      if (expander_.infinite_sign(side.node) != 0) continue;
      const Expr body = workspace_.to_node(expander_.value(side.node), side.place);
      if (!workspace_.graph.is_total(body)) row.terms.push_back({Graph::zero, body});
    }
    if (row.terms.empty()) return;
    add_row(d, level(d, subscripts), row_name(d, subscripts), std::move(row), false);
  }

  void add_variables(const Declaration& d) {
    Entity& entity = expander_.entity(d);
    const std::vector<Value> starts = expander_.given_values(entity);
    std::size_t member = 0;
    expander_.for_each(d.indexing, [&](Tuple subscripts) {
      Level& owner = level(d, subscripts);
      const std::size_t number = workspace_.graph.variable_index(entity.values[member].expr());
      Variable& variable = owner.variables[number - first_variable_[&owner]];
      variable.name = workspace_.show(name_of(d), subscripts);
      variable.integer = d.integer || d.binary;
      workspace_.spend(variable.name.size(), d.place);
      if (starts[member].exists()) {
        variable.start = workspace_.to_node(starts[member], d.place);
      } else if (d.fallback != none) {
        variable.start = workspace_.to_node(expander_.constant(d.fallback, "a start"), d.place);
      }
      add_bound(d, owner, Op::at_least, variable.name, entity.values[member]);
      add_bound(d, owner, Op::at_most, variable.name, entity.values[member]);
      ++member;
    });
  }

  void add_bound(const Declaration& d, Level& owner, Op side, std::string_view name,
                 Value variable) {
    const auto bound = std::ranges::find(d.relations, side, &Link::op);
    const bool written = bound != d.relations.end();
    const bool lower = side == Op::at_least;
    const Place place = written ? bound->place : d.place;
    const Value no_bound = Value::infinity(lower ? -1 : 1);
    Value limit = written ? expander_.value(bound->node) : no_bound;
    if (limit.is_infinite() && limit != no_bound) {
      workspace_.fail(place, {"no number meets this bound"});
    }
    const auto add = [&](Value to, std::string_view suffix) {
      Terms sum;
      expander_.arithmetic().add(sum, variable, lower, place);
      expander_.arithmetic().add(sum, to, !lower, place);
      add_row(d, owner, join({name, suffix}), std::move(sum), false);
    };
    if (const Value end = Value::integer(lower ? 0 : 1);
        d.binary && workspace_.is_constant(limit)) {
      limit = expander_.arithmetic().combine(lower ? Op::max : Op::min, limit, end, place);
    } else if (d.binary) {
      add(end, lower ? ".zero" : ".one");
    }
    if (limit != no_bound) add(limit, lower ? ".lower" : ".upper");
  }

  void add_row(const Declaration& d, Level& owner, std::string name, Terms sum, bool equality) {
    if (++rows_ > limits::rows) {
      workspace_.refuse(d.place, {"the model has more than the limit of ",
                                  with_commas(limits::rows), " constraints and bounds"});
    }
    workspace_.spend(name.size(), d.place);
    owner.rows.push_back({std::move(name), total(std::move(sum), d.place), equality});
  }

  void check(const Declaration& d) {
    expander_.for_each(d.indexing, [&](Tuple subscripts) {
      if (!expander_.holds(d.value)) {
        workspace_.fail(d.place, {workspace_.show("check", subscripts), " fails"});
      }
    });
  }

  Expr total(Terms sum, Place place) {
    return workspace_.to_node(expander_.arithmetic().total(std::move(sum), place), place);
  }

  Workspace& workspace_;
  const Syntax& syntax_;
  Expander expander_;
  Reading& reading_;
  Followers followers_;
  std::unordered_map<const Level*, std::size_t> first_variable_;
  std::map<const Declaration*, std::size_t> subscript_counts_;  // of constraints
  std::vector<Priced> priced_;
  std::size_t rows_ = 0;
};

}  // namespace

void assemble(Workspace& workspace, const Syntax& syntax, const Settings& settings,
              Reading& reading) {
  Assembler assembler(workspace, syntax, settings, reading);
  assembler.assemble();
  assembler.describe();
}

}  // namespace bicert::model::notation

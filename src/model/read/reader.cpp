// Putting the two levels together from the expanded declarations.
#include "model/read/reader.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "model/read/expander.hpp"
#include "model/read/source.hpp"
#include "model/read/tables.hpp"
#include "numeric/environment.hpp"

namespace bicert::model {
namespace notation {
namespace {

std::string_view level_name(Section section) {
  return section == Section::leader ? "leader" : "follower";
}

bool leader_uses_multipliers(const Problem& problem) {
  std::vector<Expr> roots{problem.leader.objective};
  for (const Row& row : problem.leader.rows) roots.push_back(row.value);
  const Graph& graph = problem.graph;
  return std::ranges::any_of(graph.reachable(roots), [&](Expr e) {
    return graph.kind(e) == Kind::variable && graph.variable_index(e) >= problem.n() + problem.m();
  });
}

class Assembler {
 public:
  Assembler(Workspace& workspace, const Syntax& syntax, const Settings& settings, Reading& reading)
      : workspace_(workspace),
        syntax_(syntax),
        expander_(workspace, syntax, settings),
        reading_(reading) {}

  void assemble() {
    check_structure();
    for (const Declaration& d : syntax_.declarations) {
      if (d.role == Role::set || d.role == Role::param) expander_.resolve(expander_.entity(d));
    }
    for (const Section section : {Section::leader, Section::follower}) {
      for (const Declaration& d : syntax_.declarations) {
        if (d.is_decision() && d.section == section) number_variables(d);
      }
    }
    if (reading_.problem.m() == 0) {
      workspace_.fail(follower_place_, {"the follower has no variables"});
    }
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

 private:
  /// One member of a constraint of the follower, and the sign in its dual of each row's multiplier.
  struct Priced {
    Word name;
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
    for (const Declaration& d : syntax_.declarations) {
      if (d.role == Role::constraint && d.section == Section::follower) duals[d.name];
    }
    for (const Priced& priced : priced_) {
      workspace_.mind_deadline();
      std::vector<Term> terms;
      std::size_t multiplier = problem.n() + problem.m() + priced.first_row;
      for (const bool negative : priced.negative) {
        terms.push_back({negative != problem.follower().maximize ? Graph::minus_one : Graph::one,
                         problem.graph.variable(multiplier++)});
      }
      const Expr value = problem.graph.sum(std::move(terms));
      problem.duals.push_back(
          {workspace_.show(workspace_.spelling(priced.name), priced.subscripts), value});
      Duals& named = duals[priced.name];
      if (named.values.empty()) named.members = Set(priced.subscripts.size());
      if (named.members.arity() == priced.subscripts.size() &&
          named.members.insert(priced.subscripts)) {
        named.values.push_back(workspace_.from_node(value));
      }
    }
    return duals;
  }

  Level& level(const Declaration& d) {
    return d.section == Section::leader ? reading_.problem.leader : reading_.problem.follower();
  }

  std::string_view name_of(const Declaration& d) const { return workspace_.spelling(d.name); }

  std::string line_of(const Declaration& d) const {
    return std::to_string(workspace_.line_of(d.place));
  }

  void check_structure() {
    for (const Declaration& d : syntax_.declarations) {
      const bool needs_level =
          d.is_decision() || d.role == Role::objective || d.role == Role::constraint;
      if (needs_level && d.section == Section::unlabelled) {
        workspace_.fail(d.place, {quote(name_of(d)),
                                  " belongs to no level; put it after "
                                  "'leader:' or 'follower:'"});
      }
      if (d.role != Role::variable || (!d.integer && !d.binary)) continue;
      if (!d.is_decision()) {
        workspace_.fail(d.place, {"a variable defined with '=' cannot be integer or binary; write "
                                  "its equation as a constraint"});
      }
      if (d.section != Section::leader) {
        workspace_.fail(d.place,
                        {"integer and binary variables are supported only for the leader: a best "
                         "reply in whole numbers has no optimality conditions, on which the search "
                         "and the proofs rest"});
      }
    }
    check_level(Section::leader);
    check_level(Section::follower);
  }

  void check_level(Section section) {
    const Declaration* objective = nullptr;
    std::vector<const Declaration*> rows(workspace_.word_count());
    auto place = static_cast<Place>(
        workspace_.text.substr(0, workspace_.files[0].end).find_last_not_of(" \n") + 1);
    for (const Declaration& d : syntax_.declarations) {
      if (d.section != section) continue;
      place = std::min(place, d.place);
      if (d.role == Role::objective && objective != nullptr) {
        workspace_.fail(d.place, {"the ", level_name(section), " has two objectives, ",
                                  quote(name_of(*objective)), " on line ", line_of(*objective),
                                  " and ", quote(name_of(d)), "; a level has exactly one"});
      }
      if (d.role == Role::objective) objective = &d;
      if (d.role != Role::constraint) continue;
      if (const Declaration* earlier = std::exchange(rows[d.name], &d)) {
        workspace_.fail(d.place,
                        {quote(name_of(d)), " is already declared on line ", line_of(*earlier)});
      }
    }
    if (objective == nullptr) {
      workspace_.fail(place, {"the ", level_name(section), " has no objective; it needs one '",
                              syntax_.labelled             ? "minimize' or 'maximize"
                              : section == Section::leader ? "minimize outer_obj: F;"
                                                           : "inner_obj: f = 0;",
                              "'"});
    }
    follower_place_ = objective->place;
  }

  void number_variables(const Declaration& d) {
    Entity& entity = expander_.entity(d);
    const std::size_t count = expander_.domain(entity).size();
    const std::size_t first = reading_.problem.n() + reading_.problem.m();
    if (first + count > limits::variables) {
      workspace_.refuse(d.place, {"the model has more than the limit of ",
                                  with_commas(limits::variables), " variables"});
    }
    workspace_.spend(count * limits::graph_steps, d.place);
    for (std::size_t i = 0; i < count; ++i) {
      entity.values.push_back(Value::node(workspace_.graph.variable(first + i)));
    }
    entity.started = true;
    entity.finished = count;
    first_variable_[d.name] = level(d).variables.size();
    level(d).variables.resize(level(d).variables.size() + count);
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
    if (d.indexing != none) {
      workspace_.fail(d.place, {"an indexed objective is not supported; a level has exactly one"});
    }
    Terms sum;
    expander_.collect(d.value, d.maximize, sum);
    level(d).objective = total(std::move(sum), d.place);
    level(d).objective_name = name_of(d);
    level(d).maximize = d.maximize;
  }

  void add_constraint(const Declaration& d) {
    const bool two_rows = d.relations.size() == 3;
    expander_.for_each(d.indexing, [&](Tuple subscripts) {
      const std::size_t rows_before = level(d).rows.size();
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
        std::string name = workspace_.show(name_of(d), subscripts);
        const bool lower = two_rows ? (i == 1) != reversed : reversed;
        if (two_rows) name += lower ? ".lower" : ".upper";
        negative.push_back(!lower);
        add_row(d, std::move(name), std::move(sum), relation.op == Op::equal);
      }
      if (level(d).rows.size() == rows_before) keep_domain(d, subscripts);
      if (d.section != Section::follower) return;
      priced_.push_back(
          {d.name, {subscripts.begin(), subscripts.end()}, rows_before, std::move(negative)});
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
    add_row(d, workspace_.show(name_of(d), subscripts), std::move(row), false);
  }

  void add_variables(const Declaration& d) {
    Entity& entity = expander_.entity(d);
    const std::vector<Value> starts = expander_.given_values(entity);
    std::size_t member = 0;
    expander_.for_each(d.indexing, [&](Tuple subscripts) {
      Variable& variable = level(d).variables[first_variable_[d.name] + member];
      variable.name = workspace_.show(name_of(d), subscripts);
      variable.integer = d.integer || d.binary;
      workspace_.spend(variable.name.size(), d.place);
      if (starts[member].exists()) {
        variable.start = workspace_.to_node(starts[member], d.place);
      } else if (d.fallback != none) {
        variable.start = workspace_.to_node(expander_.constant(d.fallback, "a start"), d.place);
      }
      add_bound(d, Op::at_least, variable.name, entity.values[member]);
      add_bound(d, Op::at_most, variable.name, entity.values[member]);
      ++member;
    });
  }

  void add_bound(const Declaration& d, Op side, std::string_view name, Value variable) {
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
      add_row(d, join({name, suffix}), std::move(sum), false);
    };
    if (const Value end = Value::integer(lower ? 0 : 1);
        d.binary && workspace_.is_constant(limit)) {
      limit = expander_.arithmetic().combine(lower ? Op::max : Op::min, limit, end, place);
    } else if (d.binary) {
      add(end, lower ? ".zero" : ".one");
    }
    if (limit != no_bound) add(limit, lower ? ".lower" : ".upper");
  }

  void add_row(const Declaration& d, std::string name, Terms sum, bool equality) {
    if (reading_.problem.p() + reading_.problem.q() >= limits::rows) {
      workspace_.refuse(d.place, {"the model has more than the limit of ",
                                  with_commas(limits::rows), " constraints and bounds"});
    }
    workspace_.spend(name.size(), d.place);
    level(d).rows.push_back({std::move(name), total(std::move(sum), d.place), equality});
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
  std::unordered_map<Word, std::size_t> first_variable_;
  std::vector<Priced> priced_;
  Place follower_place_ = 0;
};

}  // namespace
}  // namespace notation

Reading read_model(std::string_view text, const std::string& origin, const Settings& settings,
                   const std::vector<DataFile>& data, const numeric::Deadline& deadline) {
  const numeric::DefaultEnvironment environment;
  std::string decoded = decode_text(text, origin);
  std::vector<Source::File> files{{0, decoded.size(), origin}};
  for (const DataFile& file : data) {
    const std::size_t begin = decoded.size() + 1;
    (decoded += '\n') += decode_text(file.text, file.name);
    files.push_back({begin, decoded.size(), file.name});
    if (decoded.size() > limits::total_size) {
      throw LimitError(join({file.name, ": the model and its data are larger than the limit of ",
                             std::to_string(limits::total_size >> 20U), " MiB"}));
    }
  }
  Reading reading;
  notation::Workspace workspace({decoded, origin, files}, reading.problem.graph, deadline);
  notation::Syntax syntax = notation::parse(workspace);
  if (syntax.declarations.empty()) workspace.fail(0, {"the model is empty"});
  if (!syntax.labelled) {
    std::string notice = notation::apply_basblib_convention(workspace, syntax);
    if (!notice.empty()) reading.notices.push_back(std::move(notice));
  }
  notation::read_data_files(workspace, syntax);
  reading.notices.insert(reading.notices.end(), syntax.notices.begin(), syntax.notices.end());
  notation::Assembler(workspace, syntax, settings, reading).assemble();
  return reading;
}

bool leader_maximizes(std::string_view text, const numeric::Deadline& deadline) {
  const std::array files{Source::File{0, text.size(), "model"}};
  Graph graph;
  notation::Workspace workspace({text, "model", files}, graph, deadline);
  return std::ranges::any_of(notation::parse(workspace).declarations, [](const auto& d) {
    return d.maximize && d.section != notation::Section::follower;
  });
}

}  // namespace bicert::model

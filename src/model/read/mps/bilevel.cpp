// Sharing the columns and rows of the linear program between the two levels.
#include <algorithm>
#include <charconv>
#include <unordered_map>
#include <unordered_set>

#include "model/read/mps/mps.hpp"

namespace bicert::model::mps {
namespace {

/// Makes names that the program does not have yet.
class FreshNames {
 public:
  explicit FreshNames(const Program& program) {
    for (const Column& column : program.columns) taken_.insert(column.name);
    for (const Constraint& row : program.rows) taken_.insert(row.name);
    taken_.insert(program.objective.name);
  }

  std::string operator()(std::string name) {
    while (!taken_.insert(name).second) name.insert(0, 1, '_');
    return name;
  }

 private:
  std::unordered_set<std::string> taken_;
};

/// The program is the follower's problem alone. This puts a binary x before the columns y, a budget
/// before the rows, and y + u x <= u after them, and turns the objective against the follower.
void add_interdiction(Workspace& workspace, const Auxiliary& aux, Program& program) {
  const std::size_t n = program.columns.size();
  if (aux.interdiction_costs.size() != n) {
    workspace.fail(aux.budget_place,
                   {"the MPS file has ", counted(n, "column", "columns"), ", but there are ",
                    with_commas(aux.interdiction_costs.size()), " interdiction costs IC"});
  }
  if (2 * n > limits::variables) {
    workspace.refuse(aux.budget_place, {"the model has more than the limit of ",
                                        with_commas(limits::variables), " variables"});
  }
  FreshNames fresh(program);
  for (Constraint& row : program.rows) {
    for (Entry& entry : row.entries) entry.column += n;
  }
  const auto opposed = [&](Value value) {
    return program.maximize ? value : workspace.from_rational(-workspace.to_rational(value));
  };
  for (Entry& entry : program.objective.entries) entry = {entry.column + n, opposed(entry.value)};
  program.constant = opposed(program.constant);
  program.maximize = false;
  Constraint budget{fresh("budget"), {}, {{}, aux.budget}};
  std::vector<Column> choices;
  choices.reserve(n);
  for (std::size_t j = 0; j < n; ++j) {
    workspace.mind_deadline();
    const Column& item = program.columns[j];
    const Value most = item.bounds.upper;
    if (!most.exists()) {
      workspace.fail(item.place, {"the column ", quote(item.name),
                                  " needs a finite upper bound, since it can be interdicted"});
    }
    choices.push_back({fresh(join({"interdict[", item.name, "]"})),
                       item.place,
                       {Value::integer(0), Value::integer(1)},
                       true});
    budget.entries.push_back({j, aux.interdiction_costs[j]});
    program.rows.push_back({fresh(join({"link[", item.name, "]"})),
                            {{j, most}, {n + j, Value::integer(1)}},
                            {{}, most}});
  }
  program.columns.insert(program.columns.begin(), choices.begin(), choices.end());
  program.rows.insert(program.rows.begin(), std::move(budget));
}

/// Finds the columns, or the rows, that an AUX file lists.
class Lookup {
 public:
  template <class Named>
  Lookup(const std::vector<Named>& all, const std::vector<Field>& listed, std::string_view what)
      : listed_(listed), what_(what) {
    names_.reserve(all.size());
    for (const Named& entry : all) {
      positions_.emplace(entry.name, names_.size());
      names_.push_back(entry.name);
    }
  }

  std::size_t count_found(bool by_name) const {
    return std::ranges::count_if(listed_, [&](auto& f) { return find(f, by_name).has_value(); });
  }
  bool readings_agree() const {
    return std::ranges::all_of(listed_, [&](auto& f) { return find(f, true) == find(f, false); });
  }

  /// For each column or row, its position in the list if it is there.
  std::vector<std::optional<std::size_t>> resolve(const Source& source, bool by_name) const {
    std::vector<std::optional<std::size_t>> marks(names_.size());
    for (std::size_t k = 0; k < listed_.size(); ++k) {
      const Field& field = listed_[k];
      const std::optional<std::size_t> position = find(field, by_name);
      if (!position) {
        source.fail(field.place, {"there is no ", what_, " ", quote(field.text),
                                  by_name ? suggestion(field.text, names_)
                                          : join({": the model has ", with_commas(names_.size()),
                                                  ", counted from 0",
                                                  what_ == "row" ? " without N rows" : ""})});
      }
      if (marks[*position]) source.fail(field.place, {"this ", what_, " is listed twice"});
      marks[*position] = k;
    }
    return marks;
  }

 private:
  std::optional<std::size_t> find(const Field& field, bool by_name) const {
    if (by_name) {
      const auto found = positions_.find(field.text);
      return found == positions_.end() ? std::nullopt : std::optional(found->second);
    }
    std::size_t index = 0;
    const auto [end, error] = std::from_chars(field.text.begin(), field.text.end(), index);
    const bool valid = error == std::errc() && end == field.text.end() && index < names_.size();
    return valid ? std::optional(index) : std::nullopt;
  }

  const std::vector<Field>& listed_;
  std::string_view what_;
  std::vector<std::string_view> names_;
  std::unordered_map<std::string_view, std::size_t> positions_;
};

class LevelBuilder {
 public:
  LevelBuilder(Workspace& workspace, const Program& program, const Auxiliary& aux, Reading& reading)
      : workspace_(workspace), program_(program), aux_(aux), reading_(reading) {}

  void build() {
    find_follower();
    Problem& problem = reading_.problem;
    Level& follower = problem.follower();
    variables_.resize(program_.columns.size());
    for (const bool lower : {false, true}) {
      for (std::size_t j = 0; j < variables_.size(); ++j) {
        if (own_columns_[j].has_value() != lower) continue;
        workspace_.mind_deadline();
        variables_[j] = problem.graph.variable(problem.n() + follower.variables.size());
        const Column& column = program_.columns[j];
        level(lower).variables.push_back({column.name, Graph::one, column.integer});
      }
    }
    problem.leader.objective_name = program_.objective.name;
    problem.leader.maximize = program_.maximize;
    problem.leader.objective =
        sum(program_.objective.entries, program_.constant, program_.maximize);
    std::vector<Entry> costs;
    for (std::size_t j = 0; j < variables_.size(); ++j) {
      if (const auto k = own_columns_[j]) costs.push_back({j, aux_.costs[*k]});
    }
    follower.objective_name = FreshNames(program_)("follower");
    follower.maximize = aux_.maximize;
    follower.objective = sum(costs, Value::integer(0), aux_.maximize);
    for (std::size_t i = 0; i < program_.rows.size(); ++i) {
      add_constraint(program_.rows[i], own_rows_[i].has_value());
    }
    for (std::size_t j = 0; j < variables_.size(); ++j) {
      const Column& column = program_.columns[j];
      const std::vector<Entry> alone{{j, Value::integer(1)}};
      Level& owner = level(own_columns_[j].has_value());
      add_row(owner, column.name + ".lower", alone, column.bounds.lower, true);
      add_row(owner, column.name + ".upper", alone, column.bounds.upper, false);
    }
  }

 private:
  Level& level(bool lower) { return lower ? reading_.problem.follower() : reading_.problem.leader; }

  void notify(std::string_view text) {
    reading_.notices.push_back(join({workspace_.files[1].origin, ": ", text}));
  }

  /// LC and LR may be indices or names, and the file does not say which.
  void find_follower() {
    const Lookup columns(program_.columns, aux_.columns, "column");
    const Lookup rows(program_.rows, aux_.rows, "row");
    const std::size_t names = columns.count_found(true) + rows.count_found(true);
    const bool by_name =
        aux_.by_name || names > columns.count_found(false) + rows.count_found(false);
    own_columns_ = columns.resolve(workspace_, by_name);
    own_rows_ = rows.resolve(workspace_, by_name);
    if (!by_name && names == aux_.columns.size() + aux_.rows.size() &&
        !(columns.readings_agree() && rows.readings_agree())) {
      notify(
          "LC and LR are read as indices, though they are also names; to mean the names, list "
          "them after @VARSBEGIN and @CONSTRSBEGIN");
    }
    if (!aux_.budget.exists()) return;
    const std::size_t n = own_columns_.size() / 2;
    for (std::size_t j = 0; j < 2 * n; ++j) {
      if (own_columns_[j].has_value() == (j >= n)) continue;
      workspace_.fail(aux_.columns[own_columns_[j].value_or(0)].place,
                      {"in the interdiction form, the follower's columns are ", with_commas(n),
                       " to ", with_commas(2 * n - 1), ", after the leader's binaries"});
    }
    if (own_rows_[0] || aux_.rows.size() + 1 != own_rows_.size()) {
      notify(
          "in the interdiction form the follower usually has all rows but the budget, row 0; "
          "this file gives it others, and is followed");
    }
  }

  Expr sum(const std::vector<Entry>& entries, Value constant, bool negated) {
    Graph& graph = workspace_.graph;
    const auto coefficient = [&](Value value) {
      workspace_.mind_deadline();
      return workspace_.to_node(negated ? opposite(value) : value, 0);
    };
    std::vector<Term> terms{{coefficient(constant), Graph::one}};
    terms.reserve(entries.size() + 1);
    for (const Entry& entry : entries) {
      terms.push_back({coefficient(entry.value), variables_[entry.column]});
    }
    return graph.sum(std::move(terms));
  }

  Value opposite(Value value) {
    if (value.is_integer()) return Value::integer(-value.number());
    const Rational number = -workspace_.to_rational(value);
    workspace_.weigh(number, 0);
    return workspace_.from_rational(number);
  }

  void add_row(Level& owner, std::string name, const std::vector<Entry>& entries, Value side,
               bool lower, bool equality = false) {
    if (!side.exists()) return;
    if (++rows_ > limits::rows) {
      workspace_.refuse(0, {"the model has more than the limit of ", with_commas(limits::rows),
                            " constraints and bounds"});
    }
    owner.rows.push_back({std::move(name), sum(entries, opposite(side), lower), equality});
  }

  /// The rows and the dual are those that the notation gives lower <= sum <= upper.
  void add_constraint(const Constraint& row, bool of_follower) {
    Level& owner = level(of_follower);
    const auto [lower, upper] = row.sides;
    const bool equality = lower == upper;
    const bool both = lower.exists() && upper.exists() && !equality;
    const std::size_t first = owner.rows.size();
    if (!equality) add_row(owner, both ? row.name + ".lower" : row.name, row.entries, lower, true);
    const std::size_t first_upper = owner.rows.size();
    add_row(owner, both ? row.name + ".upper" : row.name, row.entries, upper, false, equality);
    if (!of_follower) return;
    Graph& graph = workspace_.graph;
    std::vector<Term> terms;
    for (std::size_t j = first; j < owner.rows.size(); ++j) {
      terms.push_back({(j >= first_upper) != aux_.maximize ? Graph::minus_one : Graph::one,
                       graph.variable(variables_.size() + j)});
    }
    reading_.problem.duals.push_back({row.name, graph.sum(std::move(terms))});
  }

  Workspace& workspace_;
  const Program& program_;
  const Auxiliary& aux_;
  Reading& reading_;
  std::vector<std::optional<std::size_t>> own_columns_, own_rows_;
  std::vector<Expr> variables_;
  std::size_t rows_ = 0;
};

}  // namespace

void read(Workspace& workspace, Reading& reading) {
  if (workspace.files.size() != 2) {
    workspace.fail(0, {workspace.files.size() < 2
                           ? "an MPS file needs an AUX file, which marks the follower's part: put "
                             "it beside this one as NAME.aux or NAME.txt, or give it with --aux"
                           : "an MPS file takes one AUX file, and no other data"});
  }
  Program program = read_program(workspace, reading.notices);
  const Auxiliary aux = read_auxiliary(workspace, program, reading.notices);
  if (aux.budget.exists()) add_interdiction(workspace, aux, program);
  LevelBuilder(workspace, program, aux, reading).build();
}

}  // namespace bicert::model::mps

// From names such as load[homes,3] to one table for each name.
#include "bicert/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "api/named_values.hpp"
#include "api/text.hpp"
#include "api/verdict_queries.hpp"
#include "api/wording.hpp"
#include "bicert/error.hpp"
#include "numeric/environment.hpp"
#include "numeric/rational.hpp"

namespace bicert {
namespace {

using Cells = std::vector<TableCell>;

/// With more names that have no subscript, as in an MPS file, they share the table "scalars".
constexpr std::size_t most_scalar_tables = 40;
/// A sweep's table has a column for each of the leader's variables, up to this many.
constexpr std::size_t most_sweep_variables = 48;

/// The significant digits that a spreadsheet keeps.
constexpr int spreadsheet_digits = 15;

/// The reader quotes a member of a set unless it is a number, or a word without a comma.
Cells subscripts_in(std::string_view list) {
  Cells cells;
  for (std::size_t begin = 0; begin <= list.size();) {
    std::size_t end = std::min(list.find(',', begin), list.size());
    const bool quoted = list.substr(begin).starts_with('\'');
    if (quoted) end = std::min(list.find("',", begin + 1), list.size() - 1) + 1;
    const std::string member(list.substr(begin, end - begin));
    if (quoted && member.size() >= 2 && member.ends_with('\'')) {
      cells.push_back({member.substr(1, member.size() - 2), false});
    } else {
      // Only a number that a spreadsheet gives back as it is stays one: a long identifier does not.
      cells.push_back({member, std::ssize(member) <= spreadsheet_digits && double_in(member)});
    }
    begin = end + 1;
  }
  return cells;
}

/// firm[1].q[a,2] has the base firm.q and three subscripts. Brackets that are not well formed, as
/// an MPS file may have them, belong to the base.
struct SplitName {
  explicit SplitName(std::string_view name) {
    for (std::size_t open = 0; (open = name.find('[')) != name.npos && open > 0;) {
      std::size_t close = open;
      do {
        close = name.find(']', close + 1);
      } while (close != name.npos && close + 1 < name.size() &&
               (name[close + 1] != '.' || is_in_quotes(name.substr(open, close - open))));
      if (close == name.npos) break;
      base += name.substr(0, open);
      std::ranges::move(subscripts_in(name.substr(open + 1, close - open - 1)),
                        back_inserter(subscripts));
      name.remove_prefix(close + 1);
    }
    base += name;
  }

  static bool is_in_quotes(std::string_view start) {
    const std::size_t last = start.rfind('\'');
    return last != start.npos && (start[last - 1] == '[' || start[last - 1] == ',');
  }

  std::string base;
  Cells subscripts;
};

/// Collects rows in tables, which keep the order of their first rows.
class Tabulator {
 public:
  /// `lead` are cells to put in front of each row, under the headings `result.sweep`.
  void add(const Result& result, const Cells& lead) {
    const std::vector<NamedNumber> numbers = named_numbers(result);
    const auto is_scalar = [](const NamedNumber& n) {
      return n.kind.size() > 1 && n.name.find('[') == std::string::npos;
    };
    const bool share =
        static_cast<std::size_t>(std::ranges::count_if(numbers, is_scalar)) > most_scalar_tables;
    const std::vector<std::string> front = lead.empty() ? std::vector<std::string>() : result.sweep;
    for (const NamedNumber& number : numbers) {
      const SplitName name(number.name);
      Cells row = lead;
      ResultTable* table = nullptr;
      if (number.kind.size() == 1) {  // z, u, v or w, whose names are such as "w of cap"
        table = &find("zero." + number.kind, "zero", front, {"name", number.kind});
        const std::string prefix = number.kind + " of ";
        row.push_back({number.name.substr(number.name.starts_with(prefix) ? prefix.size() : 0)});
      } else if (name.subscripts.empty() && share) {
        table = &find("scalars", "scalars", front, {"name", "kind", "value"});
        row.insert(row.end(),
                   {{number.name + (number.kind == "dual" ? ".dual" : "")}, {number.kind}});
      } else {
        row.insert(row.end(), name.subscripts.begin(), name.subscripts.end());
        table = &table_for(result.names, name.base, number.kind, front, name.subscripts.size());
      }
      row.push_back(number.value);
      table->rows.push_back(std::move(row));
    }
  }

  std::vector<ResultTable> after(ResultTable first) {
    tables_.insert(tables_.begin(), std::move(first));
    return std::move(tables_);
  }

 private:
  using Headings = std::vector<std::string>;

  ResultTable& table_for(const Names& names, const std::string& base, const std::string& kind,
                         const Headings& front, std::size_t subscripts) {
    const std::string name = kind == "dual" ? base + ".dual" : base;
    const std::string own_kind = kind.ends_with("objective") ? "objective" : kind;
    if (const auto place = places_.find({name, own_kind, subscripts + 1}); place != places_.end()) {
      return tables_[place->second];
    }
    const auto known = names.subscripts.find(base);
    Headings headings(subscripts);
    if (known != names.subscripts.end() && known->second.size() == subscripts) {
      headings = known->second;
    }
    for (std::size_t k = 0; k < subscripts; ++k) {
      if (!headings[k].empty()) continue;
      headings[k] = subscripts == 1 ? "index" : fmt::format("index{}", k + 1);
    }
    headings.push_back(name);
    return find(name, own_kind, front, headings);
  }

  ResultTable& find(const std::string& name, const std::string& kind, Headings header,
                    const Headings& more) {
    const auto [place, is_new] = places_.try_emplace({name, kind, more.size()}, tables_.size());
    if (!is_new) return tables_[place->second];
    for (const std::string& heading : more) {  // arcs over NODES and NODES
      std::string own = heading;
      for (int k = 2; std::ranges::count(header, own) > 0; ++k) own = heading + std::to_string(k);
      header.push_back(own);
    }
    return tables_.emplace_back(ResultTable{name, kind, std::move(header), {}});
  }

  std::vector<ResultTable> tables_;
  std::map<std::tuple<std::string, std::string, std::size_t>, std::size_t> places_;
};

/// Rounded outward, so that the cell is still a bound.
TableCell bound_cell(const Result& result) {
  const auto bound = numeric::parse_rational(result.bound);
  if (!bound) return {result.bound, false};
  const auto outward = result.maximize ? numeric::Rounding::up : numeric::Rounding::down;
  return {numeric::to_decimal(*bound, spreadsheet_digits, outward), true};
}

TableCell gap_cell(const Result& result) { return result.gap ? cell_of(*result.gap) : TableCell{}; }

ResultTable summary_table(const Result& result) {
  ResultTable table{"summary", "summary", {"field", "value"}, {}};
  const auto add = [&](const std::string& field, TableCell value) {
    if (!value.text.empty()) table.rows.push_back({{field}, std::move(value)});
  };
  add("model", {result.name});
  add("answer", {headline(result)});
  add("status", {result.status});
  add("F", cell_of(result.F));
  add("bound", bound_cell(result));
  add("gap", gap_cell(result));
  add("slack", cell_of(result.slack));
  add("tie", {tie_warning(result)});
  for (const std::string& name : result.conflict) add("conflict", {name});
  for (const auto& [key, verdict] : ordered(result.verdicts)) add(key, {name_of(verdict->status)});
  for (const auto& [name, value] : result.settings) add("set " + name, cell_of(value));
  return table;
}

Cells swept_values(const Result& result) {
  Cells cells;
  for (const std::string& name : result.sweep) {
    const auto value = result.settings.find(name);
    cells.push_back(value == result.settings.end() ? TableCell{} : cell_of(value->second));
  }
  return cells;
}

void require_one_sweep(const std::vector<Result>& sweep) {
  if (std::ranges::any_of(sweep, [&](const Result& r) { return r.sweep != sweep.front().sweep; })) {
    throw InputError("these results are not of one sweep: they vary different params");
  }
}

}  // namespace

std::vector<ResultTable> to_tables(const Result& result) {
  const numeric::DefaultEnvironment environment;
  Tabulator tabulator;
  tabulator.add(result, {});
  return tabulator.after(summary_table(result));
}

std::vector<ResultTable> to_tables(const std::vector<Result>& sweep) {
  const numeric::DefaultEnvironment environment;
  ResultTable first = sweep_table(sweep);
  Tabulator tabulator;
  for (const Result& result : sweep) tabulator.add(result, swept_values(result));
  return tabulator.after(std::move(first));
}

ResultTable sweep_table(const std::vector<Result>& sweep) {
  const numeric::DefaultEnvironment environment;
  require_one_sweep(sweep);
  ResultTable table{
      "sweep", "sweep", sweep.empty() ? std::vector<std::string>() : sweep[0].sweep, {}};
  table.header.insert(table.header.end(), {"F", "bound", "gap", "status", "proved"});
  std::vector<std::string> variables;
  for (const Result& result : sweep) {
    for (const std::string& name : result.names.x) {
      if (variables.size() > most_sweep_variables) break;
      if (std::ranges::count(variables, name) == 0) variables.push_back(name);
    }
  }
  if (variables.size() > most_sweep_variables) variables.clear();
  for (const std::string& name : variables) {
    const bool is_taken = name == "message" || std::ranges::count(table.header, name) > 0;
    table.header.push_back(is_taken ? name + " (variable)" : name);
  }
  table.header.emplace_back("message");
  for (const Result& result : sweep) {
    Cells& row = table.rows.emplace_back(swept_values(result));
    const std::vector<NamedNumber> numbers = named_numbers(result);
    const std::size_t objective = result.x.size() + result.y.size();
    row.insert(row.end(), {numbers.empty() ? TableCell{} : numbers[objective].value,
                           bound_cell(result),
                           gap_cell(result),
                           {result.status},
                           {strongest_verdict(result)}});
    for (const std::string& name : variables) {
      const auto i = static_cast<std::size_t>(std::ranges::find(result.names.x, name) -
                                              result.names.x.begin());
      row.push_back(result.has_point() && i < result.x.size() ? numbers[i].value : TableCell{});
    }
    row.push_back({result.status != "converged"          ? result.message
                   : refuted(result, "bilevel_feasible") ? "the point is NOT feasible"
                   : has_tie(result) ? "the follower's tie is broken in the leader's favour"
                                     : ""});
  }
  return table;
}

}  // namespace bicert

#include "model/read/named_point.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "model/read/json_input.hpp"
#include "model/read/spelling.hpp"

namespace bicert::model {
namespace {

/// All the numbers of a point together.
constexpr std::size_t max_point_bits = std::size_t{1} << 28U;

std::string_view base_of(std::string_view name) { return name.substr(0, name.find('[')); }

/// The name without quotes, and without spaces around its subscripts: flow[a, 'b c'] as flow[a,b
/// c].
std::string loosely(std::string_view name) {
  std::string text;
  for (const char c : name) {
    const bool mark = c == '[' || c == ',' || c == ']';
    while (mark && text.ends_with(' ')) text.pop_back();
    if (c != '\'' && c != '"' && (c != ' ' || !(text.ends_with('[') || text.ends_with(','))))
      text += c;
  }
  return text;
}

/// Positions by name, for variables or for duals.
class NameIndex {
 public:
  explicit NameIndex(std::vector<std::string_view> names) : names_(std::move(names)) {
    for (std::size_t i = 0; i < names_.size(); ++i) {
      exact_.emplace(names_[i], i);
      loose_.emplace(loosely(names_[i]), i);
      members_[base_of(names_[i])].push_back(i);
    }
    for (std::size_t i = 0; i < names_.size(); ++i) {
      std::string word = underscored(names_[i]);
      if (word.empty() || members_.contains(word)) continue;
      const auto [entry, fresh] = respelt_.try_emplace(std::move(word), 1, i);
      if (!fresh) entry->second.clear();
    }
  }

  const std::vector<std::string_view>& names() const { return names_; }
  std::span<const std::size_t> members(std::string_view base) const {
    const auto found = members_.find(base);
    if (found != members_.end()) return found->second;
    const auto other = respelt_.find(base);
    return other == respelt_.end() ? std::span<const std::size_t>() : other->second;
  }
  std::optional<std::size_t> find(const std::string& name) const {
    if (const auto found = exact_.find(name); found != exact_.end()) return found->second;
    if (const auto found = loose_.find(loosely(name)); found != loose_.end()) return found->second;
    const auto found = respelt_.find(name);
    if (found == respelt_.end() || found->second.empty()) return std::nullopt;
    return found->second[0];
  }

 private:
  std::vector<std::string_view> names_;
  std::map<std::string_view, std::size_t> exact_;
  std::map<std::string, std::size_t> loose_;
  std::map<std::string_view, std::vector<std::size_t>> members_;
  std::map<std::string, std::vector<std::size_t>, std::less<>> respelt_;  // none if two share it
};

class NamedPointReader {
 public:
  NamedPointReader(const Source& source, const Problem& problem)
      : source_(source), problem_(problem), index_(variable_names(problem)) {
    entries_ = json_entries(source, [this](const std::string& key) {
      if (keys_.size() < max_suggested) keys_.insert(key);
      return same_word(key, "x") || same_word(key, "y") || key == "names" || key == "lambda" ||
             (!key.ends_with(".dual") && !index_.members(base_of(key)).empty());
    });
  }

  std::optional<Point> read() {
    if (!listed_names("y").empty() && has_number("y")) return reorder();
    const bool lists_fit = count("x") == problem_.n() && count("y") == problem_.m();
    const auto by_name = [this](const JsonEntry& e) {
      const bool list = !e.inner && (same_word(e.key, "x") || same_word(e.key, "y"));
      return !list && e.text && !index_.members(base_of(e.key)).empty();
    };
    if (lists_fit) refuse_swapped_levels();
    const bool crossed = !lists_fit && (is_of("x", false) || is_of("y", true));
    if (lists_fit || (!crossed && std::ranges::none_of(entries_, by_name)) ||
        keys_.contains("names")) {
      return std::nullopt;
    }
    std::map<std::string, std::size_t> taken;
    for (const JsonEntry& entry : entries_) {
      const std::span<const std::size_t> members = index_.members(base_of(entry.key));
      if (members.empty()) continue;
      std::string name = entry.inner ? join({entry.key, "[", *entry.inner, "]"}) : entry.key;
      if (entry.listed) {
        const std::size_t position = taken[entry.key]++;
        if (entry.inner || position >= members.size() || entry.key != base_of(entry.key)) {
          source_.fail(entry.place, {quote(entry.key), " has more entries than the model's ",
                                     with_commas(entry.inner ? 1 : members.size())});
        }
        name = index_.names()[members[position]];
      }
      assign(name, entry);
    }
    return finish();
  }

 private:
  static constexpr std::size_t max_suggested = 10'000;

  static std::vector<std::string_view> variable_names(const Problem& problem) {
    std::vector<std::string_view> names;
    for (const Level* level : problem.levels()) {
      for (const Variable& variable : level->variables) names.emplace_back(variable.name);
    }
    return names;
  }

  std::size_t count(std::string_view key) const {
    return std::ranges::count_if(
        entries_, [&](const JsonEntry& e) { return !e.inner && same_word(e.key, key); });
  }

  bool has_number(std::string_view key) const {
    return std::ranges::any_of(entries_,
                               [&](const JsonEntry& e) { return e.key == key && e.text; });
  }

  bool is_of(std::string_view base, bool leader) const {
    const std::span<const std::size_t> members = index_.members(base);
    return !members.empty() && (members[0] < problem_.n()) == leader;
  }

  void refuse_swapped_levels() const {
    if (index_.members("x").size() != problem_.m() || index_.members("y").size() != problem_.n() ||
        !is_of("x", false) || !is_of("y", true)) {
      return;
    }
    if (std::ranges::any_of(entries_, [](const JsonEntry& e) { return e.listed; })) return;
    source_.fail(0,
                 {"this is ambiguous, since the model calls the leader's variable y and the "
                  R"(follower's x; write lists, with the leader's first: {"x": [1], "y": [2]})"});
  }

  std::vector<std::string_view> listed_names(std::string_view part) const {
    std::vector<std::string_view> names;
    for (const JsonEntry& e : entries_) {
      if (e.key == "names" && e.inner == part && e.text) names.emplace_back(*e.text);
    }
    return names;
  }

  /// A result lists the names of its entries.
  std::optional<Point> reorder() {
    std::vector<std::string_view> names = listed_names("x");
    std::ranges::copy(listed_names("y"), std::back_inserter(names));
    if (has_number("lambda")) {
      check_rows("G", {&problem_.leader, 1});
      check_rows("g", problem_.followers);
    }
    if (names == index_.names() && listed_names("x").size() == problem_.n()) return std::nullopt;
    if (has_number("lambda")) {
      source_.fail(
          0, {"this zero is of another model: its 'names' differ from the model's variables"});
    }
    for (const std::string_view part : {"x", "y"}) {
      const std::vector<std::string_view> own = listed_names(part);
      if (own.size() != count(part)) {
        source_.fail(0, {quote(part), " and its 'names' have different numbers of entries"});
      }
      std::size_t next = 0;
      for (const JsonEntry& e : entries_) {
        if (!e.inner && same_word(e.key, part)) assign(std::string(own[next++]), e);
      }
    }
    return finish();
  }

  void check_rows(std::string_view part, std::span<const Level> levels) const {
    const std::vector<std::string_view> names = listed_names(part);
    std::vector<std::string_view> own;
    for (const Level& level : levels) {
      for (const Row& row : level.rows) own.emplace_back(row.name);
    }
    if (names.empty() || names == own) return;
    source_.fail(0, {"this zero is of another model: its 'names' differ from the model's rows"});
  }

  void assign(const std::string& name, const JsonEntry& entry) {
    const std::optional<std::size_t> position = index_.find(name);
    if (!position) {
      source_.fail(entry.place, {"the point has a value for ", quote(name),
                                 ", and the model has no variable of that name",
                                 suggestion(name, index_.names())});
    }
    if (!entry.text) source_.fail(entry.place, {quote(name), " must be a number"});
    if (!values_.emplace(*position, numbers_.read(source_, entry.place, plain(*entry.text)))
             .second) {
      source_.fail(entry.place, {quote(name), " is given twice"});
    }
  }

  Point finish() const {
    Point point;
    for (std::size_t i = 0; i < index_.names().size(); ++i) {
      const auto found = values_.find(i);
      if (found == values_.end()) {
        std::vector<std::string_view> unknown;
        std::ranges::copy_if(keys_, std::back_inserter(unknown), [this](const std::string& key) {
          return index_.members(base_of(key)).empty();
        });
        const std::string near = suggestion(index_.names()[i], unknown);
        source_.fail(
            0,
            {"the point has no value for ", quote(index_.names()[i]),
             near.empty()
                 ? ""
                 : join({"; is ", near.substr(near.find('\''), near.size() - near.find('\'') - 1),
                         " misspelt?"})});
      }
      (i < problem_.n() ? point.x : point.y).push_back(found->second);
    }
    return point;
  }

  const Source& source_;
  const Problem& problem_;
  NameIndex index_;
  std::set<std::string> keys_;
  std::vector<JsonEntry> entries_;
  std::map<std::size_t, Rational> values_;
  PointNumbers numbers_;
};

/// A dual is one multiplier with a sign, or the difference of two of which one is zero.
void spread_dual(const Problem& problem, Expr dual, const Rational& value, Point& point) {
  const Graph& graph = problem.graph;
  std::vector<Term> terms;
  if (graph.kind(dual) == Kind::variable) terms.push_back({Graph::one, dual});
  if (graph.kind(dual) == Kind::sum)
    terms.assign(graph.terms(dual).begin(), graph.terms(dual).end());
  for (const Term& term : terms) {
    const std::size_t row = graph.variable_index(term.value) - point.x.size() - point.y.size();
    const Rational multiplier = value * graph.value(term.coefficient);
    if (terms.size() == 1 || multiplier > 0) point.multipliers[row] = multiplier;
  }
}

}  // namespace

Rational PointNumbers::read(const Source& source, std::size_t place, const std::string& text) {
  const std::optional<Rational> value = numeric::parse_rational(text);
  if (!value) {
    source.fail(place, {quote(text), " is not a number such as 0.5, 1e-3 or \"1/3\"",
                        text.find(',') != text.npos ? "; write a decimal point, not a comma"
                                                    : join({" within the limit of ",
                                                            with_commas(numeric::max_number_length),
                                                            " for its digits and its exponent"})});
  }
  if (bits_ += numeric::bit_size(*value); bits_ > max_point_bits) {
    source.fail(place, {"the numbers of this point pass the limit of ", with_commas(max_point_bits),
                        " bits in all"});
  }
  return *value;
}

std::optional<Point> read_by_name(const Source& source, const Problem& problem) {
  return NamedPointReader(source, problem).read();
}

void read_multipliers(const Source& source, const Problem& problem, Point& point) {
  constexpr std::string_view suffix = ".dual";
  const std::vector<JsonEntry> entries = json_entries(source, [&](const std::string& key) {
    return key == "multipliers" || key == "duals" || key.ends_with(suffix);
  });
  PointNumbers numbers;
  std::vector<std::string_view> names;
  for (const Dual& dual : problem.duals) names.emplace_back(dual.name);
  const NameIndex index(std::move(names));
  std::map<std::size_t, Rational> duals;
  for (const JsonEntry& entry : entries) {
    if (!entry.text) continue;
    Rational value = numbers.read(source, entry.place, plain(*entry.text));
    if (entry.key == "multipliers") {
      point.multipliers.push_back(std::move(value));
      continue;
    }
    const std::string name = entry.key == "duals"
                                 ? entry.inner.value_or("")
                                 : entry.key.substr(0, entry.key.size() - suffix.size());
    const std::optional<std::size_t> position = index.find(name);
    if (!position) {
      source.fail(entry.place, {"the follower has no constraint ", quote(name),
                                suggestion(name, index.names())});
    }
    duals[*position] = std::move(value);
  }
  if (!point.multipliers.empty() && point.multipliers.size() != problem.q()) {
    source.fail(0, {"'multipliers' needs ", counted(problem.q(), "entry", "entries"),
                    ", one for each follower's row"});
  }
  if (!point.multipliers.empty() || duals.empty()) return;
  point.multipliers.resize(problem.q());
  for (std::size_t i = 0; i < problem.duals.size(); ++i) {
    if (!duals.contains(i)) {
      source.fail(0, {"the point gives some duals, but not that of ", quote(problem.duals[i].name),
                      "; give all of them or none"});
    }
    spread_dual(problem, problem.duals[i].value, duals[i], point);
  }
}

}  // namespace bicert::model

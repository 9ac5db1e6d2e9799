#include "model/flat_form.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>

#include "model/input_error.hpp"
#include "model/simplify.hpp"

namespace bicert::model {
namespace {

/// In the order of the enumerations.
constexpr auto unary_names = std::to_array<std::string_view>(
    {"exp", "log", "sqrt", "sin", "cos", "tan", "atan", "tanh", "abs", "sign"});
constexpr auto binary_names = std::to_array<std::string_view>({"", "div", "pow", "min", "max"});

/// A line that states a function: `before`, its terms, then `after`.
struct Statement {
  std::string before;
  Expr value;
  bool negated;
  std::string after;
};

/// The lines before the first `let`.
std::string flat_heading(const Problem& problem) {
  const bool second = problem.is_game() || problem.has_integer_follower();
  std::string text = second ? "flat 2\nsizes" : "flat 1\nsizes";
  for (const std::size_t size : {problem.n(), problem.m(), problem.p(), problem.q()}) {
    text += " " + std::to_string(size);
  }
  text += problem.uses_duals ? "\nuses_duals yes\n" : "\nuses_duals no\n";
  for (std::size_t k = 0; second && k < problem.followers.size(); ++k) {
    const Level& level = problem.followers[k];
    text += "follower " + std::to_string(k) + " " + std::to_string(level.variables.size()) + " " +
            std::to_string(level.rows.size()) + " # " +
            (level.name.empty() ? "follower" : level.name) + "\n";
  }
  std::size_t index = 0;
  for (const Level* level : problem.levels()) {
    for (const Variable& variable : level->variables) {
      text += "var v" + std::to_string(index++);
      text += level == &problem.leader ? " leader" : " follower";
      text += (variable.integer ? " integer # " : " real # ") + variable.name + "\n";
    }
  }
  return text;
}

/// Visits the lines after the last `let`.
template <class Visit>
void for_each_statement(const Problem& problem, Visit visit) {
  for (const Level* level : problem.levels()) {
    visit(Statement{std::string(level->maximize ? "maximize" : "minimize") +
                        (level == &problem.leader ? " leader" : " follower"),
                    level->objective, level->maximize, " # " + level->objective_name});
  }
  std::size_t index = 0;
  for (const Level* level : problem.levels()) {
    if (level == problem.followers.data()) index = 0;
    for (const Row& row : level->rows) {
      visit(Statement{(level == &problem.leader ? "row G" : "row g") + std::to_string(index++),
                      row.value, false, (row.equality ? " = 0 # " : " <= 0 # ") + row.name});
    }
  }
  for (const Dual& dual : problem.duals) {
    visit(Statement{"dual", dual.value, false, " # " + dual.name});
  }
}

/// Sums, products and integer powers are written in place as far as a term can hold them. Every
/// other node gets a `let`.
class FlatWriter {
 public:
  explicit FlatWriter(const Problem& problem)
      : problem_(problem), graph_(problem.graph), symbols_(graph_.size(), in_place) {}

  std::string write() && {
    text_ = flat_heading(problem_);
    std::vector<Expr> roots;
    for_each_statement(problem_, [&](const Statement& line) { roots.push_back(line.value); });
    const std::vector<Expr> nodes = graph_.reachable(roots);
    mark_symbols(roots, nodes);
    std::uint32_t count = 0;
    for (const Expr e : nodes) {
      if (symbols_[index_of(e)] == in_place) continue;
      text_ += "let t" + std::to_string(count) + " =";
      write_definition(e);
      text_ += '\n';
      symbols_[index_of(e)] = count++;
    }
    for_each_statement(problem_, [&](const Statement& line) {
      text_ += line.before;
      write_sum(line.value, line.negated);
      text_ += line.after + '\n';
    });
    return std::move(text_);
  }

 private:
  static constexpr std::uint32_t in_place = std::numeric_limits<std::uint32_t>::max();
  static constexpr std::uint32_t wanted = in_place - 1;

  bool is_product(Expr e) const {
    return graph_.kind(e) == Kind::binary && graph_.binary(e) == Binary::multiply;
  }
  bool is_function(Expr e) const {
    return graph_.kind(e) == Kind::pi || (graph_.kind(e) >= Kind::unary && !is_product(e));
  }
  bool has_symbol(Expr e) const { return symbols_[index_of(e)] < wanted; }

  void mark_symbols(std::vector<Expr> roots, const std::vector<Expr>& nodes) {
    const auto mark = [&](Expr e) {
      if (graph_.kind(e) != Kind::variable) symbols_[index_of(e)] = wanted;
    };
    for (const Expr e : nodes) {
      if (is_function(e)) mark(e);
      graph_.for_each_operand(e, [&](Expr operand) {
        const Kind kind = graph_.kind(operand);
        const bool fits = graph_.kind(e) == Kind::sum
                              ? kind != Kind::sum
                              : is_product(e) && kind == Kind::integer_power;
        if (!fits) mark(operand);
      });
    }
    std::ranges::sort(roots);
    for (std::size_t i = 1; i < roots.size(); ++i) {
      if (roots[i] == roots[i - 1] && graph_.kind(roots[i]) == Kind::sum) mark(roots[i]);
    }
  }

  void write_definition(Expr e) {
    if (!is_function(e)) return write_sum(e, false);
    text_ += ' ';
    text_ += graph_.kind(e) == Kind::pi ? "pi"
             : graph_.kind(e) == Kind::unary
                 ? unary_names[static_cast<std::size_t>(graph_.unary(e))]
                 : binary_names[static_cast<std::size_t>(graph_.binary(e))];
    graph_.for_each_operand(e, [&](Expr operand) {
      text_ += ' ';
      write_factors(operand);
    });
  }

  void write_sum(Expr e, bool negated) {
    if (graph_.is_rational(e)) return write_term({e, Graph::one}, negated);
    if (graph_.kind(e) != Kind::sum || has_symbol(e)) return write_term({Graph::one, e}, negated);
    for (const Term& term : graph_.terms(e)) write_term(term, negated);
  }

  void write_term(const Term& term, bool negated) {
    const Rational& coefficient = graph_.value(term.coefficient);
    text_ += coefficient != 0 && (coefficient < 0) != negated ? " -" : " +";
    const bool unit = term.coefficient == Graph::one || term.coefficient == Graph::minus_one;
    if (!unit || term.value == Graph::one) text_ += numeric::to_fraction(abs(coefficient));
    if (term.value == Graph::one) return;
    if (!unit) text_ += '*';
    write_factors(term.value);
  }

  void write_factors(Expr e) {
    if (has_symbol(e)) {
      text_ += "t" + std::to_string(symbols_[index_of(e)]);
    } else if (graph_.kind(e) == Kind::variable) {
      text_ += "v" + std::to_string(graph_.variable_index(e));
    } else if (graph_.kind(e) == Kind::integer_power) {
      write_factors(graph_.left(e));
      text_ += "^" + std::to_string(graph_.exponent(e));
    } else {
      write_factors(graph_.left(e));
      text_ += '*';
      write_factors(graph_.right(e));
    }
  }

  const Problem& problem_;
  const Graph& graph_;
  std::vector<std::uint32_t> symbols_;
  std::string text_;
};

/// Builds each function of the text in a copy of the problem's graph. Building keeps values and
/// domains, so two functions that end as one node are the same. Throws InputError if it disagrees.
class FlatReader {
 public:
  FlatReader(const Problem& problem, std::string_view text)
      : problem_(problem),
        graph_(problem.graph),
        text_(text),
        symbol_count_(problem.n() + problem.m() + problem.q()),
        bits_left_(folded_bits_per_byte * text.size() + numeric::max_exact_bits) {}

  void compare() {
    expect(flat_heading(problem_));
    while (accept("let t")) {
      expect(std::to_string(lets_.size()) + " =");
      lets_.push_back(definition());
      expect("\n");
    }
    for_each_statement(problem_, [&](const Statement& line) {
      expect(line.before);
      need(sum(line.negated) == line.value && line.after.find('\n') == line.after.npos);
      expect(line.after + '\n');
    });
    need(text_.empty());
  }

 private:
  /// A short text could make huge constants by multiplying named ones. flat_form's texts make none.
  static constexpr std::size_t folded_bits_per_byte = 16;
  /// More than the digits of any constant in a graph.
  static constexpr std::size_t longest_number = numeric::max_exact_bits;

  static void need(bool condition) {
    if (!condition) throw InputError("the flat form disagrees");
  }
  bool accept(std::string_view start) {
    const bool found = text_.starts_with(start);
    if (found) text_.remove_prefix(start.size());
    return found;
  }
  void expect(std::string_view start) { need(accept(start)); }
  bool at_digit() const { return !text_.empty() && text_[0] >= '0' && text_[0] <= '9'; }

  std::string_view digits() {
    const std::string_view all = text_;
    while (at_digit()) text_.remove_prefix(1);
    const std::string_view found = all.substr(0, all.size() - text_.size());
    need(!found.empty() && found.size() <= longest_number && (found[0] != '0' || found == "0"));
    return found;
  }

  std::size_t whole_below(std::size_t limit) {
    const std::string_view found = digits();
    std::size_t value = 0;
    need(std::from_chars(found.begin(), found.end(), value).ec == std::errc() && value < limit);
    return value;
  }

  Rational number() {
    Rational value(mpz_class(std::string(digits()), 10));
    if (accept("/")) {
      const mpz_class denominator(std::string(digits()), 10);
      need(denominator != 0);
      value /= denominator;
    }
    return value;
  }

  Expr symbol() {
    if (accept("t")) return lets_[whole_below(lets_.size())];
    expect("v");
    return graph_.variable(whole_below(symbol_count_));
  }

  /// Charges for the constants of a node that building has made, or is about to multiply.
  Expr weighed(Expr e) {
    const auto charge = [&](Expr constant) {
      const std::size_t bits = numeric::bit_size(graph_.value(constant));
      need(bits <= bits_left_);
      bits_left_ -= bits;
    };
    if (graph_.is_rational(e)) charge(e);
    if (graph_.kind(e) == Kind::sum && graph_.terms(e).size() <= longest_flattened) {
      for (const Term& term : graph_.terms(e)) charge(term.coefficient);
    }
    return e;
  }

  Expr factor() {
    const Expr base = symbol();
    if (!accept("^")) return base;
    const int sign = accept("-") ? -1 : 1;
    return weighed(
        graph_.integer_power(base, sign * static_cast<int>(whole_below(Graph::max_exponent + 1))));
  }

  Expr sum(bool negated) {
    std::vector<Term> terms;
    while (text_.starts_with(" +") || text_.starts_with(" -")) {
      const bool minus = (text_[1] == '-') != negated;
      text_.remove_prefix(2);
      Term term{minus ? Graph::minus_one : Graph::one, Graph::one};
      if (at_digit()) {
        term.coefficient = graph_.rational(number() * (minus ? -1 : 1));
        if (accept("*")) term.value = factor();
      } else {
        term.value = factor();
      }
      while (accept("*")) term.value = weighed(graph_.multiply(term.value, factor()));
      terms.push_back(term);
    }
    need(!terms.empty());
    if (terms.size() == 1 && terms[0].coefficient == Graph::one) return terms[0].value;
    for (const Term& term : terms) weighed(term.value);
    return graph_.sum(std::move(terms));
  }

  Expr definition() {
    if (accept(" pi")) return graph_.pi();
    const auto accept_function = [&](std::string_view name) {
      return !name.empty() && accept(" " + std::string(name) + " ");
    };
    for (std::size_t i = 0; i < unary_names.size(); ++i) {
      if (accept_function(unary_names[i])) return weighed(graph_.apply(Unary(i), symbol()));
    }
    for (std::size_t i = 0; i < binary_names.size(); ++i) {
      if (!accept_function(binary_names[i])) continue;
      const Expr first = symbol();
      expect(" ");
      return weighed(graph_.apply(Binary(i), first, symbol()));
    }
    return sum(false);
  }

  const Problem& problem_;
  Graph graph_;
  std::string_view text_;
  std::size_t symbol_count_;
  std::size_t bits_left_;
  std::vector<Expr> lets_;
};

}  // namespace

std::string flat_form(const Problem& problem) { return FlatWriter(problem).write(); }

bool flat_form_agrees(const Problem& problem, std::string_view text) {
  // A name with a line end in it would be read as two lines.
  for (const Level* level : problem.levels()) {
    if (level->name.find('\n') != std::string::npos) return false;
    for (const Variable& variable : level->variables) {
      if (variable.name.find('\n') != std::string::npos) return false;
    }
  }
  try {
    FlatReader(problem, text).compare();
  } catch (const InputError&) {
    return false;
  }
  return true;
}

}  // namespace bicert::model

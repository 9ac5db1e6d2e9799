#include "model/read/data.hpp"

#include <algorithm>

namespace bicert::model::notation {
namespace {

bool is_value(const Token& token) {
  return token.kind != Token::Kind::symbol && token.kind != Token::Kind::end;
}

Value take_value(Lexer& lexer) {
  if (!is_value(lexer.token())) lexer.unexpected("a value");
  return lexer.advance().value;
}

void parse_heading(Lexer& lexer, DataStatement& statement) {
  if (statement.role != Role::set && lexer.accept("default"))
    statement.fallback = take_value(lexer);
  statement.columns = statement.role != Role::set && lexer.accept(":");
  if (statement.columns && lexer.peek().is(":")) {
    statement.key_set = lexer.expect_name("the name of a set");
    lexer.advance();
  }
  do {
    statement.names.push_back(lexer.expect_name("a name"));
    lexer.accept(",");
  } while (statement.columns && !lexer.accept(":="));
  if (statement.role != Role::set) {
    if (!statement.columns && lexer.accept("default")) statement.fallback = take_value(lexer);
  } else if (lexer.accept("[")) {
    for (; !lexer.accept("]"); lexer.accept(",")) statement.subscripts.push_back(take_value(lexer));
  }
}

/// Walks the items with a template: the key's fixed parts, and no value for each '*'.
class EntryReader {
 public:
  EntryReader(const Workspace& workspace, const DataStatement& statement, std::size_t arity,
              std::size_t column, const EntryVisitor& visit)
      : workspace_(workspace),
        statement_(statement),
        visit_(visit),
        column_(column),
        key_(arity),
        is_set_(statement.role == Role::set) {
    for (std::size_t i = 0; i < arity; ++i) free_.push_back(i);
  }

  void read_all() {
    while (next_ < statement_.items.size()) {
      if (accept('=')) continue;
      if (accept('t')) {
        transposed_ = true;
        accept(':');
        read_table();
      } else if (accept(':')) {
        read_table();
      } else if (at('[') || at('(')) {
        read_template();
      } else {
        read_row();
      }
    }
  }

 private:
  bool at(char mark) const {
    return next_ < statement_.items.size() && statement_.items[next_].mark == mark;
  }

  bool accept(char mark) {
    const bool found = at(mark);
    next_ += found ? 1 : 0;
    return found;
  }

  Place here() const {
    return statement_.items[std::min(next_, statement_.items.size() - 1)].place;
  }

  /// The next item, which must be a value or have one of the marks.
  const Datum& take(std::string_view marks = "") {
    if (!at(0) && std::ranges::none_of(marks, [this](char mark) { return at(mark); })) {
      const std::size_t values = is_set_ ? 0 : statement_.names.size();
      workspace_.fail(here(), {"the data for ", quote(statement_.names[column_].text),
                               " are incomplete here: an entry has ",
                               counted(key_.size(), "subscript", "subscripts"), " and ",
                               counted(values, "value", "values")});
    }
    return statement_.items[next_++];
  }

  void read_template() {
    const Place place = here();
    const char close = take("[(").mark == '[' ? ']' : ')';
    const std::size_t arity = key_.size();
    key_.clear();
    free_.clear();
    transposed_ = false;
    while (!accept(close)) {
      if (at('*')) free_.push_back(key_.size());
      key_.push_back(take("*").value);
    }
    if (key_.size() != arity) {
      workspace_.fail(place, {quote(statement_.names[column_].text), " takes ",
                              counted(arity, "subscript", "subscripts"), " here, not ",
                              with_commas(key_.size())});
    }
    if (!free_.empty()) return;
    read_values(place);
    for (std::size_t i = 0; i < arity; ++i) free_.push_back(i);
  }

  void read_row() {
    const Place place = here();
    for (const std::size_t part : free_) key_[part] = take().value;
    read_values(place);
  }

  void read_values(Place key_place) {
    if (is_set_) visit_(key_, key_place, {});
    for (std::size_t i = 0; !is_set_ && i < statement_.names.size(); ++i) {
      const Datum& value = take(".");
      if (i == column_) visit_(key_, key_place, value);
    }
  }

  /// The column labels give the last free part of the key, and each row's labels the others.
  void read_table() {
    if (free_.size() < 2 || statement_.columns) {
      workspace_.fail(
          here(), {"a table needs two free subscripts, and ", quote(statement_.names[column_].text),
                   " has ", with_commas(free_.size()), " here"});
    }
    std::vector<Value> labels;
    while (!accept('=')) labels.push_back(take().value);
    const std::span<const std::size_t> parts = free_;
    while (at(0)) {
      for (const std::size_t part : parts.subspan(transposed_ ? 1 : 0, parts.size() - 1)) {
        key_[part] = take().value;
      }
      for (const Value label : labels) {
        key_[transposed_ ? parts.front() : parts.back()] = label;
        const Datum& cell = take(is_set_ ? "+-" : ".");
        if (is_set_ && cell.mark == 0) workspace_.fail(cell.place, {"expected '+' or '-'"});
        if (cell.mark != '-') visit_(key_, cell.place, cell);
      }
    }
  }

  const Workspace& workspace_;
  const DataStatement& statement_;
  const EntryVisitor& visit_;
  std::size_t column_;
  std::vector<Value> key_;
  std::vector<std::size_t> free_;
  std::size_t next_ = 0;
  bool is_set_;
  bool transposed_ = false;
};

}  // namespace

DataStatement parse_data_statement(Workspace& workspace, Lexer& lexer) {
  if (!lexer.token().is_among("param set var")) {
    lexer.unexpected("'param', 'set' or 'var' in a data section");
  }
  DataStatement statement;
  const Token keyword = lexer.advance();
  statement.place = keyword.place;
  statement.role = keyword.is("set") ? Role::set : keyword.is("var") ? Role::variable : Role::param;
  parse_heading(lexer, statement);
  // Commas are optional here, so 0,5 is two numbers only where commas separate all the items.
  Place tight_comma = none;
  bool blank_separates = false;
  bool bracketed = false;
  std::vector<Datum>& items = statement.items;
  for (; !lexer.token().is(";"); lexer.advance()) {
    const Token& token = lexer.token();
    if (token.is(",")) {
      if (!bracketed && tight_comma == none && lexer.at_comma_in_number())
        tight_comma = token.place;
      continue;
    }
    const bool mark = token.is_among("( ) [ ] : := = * . + -");
    if ((!mark && !is_value(token)) ||
        (token.is_among("param set var") && lexer.peek().is_name())) {
      lexer.unexpected(token.is_among("{ }") ? "members with no braces in a data section" : "';'");
    }
    if (token.is_among("( ) [ ]")) bracketed = token.is_among("( [");
    blank_separates = blank_separates || (!mark && !items.empty() && is_value(lexer.previous()));
    if (token.is(")") && lexer.previous().is("tr") && items.size() >= 2 &&
        items[items.size() - 2].mark == '(') {
      items.pop_back();
      items.back().mark = 't';
    } else {
      items.push_back({mark ? Value() : token.value, token.place, mark ? token.text.back() : '\0'});
    }
    workspace.admit_data(1, token.place);
    workspace.spend(limits::graph_steps / 2, token.place);
  }
  const bool one_number = statement.role != Role::set && items.size() == 3;
  if (tight_comma != none && (blank_separates || one_number)) {
    lexer.refuse_decimal_comma(tight_comma);
  }
  return statement;
}

void for_each_entry(const Workspace& workspace, const DataStatement& statement, std::size_t arity,
                    std::size_t column, const EntryVisitor& visit) {
  EntryReader(workspace, statement, arity, column, visit).read_all();
}

std::size_t apparent_arity(const DataStatement& statement) {
  if (statement.arity > 0) return statement.arity;
  const auto open = std::ranges::find(statement.items, '(', &Datum::mark);
  const auto close = std::ranges::find(open, statement.items.end(), ')', &Datum::mark);
  if (close - open > 1) return close - open - 1;
  return std::ranges::count(statement.items, ':', &Datum::mark) > 0 ? 2 : 1;
}

}  // namespace bicert::model::notation

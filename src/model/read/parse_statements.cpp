// The statements of a model.
#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <set>

#include "model/read/commands.hpp"
#include "model/read/expression_parser.hpp"

namespace bicert::model::notation {
namespace {

constexpr auto keywords = std::to_array<std::string_view>(
    {"var", "param", "set", "minimize", "maximize", "subject", "leader", "follower", "data"});

class StatementParser {
 public:
  StatementParser(Workspace& workspace, const Source::File& file, Syntax& syntax, bool data_file)
      : workspace_(workspace),
        file_(file),
        lexer_(workspace, file, data_file),
        syntax_(syntax),
        expressions_(workspace, lexer_, syntax_),
        data_file_(data_file),
        in_data_(data_file) {}

  void parse_all() {
    while (lexer_.token().kind != Token::Kind::end) {
      const std::string_view first = lexer_.token().text;
      if (skip_command(workspace_, lexer_)) {
        skipped_.insert(first);
      } else if (!lexer_.accept(";")) {
        parse_statement();
      }
    }
    std::string names;
    for (const std::string_view name : skipped_)
      names += join({names.empty() ? "" : ", ", quote(name)});
    if (names.empty()) return;
    syntax_.notices.push_back(join({file_.origin, ": skipped the AMPL ",
                                    skipped_.size() == 1 ? "command " : "commands ", names}));
  }

 private:
  void parse_statement() {
    const Token first = lexer_.token();
    const Token second = lexer_.peek();
    if (data_file_ && first.is_among("leader follower model")) {
      workspace_.fail(first.place, {"a data file holds only data; this belongs in the model"});
    }
    if (first.is_among("leader follower")) {
      parse_label();
    } else if (first.is_among("data model end") && !second.is_among(": {")) {
      parse_mode();
    } else if (in_data_) {
      syntax_.data.push_back(parse_data_statement(workspace_, lexer_));
    } else {
      parse_declaration(first, second);
    }
  }

  void parse_label() {
    const Token label = lexer_.advance();
    section_ = label.is("leader") ? Section::leader : Section::follower;
    syntax_.labelled = true;
    section_indexing_.reset();
    FollowerSection follower{.name = {}, .place = label.place};
    if (lexer_.token().is_name() && lexer_.peek().is_among(": {")) {
      follower.name = workspace_.spelling(lexer_.advance().word());
    }
    if (lexer_.token().is("{")) {
      section_indexing_ = lexer_;
      follower.indexing = expressions_.parse_indexing();
      expressions_.close_scope();
    }
    if (section_ == Section::leader && (!follower.name.empty() || section_indexing_)) {
      workspace_.fail(label.place, {"a model has one leader, whose label is 'leader:'"});
    }
    lexer_.expect(":");
    if (section_ == Section::follower) open_follower(follower);
  }

  /// A label that comes again goes on with the same follower.
  void open_follower(const FollowerSection& follower) {
    const auto [entry, fresh] =
        followers_.try_emplace(follower.name, static_cast<std::uint32_t>(followers_.size()));
    follower_ = entry->second;
    if (fresh) return syntax_.followers.push_back(follower);
    const FollowerSection& earlier = syntax_.followers[follower_];
    if (earlier.indexing != none || follower.indexing != none) {
      workspace_.fail(follower.place, {"this follower is already declared on line ",
                                       std::to_string(workspace_.line_of(earlier.place)),
                                       "; an indexed follower has one section"});
    }
  }

  void parse_mode() {
    const Token keyword = lexer_.advance();
    const bool last = lexer_.token().kind == Token::Kind::end;
    if (!last && !lexer_.token().is(";")) {
      workspace_.fail(keyword.place,
                      {"expected ';' after ", quote(keyword.text),
                       "; reading another file is not supported, so give it with --data"});
    }
    in_data_ = keyword.is("data");
    lexer_.set_data_mode(in_data_);
    lexer_.advance();
    if (keyword.is("end") && lexer_.token().kind != Token::Kind::end) {
      workspace_.fail(lexer_.token().place, {"there is more text after 'end;'"});
    }
  }

  void parse_declaration(const Token& first, const Token& second) {
    Declaration d;
    d.section = section_;
    d.follower = follower_;
    d.first_node = static_cast<NodeId>(syntax_.nodes.size());
    if (first.is_among("var param set")) {
      lexer_.advance();
      d.role = first.is("var") ? Role::variable : first.is("set") ? Role::set : Role::param;
      parse_heading(d, "a name");
      parse_attributes(d);
    } else if (first.is_among("minimize maximize")) {
      d.role = Role::objective;
      d.maximize = lexer_.advance().is("maximize");
      parse_labelled_heading(d, "an objective needs a name and a colon, as in 'minimize F: x^2;'");
      d.value = expressions_.parse(Precedence::set_union);
    } else if (first.is("check")) {
      d.role = Role::check;
      parse_heading(d, "");
      lexer_.accept(":");
      d.value = expressions_.parse();
    } else {
      parse_constraint(d, first, second);
    }
    lexer_.expect(";");
    expressions_.close_scope();
    d.end_node = static_cast<NodeId>(syntax_.nodes.size());
    workspace_.spend(10 * limits::graph_steps, d.place);
    syntax_.declarations.push_back(std::move(d));
  }

  void parse_heading(Declaration& d, std::string_view what) {
    const Token name = lexer_.expect_name(what);
    d.name = name.word();
    d.place = name.place;
    if (lexer_.token().kind == Token::Kind::string) lexer_.advance();  // AMPL's alias
    const std::uint32_t first_bound = syntax_.slot_count;
    if (section_indexing_) d.indexing = expressions_.parse_indexing_at(*section_indexing_);
    if (!lexer_.token().is("{")) return;
    if (d.role == Role::objective) {
      workspace_.fail(d.place, {"an indexed objective is not supported; a level has exactly one"});
    }
    const NodeId own = expressions_.parse_indexing();
    d.indexing = d.indexing == none ? own : expressions_.nest(d.indexing, own, first_bound);
  }

  void parse_labelled_heading(Declaration& d, std::string_view rule) {
    const Place place = lexer_.token().place;
    if (!lexer_.token().is_name()) workspace_.fail(place, {rule});
    parse_heading(d, "");
    if (!lexer_.accept(":")) workspace_.fail(place, {rule});
  }

  void parse_constraint(Declaration& d, const Token& first, const Token& second) {
    if (first.is_among("subject subj") && !second.is_among(": {")) {
      lexer_.advance();
      lexer_.expect("to");
    } else if (!lexer_.accept("s.t.") && !second.is_among(": {")) {
      const std::string near = first.is("min")   ? "; did you mean 'minimize'?"
                               : first.is("max") ? "; did you mean 'maximize'?"
                                                 : suggestion(first.text, keywords);
      if (first.is_name() && second.is_name()) {
        workspace_.fail(first.place, {"unknown statement ", quote(first.text), near});
      }
      if (first.is_among("/ ) ] } ,")) lexer_.unexpected("a statement");
    } else if (second.is(":") && first.is_name()) {
      refuse_misspelt_label(first);
    }
    d.role = Role::constraint;
    parse_labelled_heading(
        d, "a constraint needs a name and a colon, as in 'subject to cap: x <= 1;'");
    if (section_ == Section::follower) {
      const std::string_view owner = syntax_.followers[follower_].name;
      d.full_name = workspace_.word(
          join({owner.empty() ? "follower" : owner, ".", workspace_.spelling(d.name)}));
    }
    d.relations.push_back({expressions_.parse(Precedence::set_union), Op::nothing, d.place});
    for (Op op{}; (op = ExpressionParser::comparison(lexer_.token())) != Op::nothing;) {
      const Place place = lexer_.advance().place;
      refuse_strict(op, place);
      if (d.relations.size() > 2 ||
          (d.relations.size() == 2 && (op == Op::equal || op != d.relations[1].op))) {
        workspace_.fail(place, {"a double inequality has the form a <= b <= c or a >= b >= c"});
      }
      d.relations.push_back({expressions_.parse(Precedence::set_union), op, place});
    }
    if (d.relations.size() == 1) lexer_.unexpected("'<=', '>=' or '='");
  }

  /// A word and a colon before a declaration are meant as a section label.
  void refuse_misspelt_label(const Token& label) const {
    Lexer ahead = lexer_;
    ahead.advance();
    ahead.advance();
    if (ahead.token().is_among("var param set minimize maximize") && ahead.peek().is_name()) {
      workspace_.fail(label.place, {"unknown section ", quote(label.text),
                                    "; the sections are 'leader:' and 'follower:'"});
    }
  }

  void refuse_strict(Op op, Place place) const {
    if (op == Op::less || op == Op::greater) {
      workspace_.fail(place, {"a strict inequality is not supported; write '<=' or '>='"});
    }
    if (op == Op::unequal) workspace_.fail(place, {"'!=' is not supported as a constraint"});
  }

  void parse_attributes(Declaration& d) {
    for (;;) {
      if (lexer_.at_comma_in_number()) lexer_.refuse_decimal_comma(lexer_.token().place);
      const bool comma = lexer_.accept(",");
      if (parse_attribute(d)) continue;
      if (!lexer_.token().is_name() || lexer_.peek().is_name() || lexer_.peek().is(":")) return;
      if (comma || lexer_.previous().place == d.place) {
        workspace_.fail(lexer_.token().place, {"unexpected ", quote(lexer_.token().text),
                                               "; each name needs a declaration of its own"});
      }
      return;
    }
  }

  bool parse_attribute(Declaration& d) {
    const Token token = lexer_.token();
    const bool variable = d.role == Role::variable;
    const Op op = token.is("in")       ? Op::in
                  : token.is("within") ? Op::within
                                       : ExpressionParser::comparison(token);
    if (variable && token.is("symbolic")) {
      workspace_.fail(token.place, {"symbolic variables are not supported"});
    }
    if (variable && token.is_among("in within coeff cover obj suffix")) {
      workspace_.fail(token.place, {quote(token.text), " is not supported for a variable; ",
                                    "give its bounds with '>=' and '<='"});
    }
    if (token.is_among(":= = default")) {
      NodeId& target = token.is("default") || (variable && token.is(":=")) ? d.fallback : d.value;
      if (d.value != none || d.fallback != none) {
        workspace_.fail(token.place, {quote(workspace_.spelling(d.name)), " already has a value"});
      }
      lexer_.advance();
      if (lexer_.token().is("[")) {
        workspace_.fail(lexer_.token().place, {"a list of values belongs in a data section: "
                                               "data; param c := 1 10  2 20;"});
      }
      target = expressions_.parse(Precedence::set_union);
    } else if (op != Op::nothing) {
      if (variable) refuse_strict(op, token.place);
      if (variable && std::ranges::count(d.relations, op, &Link::op) > 0) {
        workspace_.fail(token.place, {"this variable already has a bound on this side"});
      }
      lexer_.advance();
      d.relations.push_back({expressions_.parse(Precedence::set_union), op, token.place});
    } else if (d.role != Role::set && token.is_among("integer binary logical symbolic")) {
      (token.is("integer") ? d.integer : token.is("symbolic") ? d.symbolic : d.binary) = true;
      lexer_.advance();
    } else if (d.role == Role::set && lexer_.accept("dimen")) {
      const Value count = lexer_.token().value;
      d.dimension = count.is_integer() ? static_cast<std::size_t>(count.number()) : 0;
      if (d.dimension < 1 || d.dimension > limits::subscripts) {
        lexer_.unexpected(join({"a dimension from 1 to ", with_commas(limits::subscripts)}));
      }
      lexer_.advance();
    } else {
      d.circular = d.circular || token.is("circular");
      return d.role == Role::set && (lexer_.accept("ordered") || lexer_.accept("circular"));
    }
    return true;
  }

  Workspace& workspace_;
  const Source::File& file_;
  Lexer lexer_;
  Syntax& syntax_;
  ExpressionParser expressions_;
  Section section_ = Section::unlabelled;
  std::map<std::string_view, std::uint32_t> followers_;
  std::uint32_t follower_ = 0;
  std::optional<Lexer> section_indexing_;
  std::set<std::string_view> skipped_;
  bool data_file_;
  bool in_data_;
};

}  // namespace

Syntax parse(Workspace& workspace) {
  Syntax syntax;
  StatementParser(workspace, workspace.files[0], syntax, false).parse_all();
  if (syntax.followers.empty()) syntax.followers.emplace_back();
  return syntax;
}

void parse_data_file(Workspace& workspace, const Source::File& file, Syntax& syntax) {
  const std::size_t before = syntax.data.size();
  StatementParser(workspace, file, syntax, true).parse_all();
  if (syntax.data.size() == before) workspace.fail(file.begin, {"the file holds no data"});
}

}  // namespace bicert::model::notation

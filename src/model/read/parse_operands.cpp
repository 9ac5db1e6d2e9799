// The operands of an expression: numbers, names, calls, brackets and indexing.
#include <algorithm>
#include <array>
#include <utility>

#include "model/read/expression_parser.hpp"

namespace bicert::model::notation {
namespace {

struct Named {
  std::string_view name;
  Op op;
  Precedence operand = Precedence::product;
};

struct Function {
  std::string_view name;
  Op op;
  std::size_t least = 1, most = 1;  ///< arguments
};

// clang-format off
constexpr auto functions = std::to_array<Function>({
    {"exp", Op::exp}, {"log", Op::log}, {"log10", Op::log10}, {"sqrt", Op::sqrt},
    {"sin", Op::sin}, {"cos", Op::cos}, {"tan", Op::tan},
    {"asin", Op::asin}, {"acos", Op::acos}, {"atan", Op::atan},
    {"sinh", Op::sinh}, {"cosh", Op::cosh}, {"tanh", Op::tanh},
    {"asinh", Op::asinh}, {"acosh", Op::acosh}, {"atanh", Op::atanh},
    {"abs", Op::abs}, {"min", Op::min, 1, none}, {"max", Op::max, 1, none},
    {"floor", Op::floor}, {"ceil", Op::ceil},
    {"round", Op::round, 1, 2}, {"trunc", Op::trunc, 1, 2}, {"precision", Op::precision, 2, 2},
    {"card", Op::card}, {"first", Op::first}, {"last", Op::last}, {"member", Op::member, 2, 2},
    {"ord", Op::ord, 1, 2}, {"ord0", Op::ord0, 1, 2},
    {"next", Op::next, 1, 3}, {"nextw", Op::nextw, 1, 3},
    {"prev", Op::prev, 1, 3}, {"prevw", Op::prevw, 1, 3}});
// clang-format on

constexpr auto iterated = std::to_array<Named>({{"sum", Op::plus},
                                                {"prod", Op::times},
                                                {"min", Op::min},
                                                {"max", Op::max},
                                                {"setof", Op::setof, Precedence::sum},
                                                {"union", Op::set_union, Precedence::inter},
                                                {"forall", Op::all, Precedence::all},
                                                {"exists", Op::any, Precedence::all}});

constexpr std::string_view other_ampl_functions =
    "atan2 arity length num sprintf substr time Uniform Uniform01 Normal Normal01 Irand224 "
    "Beta Cauchy Exponential Gamma Poisson";

template <class Table>
const typename Table::value_type* find(const Table& table, const Token& name) {
  const auto found = std::ranges::find_if(table, [&](const auto& n) { return name.is(n.name); });
  return found == table.end() ? nullptr : &*found;
}

template <class Table>
std::string nearest(const Table& table, const Token& name) {
  std::vector<std::string_view> names;
  names.reserve(table.size());
  for (const auto& entry : table) names.push_back(entry.name);
  return suggestion(name.text, names);
}

[[noreturn]] void refuse_function(const Source& source, const Token& name) {
  if (name.is_among(other_ampl_functions)) {
    source.fail(name.place, {"the function ", quote(name.text), " is not supported"});
  }
  if (find(iterated, name) != nullptr) {
    source.fail(name.place,
                {quote(name.text), " takes its indices in braces: sum {i in 1..n} x[i]"});
  }
  const std::string near = name.is("ln")    ? "; the natural logarithm is 'log'"
                           : name.is("pow") ? "; write a power as x^2"
                                            : nearest(functions, name);
  source.fail(name.place,
              {"unknown function ", quote(name.text),
               near.empty() ? "; a subscript needs '[ ]', and a product needs '*'" : "", near});
}

}  // namespace

NodeId ExpressionParser::parse_primary() {
  const std::size_t mark = pending_.size();
  const Token& token = lexer_.token();
  const Place place = token.place;
  if (token.kind == Token::Kind::number || token.kind == Token::Kind::string) {
    return finish({.form = Form::literal, .place = place, .value = lexer_.advance().value}, mark);
  }
  if (token.is("if")) return parse_choice();
  if (token.is_name()) return parse_name();
  if (token.is("{")) {
    const std::size_t outer = scope_.size();
    const NodeId braces = parse_indexing();
    close_scope(outer);
    return braces;
  }
  if (!lexer_.accept("(")) lexer_.unexpected("a number, a name or '('");
  parse_list(")");
  if (pending_.size() > mark + 1) return finish({.form = Form::tuple, .place = place}, mark);
  const NodeId inner = pending_.back().node;
  pending_.pop_back();
  return inner;
}

/// As in AMPL, a branch reaches as far as it can, up to a comparison.
NodeId ExpressionParser::parse_choice() {
  const std::size_t mark = pending_.size();
  const bool in_braces = lexer_.previous().is("{");
  const Place place = lexer_.advance().place;
  push(parse());
  if (!in_braces || !lexer_.token().is("}")) {
    lexer_.expect("then");
    push(parse(Precedence::set_union));
    if (lexer_.accept("else")) push(parse(Precedence::set_union));
  }
  return finish({.form = Form::choice, .place = place}, mark);
}

void ExpressionParser::parse_list(std::string_view close) {
  do {
    push(parse());
  } while (lexer_.accept(","));
  lexer_.expect(close);
}

const ExpressionParser::Dummy* ExpressionParser::find_dummy(Word name) const {
  const auto found = std::ranges::find(scope_, name, &Dummy::name);
  workspace_.spend(scope_.size() / 8, lexer_.token().place);
  return found == scope_.end() ? nullptr : &*found;
}

/// At the first point of "east.cap.dual" or of "firm.cap[".
bool ExpressionParser::at_followers_dual() const {
  Lexer ahead = lexer_;
  ahead.advance();
  const Token constraint = ahead.advance();
  return constraint.is_name() && !constraint.is("dual") &&
         (ahead.token().is("[") || (ahead.token().is(".") && ahead.peek().is("dual")));
}

NodeId ExpressionParser::parse_name() {
  const std::size_t mark = pending_.size();
  const Token name = lexer_.advance();
  Node node{.form = Form::name, .place = name.place, .value = name.value};
  const bool qualified = lexer_.token().is(".") && at_followers_dual();
  if (qualified) {
    lexer_.advance();
    node.value = Value::text(workspace_.word(join(
        {workspace_.spelling(name.word()), ".", workspace_.spelling(lexer_.advance().word())})));
  }
  if (const Dummy* dummy = qualified ? nullptr : find_dummy(name.word())) {
    node.form = Form::dummy;
    node.slot = node.free_slot = dummy->slot;
  } else if (lexer_.token().is("(")) {
    return parse_call(name);
  } else if (lexer_.token().is("{")) {
    return parse_iterated(name);
  } else if (lexer_.accept("[")) {
    parse_list("]");
    if (lexer_.token().is("[")) {
      workspace_.fail(lexer_.token().place, {"write several subscripts as a[i,j]"});
    }
  }
  if (node.form == Form::name && lexer_.token().is(".") && lexer_.peek().is("dual")) {
    lexer_.advance();
    lexer_.advance();
    node.form = Form::dual;
  }
  return finish(node, mark);
}

NodeId ExpressionParser::parse_call(const Token& name) {
  const Function* function = find(functions, name);
  if (function == nullptr) refuse_function(workspace_, name);
  const bool takes_many = function->most > 1;
  const std::size_t mark = pending_.size();
  // In max(x, 0,5) the two commas are written differently, so the second may be a decimal comma.
  Place tight_comma = none;
  bool spaced_comma = false;
  do {
    const Place after = lexer_.advance().end;
    spaced_comma = spaced_comma || (pending_.size() > mark && lexer_.token().place > after);
    push(parse());
    if (lexer_.at_comma_in_number()) tight_comma = lexer_.token().place;
  } while (lexer_.token().is(","));
  if (tight_comma != none && (spaced_comma || !takes_many)) {
    lexer_.refuse_decimal_comma(tight_comma);
  }
  lexer_.expect(")");
  const std::size_t count = pending_.size() - mark;
  if (count < function->least || count > function->most) {
    workspace_.fail(
        name.place,
        {quote(name.text), " takes ", function->least < function->most ? "at most " : "",
         takes_many ? counted(function->most, "", "arguments") : "one argument"});
  }
  if (count == 1 && function->op >= Op::ord) push(set_of_index(name, pending_.back().node));
  return finish({.form = Form::call, .op = function->op, .place = name.place}, mark);
}

NodeId ExpressionParser::set_of_index(const Token& function, NodeId argument) const {
  const Node& index = syntax_.nodes[argument];
  const Dummy* dummy = index.form == Form::dummy ? find_dummy(index.word()) : nullptr;
  if (dummy == nullptr || dummy->set == none) {
    workspace_.fail(function.place, {quote(function.text),
                                     " needs the set as its second argument, "
                                     "unless the first is an index that runs over it"});
  }
  return dummy->set;
}

NodeId ExpressionParser::parse_iterated(const Token& name) {
  const Named* operation = find(iterated, name);
  if (operation == nullptr) {
    workspace_.fail(name.place, {quote(name.text), " is not a supported operator over a set",
                                 nearest(iterated, name)});
  }
  const std::size_t mark = pending_.size();
  const std::size_t outer = scope_.size();
  const std::uint32_t first_bound = syntax_.slot_count;
  push(parse_indexing());
  push(parse(operation->operand));
  close_scope(outer);
  return finish({.form = Form::iterated, .op = operation->op, .place = name.place}, mark,
                first_bound);
}

NodeId ExpressionParser::parse_indexing() {
  const std::size_t mark = pending_.size();
  const std::uint32_t first_bound = syntax_.slot_count;
  const Place place = lexer_.advance().place;
  if (!lexer_.token().is("}")) {
    do {
      push(at_binding() ? parse_binding() : parse(Precedence::set_union));
    } while (lexer_.accept(","));
    if (lexer_.token().is("=")) {
      workspace_.fail(lexer_.token().place, {"write 'in' here, as in {i in 1..n}"});
    }
    if (lexer_.accept(":")) push(parse(), Op::such_that);
  }
  lexer_.expect("}");
  return finish({.form = Form::braces, .place = place}, mark, first_bound);
}

NodeId ExpressionParser::parse_indexing_at(const Lexer& place) {
  const Lexer here = std::exchange(lexer_, place);
  const NodeId braces = parse_indexing();
  lexer_ = here;
  return braces;
}

NodeId ExpressionParser::nest(NodeId outer, NodeId inner, std::uint32_t first_bound) {
  const std::size_t mark = pending_.size();
  push(outer);
  push(inner);
  return finish({.form = Form::braces, .op = Op::cross, .place = syntax_.nodes[inner].place}, mark,
                first_bound);
}

bool ExpressionParser::at_binding() const {
  if (lexer_.token().is_name()) return lexer_.peek().is("in");
  if (!lexer_.token().is("(")) return false;
  Lexer ahead = lexer_;
  std::size_t open = 0;
  do {
    const Token token = ahead.advance();
    if (token.kind == Token::Kind::end) return false;
    if (token.is("(")) ++open;
    if (token.is(")")) --open;
  } while (open > 0);
  return ahead.token().is("in");
}

NodeId ExpressionParser::parse_binding() {
  const std::size_t mark = pending_.size();
  const Place place = lexer_.token().place;
  const bool bracketed = lexer_.accept("(");
  std::vector<Dummy> introduced;
  do {
    const Token token = lexer_.token();
    const bool alone = token.is_name() && (!bracketed || lexer_.peek().is_among(", )"));
    const bool in_use = alone && find_dummy(token.word()) != nullptr;
    if (bracketed && (!alone || in_use)) {
      push(parse(Precedence::sum));  // A fixed value selects a slice.
      continue;
    }
    if (in_use || std::ranges::count(introduced, token.word(), &Dummy::name) > 0) {
      workspace_.fail(token.place, {"the index ", quote(token.text), " is already in use here"});
    }
    introduced.push_back({token.word(), syntax_.slot_count++});
    push(finish({.form = Form::new_dummy,
                 .place = token.place,
                 .value = lexer_.advance().value,
                 .slot = introduced.back().slot},
                pending_.size()));
  } while (bracketed && introduced.size() <= limits::subscripts && lexer_.accept(","));
  if (bracketed) lexer_.expect(")");
  lexer_.expect("in");
  push(parse(Precedence::set_union));
  if (!bracketed) introduced[0].set = pending_.back().node;
  scope_.insert(scope_.end(), introduced.begin(), introduced.end());
  return finish({.form = Form::binding, .place = place}, mark);
}

}  // namespace bicert::model::notation

// The operators of an expression. parse_operands.cpp reads what stands between them.
#include <algorithm>
#include <array>

#include "model/read/expression_parser.hpp"

namespace bicert::model::notation {
namespace {

struct Infix {
  std::string_view spelling;
  Op op;
  Precedence level;
};

constexpr auto infixes = std::to_array<Infix>({
    {"+", Op::plus, Precedence::sum},          {"-", Op::minus, Precedence::sum},
    {"less", Op::excess, Precedence::sum},     {"*", Op::times, Precedence::product},
    {"/", Op::over, Precedence::product},      {"div", Op::div, Precedence::product},
    {"mod", Op::mod, Precedence::product},     {"<", Op::less, Precedence::relation},
    {"<=", Op::at_most, Precedence::relation}, {"=", Op::equal, Precedence::relation},
    {"!=", Op::unequal, Precedence::relation}, {">=", Op::at_least, Precedence::relation},
    {">", Op::greater, Precedence::relation},  {"in", Op::in, Precedence::relation},
    {"not", Op::not_in, Precedence::relation}, {"within", Op::within, Precedence::relation},
    {"..", Op::nothing, Precedence::range},    {"union", Op::set_union, Precedence::set_union},
    {"diff", Op::diff, Precedence::set_union}, {"symdiff", Op::symdiff, Precedence::set_union},
    {"inter", Op::inter, Precedence::inter},   {"cross", Op::cross, Precedence::cross},
    {"and", Op::all, Precedence::all},         {"or", Op::any, Precedence::any},
});

const Infix* infix(const Token& token) {
  if (token.text.size() == 1 && std::string_view(";,)]}").find(token.text[0]) != token.text.npos) {
    return nullptr;
  }
  const auto* found = std::ranges::find_if(infixes, [&](auto& i) { return token.is(i.spelling); });
  return found == infixes.end() ? nullptr : found;
}

Precedence tighter(Precedence level) { return Precedence(static_cast<std::uint8_t>(level) + 1); }

}  // namespace

Op ExpressionParser::comparison(const Token& token) {
  const Infix* found = infix(token);
  return found != nullptr && found->op >= Op::less && found->op <= Op::greater ? found->op
                                                                               : Op::nothing;
}

void ExpressionParser::push(NodeId node, Op op, Place place) {
  pending_.push_back({node, op, place == none ? syntax_.nodes[node].place : place});
}

NodeId ExpressionParser::finish(Node node, std::size_t mark, std::uint32_t first_bound) {
  node.first_link = static_cast<std::uint32_t>(syntax_.links.size());
  node.link_count = static_cast<std::uint32_t>(pending_.size() - mark);
  for (std::size_t i = mark; i < pending_.size(); ++i) {
    node.free_slot = std::min(node.free_slot, syntax_.nodes[pending_[i].node].free_slot);
    syntax_.links.push_back(pending_[i]);
  }
  if (node.free_slot >= first_bound) node.free_slot = none;
  pending_.resize(mark);
  workspace_.spend(limits::graph_steps, node.place);
  syntax_.nodes.push_back(node);
  return static_cast<NodeId>(syntax_.nodes.size() - 1);
}

NodeId ExpressionParser::parse(Precedence loosest) {
  if (++depth_ > limits::nesting) {
    workspace_.refuse(lexer_.token().place, {"this expression is nested deeper than the limit of ",
                                             with_commas(limits::nesting), " levels"});
  }
  NodeId left = parse_prefix();
  // Each step takes a looser operator than the last, so a < b < c and 1..2..3 end here.
  Precedence tightest = Precedence::sign;
  for (const Infix* next = nullptr; (next = infix(lexer_.token())) != nullptr &&
                                    next->level >= loosest && next->level < tightest;
       tightest = next->level) {
    left = next->level == Precedence::relation ? parse_relation(left)
           : next->level == Precedence::range  ? parse_range(left)
                                               : parse_chain(left, next->level);
  }
  --depth_;
  return left;
}

NodeId ExpressionParser::parse_chain(NodeId first, Precedence level) {
  const std::size_t mark = pending_.size();
  const Form form = level == Precedence::sum       ? Form::sum
                    : level == Precedence::product ? Form::product
                    : level <= Precedence::all     ? Form::logic
                                                   : Form::set_chain;
  push(first);
  --depth_;  // Only brackets, signs and powers count as nesting.
  for (const Infix* next = nullptr;
       (next = infix(lexer_.token())) != nullptr && next->level == level;) {
    const Place place = lexer_.advance().place;
    push(parse(tighter(level)), next->op, place);
  }
  ++depth_;
  return finish({.form = form, .op = pending_.back().op, .place = pending_[mark].place}, mark);
}

NodeId ExpressionParser::parse_relation(NodeId left) {
  const std::size_t mark = pending_.size();
  Op op = infix(lexer_.token())->op;
  const Place place = lexer_.advance().place;
  if (op == Op::not_in) {
    lexer_.accept("within") ? void(op = Op::not_within) : lexer_.expect("in");
  }
  push(left);
  push(parse(Precedence::set_union));
  return finish({.form = Form::relation, .op = op, .place = place}, mark);
}

NodeId ExpressionParser::parse_range(NodeId first) {
  const std::size_t mark = pending_.size();
  lexer_.advance();
  push(first);
  push(parse(Precedence::sum));
  if (lexer_.accept("by")) push(parse(Precedence::sum));
  return finish({.form = Form::range, .place = pending_[mark].place}, mark);
}

NodeId ExpressionParser::parse_prefix() {
  const std::size_t mark = pending_.size();
  const Place place = lexer_.token().place;
  if (lexer_.accept("+")) return parse(Precedence::sign);
  if (lexer_.accept("-")) {
    push(parse(Precedence::sign), Op::minus, place);
    return finish({.form = Form::sum, .place = place}, mark);
  }
  if (lexer_.accept("not")) {
    push(parse(Precedence::negation));
    return finish({.form = Form::logic, .op = Op::negation, .place = place}, mark);
  }
  const NodeId base = parse_primary();
  if (!lexer_.accept("^")) return base;
  push(base, Op::nothing, lexer_.previous().place);
  push(parse(Precedence::sign));
  return finish({.form = Form::power, .place = place}, mark);
}

}  // namespace bicert::model::notation

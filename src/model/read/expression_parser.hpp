// Expressions, by precedence climbing. Numbers, sets and conditions share one grammar, as in AMPL.
#pragma once

#include <vector>

#include "model/read/syntax.hpp"

namespace bicert::model::notation {

/// Loosest first.
// clang-format off
enum class Precedence : std::uint8_t {
  any, all, negation, relation, set_union, inter, cross, range, sum, product, sign,
};
// clang-format on

class ExpressionParser {
 public:
  ExpressionParser(Workspace& workspace, Lexer& lexer, Syntax& syntax)
      : workspace_(workspace), lexer_(lexer), syntax_(syntax) {}

  /// An expression whose operators all bind at least as tightly as `loosest`.
  NodeId parse(Precedence loosest = Precedence::any);
  /// "{...}". Its dummies stay in scope until `close_scope`.
  NodeId parse_indexing();
  /// The indexing that runs through `inner` for each member of `outer`. Slots from `first_bound` on
  /// are its own.
  NodeId nest(NodeId outer, NodeId inner, std::uint32_t first_bound);
  /// `parse_indexing` at an earlier place, which gives the same dummies new slots.
  NodeId parse_indexing_at(const Lexer& place);
  void close_scope(std::size_t outer = 0) { scope_.resize(outer); }

  /// The comparison that the token is, or Op::nothing.
  static Op comparison(const Token& token);

 private:
  struct Dummy {
    Word name;
    std::uint32_t slot;
    NodeId set = none;  ///< that it runs over, if it does so alone
  };

  NodeId parse_chain(NodeId first, Precedence level);
  NodeId parse_relation(NodeId left);
  NodeId parse_range(NodeId first);
  NodeId parse_prefix();
  NodeId parse_primary();
  NodeId parse_name();
  NodeId parse_choice();
  NodeId parse_call(const Token& name);
  NodeId set_of_index(const Token& function, NodeId argument) const;
  NodeId parse_iterated(const Token& name);
  NodeId parse_binding();
  void parse_list(std::string_view close);
  bool at_binding() const;
  bool at_followers_dual() const;
  const Dummy* find_dummy(Word name) const;

  void push(NodeId node, Op op = Op::nothing, Place place = none);
  /// Adds a node whose operands are those pushed since there were `mark` of them. Slots from
  /// `first_bound` on are its own.
  NodeId finish(Node node, std::size_t mark, std::uint32_t first_bound = none);

  Workspace& workspace_;
  Lexer& lexer_;
  Syntax& syntax_;
  std::vector<Link> pending_;
  std::vector<Dummy> scope_;
  std::size_t depth_ = 0;
};

}  // namespace bicert::model::notation

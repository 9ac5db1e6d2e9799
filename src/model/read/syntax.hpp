// A model as written: its statements, and their expressions as trees in one array.
//
// A run of operators of one precedence, such as a - b + c, is one node, so a tree is only as deep
// as its brackets.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "model/read/lexer.hpp"

namespace bicert::model::notation {

using NodeId = std::uint32_t;
inline constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();

enum class Form : std::uint8_t {
  literal,    ///< `value`
  name,       ///< the word `value`, with its subscripts
  dual,       ///< the same, for the dual of the follower's constraint of that name
  dummy,      ///< the word `value`, an index that is kept in `slot`
  new_dummy,  ///< the same, where it is introduced
  call,       ///< the function `op`, with its arguments
  sum,        ///< terms, each with plus, minus or excess (AMPL's `less`)
  product,    ///< factors, each with times, over, div or mod
  power,      ///< base, exponent
  iterated,   ///< `op` over braces, and its operand
  tuple,
  range,      ///< first, last and perhaps the step
  set_chain,  ///< sets, each but the first with the operator before it
  braces,     ///< members, sets or bindings, and perhaps a condition marked `such_that`;
              ///< with the op `cross`, two indexings, of which the second runs inside the first
  binding,    ///< new dummies and fixed values, then the set that they range over
  relation,   ///< two operands of `op`
  logic,      ///< conditions joined by `op`: all, any, or (for one) negation
  choice,     ///< the condition of an `if`, then its branches; `{if condition}` has none
};

// clang-format off
enum class Op : std::uint8_t {
  nothing, plus, minus, excess, times, over, div, mod,
  less, at_most, equal, unequal, at_least, greater, in, not_in, within, not_within,
  set_union, diff, symdiff, inter, cross, setof, such_that, all, any, negation,
  exp, log, log10, sqrt, sin, cos, tan, atan, tanh, abs, min, max, floor, ceil,
  sinh, cosh, asin, acos, asinh, acosh, atanh, round, trunc, precision,
  card, first, last, member, ord, ord0, next, nextw, prev, prevw,
};
// clang-format on

/// An operand, with the operator before it and that operator's place.
struct Link {
  NodeId node = none;
  Op op = Op::nothing;
  Place place = 0;
};

struct Node {
  Form form = Form::literal;
  Op op = Op::nothing;
  Place place = 0;
  Value value{};
  std::uint32_t slot = none;
  /// The outermost slot that it reads and does not bind. With none, it has one value everywhere.
  std::uint32_t free_slot = none;
  std::uint32_t first_link = 0;
  std::uint32_t link_count = 0;

  Word word() const { return static_cast<Word>(value.number()); }
};

enum class Role : std::uint8_t { set, param, variable, objective, constraint, check };
enum class Section : std::uint8_t { unlabelled, leader, follower, dropped };

struct Declaration {
  Role role = Role::param;
  Section section = Section::unlabelled;
  std::uint32_t follower = 0;  ///< which of `Syntax::followers`, in a follower's section
  Word name = 0;
  Word full_name = none;  ///< "east.cap", for a constraint in a follower's section
  Place place = 0;
  NodeId indexing = none;
  /// What a set, a param or a defined variable equals; an objective; the condition of a check.
  NodeId value = none;
  /// The default of a set or a param, or the start of a variable.
  NodeId fallback = none;
  /// A constraint's two or three sides; a variable's bounds; the conditions on a param or a set.
  std::vector<Link> relations;
  std::size_t dimension = 0;  ///< of a set, if it is stated
  bool maximize = false;
  bool integer = false;
  bool binary = false;
  bool symbolic = false;
  bool circular = false;
  NodeId first_node = 0;
  NodeId end_node = 0;

  bool is_decision() const { return role == Role::variable && value == none; }
  bool needs_level() const {
    return is_decision() || role == Role::objective || role == Role::constraint;
  }
  bool has_level() const { return section == Section::leader || section == Section::follower; }
};

/// "follower NAME {INDEXING}:". Each of its declarations has a copy of the indexing before its own.
struct FollowerSection {
  std::string_view name;
  Place place = 0;
  NodeId indexing = none;
};

/// A number, a string or a mark in a data section.
struct Datum {
  Value value;
  Place place = 0;
  char mark = 0;  ///< one of ( ) [ ] : * . + - or '=' for :=, or 0 for a value
};

/// Its items are put in rows only once the number of subscripts is known.
struct DataStatement {
  Role role = Role::param;
  Place place = 0;
  std::vector<Token> names;  ///< more than one for "param: a b := ..."
  bool columns = false;      ///< it has that form
  Token key_set;             ///< S in "param: S: a b := ...", which gets the keys as its members
  std::vector<Value> subscripts;  ///< of "set S[1] := ..."
  std::size_t arity = 0;          ///< of its keys, if they come from a table
  bool positional = false;        ///< its keys are positions in the index sets, counted from 1
  Place matrix = none;            ///< the same for all columns of a matrix, which may be transposed
  Value fallback;
  std::vector<Datum> items;
};

struct Syntax {
  std::vector<Node> nodes;
  std::vector<Link> links;
  std::vector<Declaration> declarations;
  std::vector<FollowerSection> followers;  ///< at least one
  std::vector<DataStatement> data;
  std::vector<std::string> notices;
  std::uint32_t slot_count = 0;
  bool labelled = false;

  std::span<const Link> operands(const Node& node) const {
    return std::span(links).subspan(node.first_link, node.link_count);
  }
};

/// Reads the workspace's first file.
Syntax parse(Workspace& workspace);

/// Adds the statements of a data file in AMPL's notation.
void parse_data_file(Workspace& workspace, const Source::File& file, Syntax& syntax);

/// Reads one statement of a data section, with its semicolon unread.
DataStatement parse_data_statement(Workspace& workspace, Lexer& lexer);

/// Gives each declaration of a file with no section labels its section by BASBLib's convention, and
/// returns a notice of what that dropped, if anything.
std::string apply_basblib_convention(const Workspace& workspace, Syntax& syntax);

}  // namespace bicert::model::notation

// BASBLib (Paulavičius and Adjiman) writes a bilevel problem as one AMPL model, and tells the
// levels apart by names. Its files also spell out the follower's KKT conditions, which are not part
// of the problem.
#include <algorithm>

#include "model/read/syntax.hpp"

namespace bicert::model::notation {
namespace {

bool begins(std::string_view name, std::string_view start) {
  return same_word(name.substr(0, start.size()), start);
}

/// The first use in `d` of one of the marked words, or nothing.
const Node* find_use(const Syntax& syntax, const Declaration& d, const std::vector<bool>& marked) {
  for (NodeId id = d.first_node; id < d.end_node; ++id) {
    const Node& node = syntax.nodes[id];
    if (node.form == Form::name && marked[node.word()]) return &node;
  }
  return nullptr;
}

/// "inner_obj: f = 0" says "minimize f".
void make_inner_objective(const Workspace& workspace, const Syntax& syntax, Declaration& d) {
  const Link& right = d.relations.back();
  const Node& side = syntax.nodes[right.node];
  if (right.op != Op::equal || side.form != Form::literal || side.value != Value::integer(0)) {
    workspace.fail(right.place, {"the follower's objective must have the form 'inner_obj: f = 0'"});
  }
  d.role = Role::objective;
  d.value = d.relations.front().node;
  d.relations.clear();
}

/// The multipliers that a row named as a stationarity condition has.
std::vector<bool> in_stationarity(const Workspace& workspace, const Syntax& syntax,
                                  const std::vector<bool>& is_multiplier) {
  std::vector<bool> found(is_multiplier.size());
  for (const Declaration& d : syntax.declarations) {
    if (!begins(workspace.spelling(d.name), "stationarity")) continue;
    for (NodeId id = d.first_node; id < d.end_node; ++id) {
      const Node& node = syntax.nodes[id];
      if (node.form == Form::name && is_multiplier[node.word()]) found[node.word()] = true;
    }
  }
  return found;
}

/// An equation named as a stationarity condition, or "l*(...) = 0" for a multiplier l. Unless the
/// name says that this is a complementarity, l must occur in a stationarity condition.
bool is_kkt_row(const Workspace& workspace, const Syntax& syntax, const Declaration& d,
                const std::vector<bool>& is_multiplier, const std::vector<bool>& stationary) {
  if (d.role != Role::constraint || d.relations.back().op != Op::equal) return false;
  const std::string_view name = workspace.spelling(d.name);
  if (begins(name, "stationarity")) return true;
  if (begins(name, "complementarity")) return find_use(syntax, d, is_multiplier) != nullptr;
  const Node& left = syntax.nodes[d.relations.front().node];
  const Node& right = syntax.nodes[d.relations.back().node];
  return right.form == Form::literal && right.value == Value::integer(0) &&
         left.form == Form::product &&
         std::ranges::any_of(syntax.operands(left), [&](const Link& link) {
           const Node& factor = syntax.nodes[link.node];
           return factor.form == Form::name && stationary[factor.word()];
         });
}

}  // namespace

std::string apply_basblib_convention(const Workspace& workspace, Syntax& syntax) {
  const auto follows_it = [&](const Declaration& d) {
    const std::string_view name = workspace.spelling(d.name);
    return begins(name, "outer_obj") || begins(name, "inner_obj");
  };
  if (std::ranges::none_of(syntax.declarations, follows_it)) {
    workspace.fail(syntax.declarations.front().place,
                   {"the model has no 'leader:' and 'follower:' sections, and no 'outer_obj' and "
                    "'inner_obj' as in BASBLib's files"});
  }
  std::vector<bool> is_multiplier(workspace.word_count());
  std::string multipliers;
  for (Declaration& d : syntax.declarations) {
    if (!d.is_decision()) continue;
    const std::string_view name = workspace.spelling(d.name);
    d.section = begins(name, "x")   ? Section::leader
                : begins(name, "y") ? Section::follower
                                    : Section::dropped;
    if (d.section != Section::dropped) continue;
    is_multiplier[d.name] = true;
    multipliers += join({multipliers.empty() ? " and their multipliers " : ", ", name});
  }
  const std::vector<bool> stationary = in_stationarity(workspace, syntax, is_multiplier);
  std::size_t dropped_rows = 0;
  for (Declaration& d : syntax.declarations) {
    if (d.section == Section::dropped) continue;
    const std::string_view name = workspace.spelling(d.name);
    const Node* multiplier = find_use(syntax, d, is_multiplier);
    if (d.role == Role::objective || d.role == Role::constraint) {
      if (begins(name, "outer_") || begins(name, "inner_")) {
        d.section = begins(name, "outer_") ? Section::leader : Section::follower;
        if (d.role == Role::constraint && begins(name, "inner_obj")) {
          make_inner_objective(workspace, syntax, d);
        }
      } else if (is_kkt_row(workspace, syntax, d, is_multiplier, stationary)) {
        d.section = Section::dropped;
        ++dropped_rows;
        continue;
      } else {
        workspace.fail(d.place,
                       {quote(name),
                        " belongs to no level: with no section labels, its "
                        "name must begin with 'outer_' or 'inner_'. It is not dropped, since "
                        "it is no stationarity or complementarity equation",
                        multiplier == nullptr
                            ? ""
                            : "; the leader's variables begin with x and the follower's with y"});
      }
    }
    if (multiplier != nullptr) {
      workspace.fail(multiplier->place,
                     {quote(workspace.spelling(multiplier->word())),
                      " belongs to no level: with no section labels, the leader's variables "
                      "begin with x and the follower's with y"});
    }
  }
  if (dropped_rows == 0 && multipliers.empty()) return "";
  return join({"read by BASBLib's convention: dropped ",
               counted(dropped_rows, "hand-written KKT row", "hand-written KKT rows"),
               multipliers});
}

}  // namespace bicert::model::notation

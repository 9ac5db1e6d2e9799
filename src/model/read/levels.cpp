#include "model/read/levels.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "numeric/invariant.hpp"

namespace bicert::model::notation {
namespace {

/// The leader is level 0, and the followers' sections come after it.
std::size_t level_number(const Declaration& d) {
  return d.section == Section::leader ? 0 : 1 + d.follower;
}

std::string level_title(const Syntax& syntax, std::size_t level) {
  if (level == 0) return "the leader";
  const std::string_view name = syntax.followers[level - 1].name;
  return name.empty() ? "the follower" : join({"the follower ", quote(name)});
}

void check_declaration(const Workspace& workspace, const Declaration& d) {
  if (d.needs_level() && d.section == Section::unlabelled) {
    workspace.fail(d.place, {quote(workspace.spelling(d.name)),
                             " belongs to no level; put it after 'leader:' or 'follower:'"});
  }
  if (d.role != Role::variable || (!d.integer && !d.binary)) return;
  if (d.section == Section::dropped) {
    workspace.fail(d.place, {"an integer or binary variable is no multiplier; with no section "
                             "labels, its name must begin with x or y"});
  }
  if (!d.is_decision()) {
    workspace.fail(d.place, {"a variable defined with '=' cannot be integer or binary; write "
                             "its equation as a constraint"});
  }
}

[[noreturn]] void refuse_no_objective(const Workspace& workspace, const Syntax& syntax,
                                      std::size_t level) {
  auto place = static_cast<Place>(
      workspace.text.substr(0, workspace.files[0].end).find_last_not_of(" \n") + 1);
  for (const Declaration& d : syntax.declarations) {
    if (d.has_level() && level_number(d) == level) place = std::min(place, d.place);
  }
  if (level > 0 && syntax.followers.size() > 1) place = syntax.followers[level - 1].place;
  workspace.fail(place, {level_title(syntax, level), " has no objective; it needs one '",
                         syntax.labelled ? "minimize' or 'maximize"
                         : level == 0    ? "minimize outer_obj: F;"
                                         : "inner_obj: f = 0;",
                         "'"});
}

}  // namespace

void check_levels(const Workspace& workspace, const Syntax& syntax) {
  const auto name_of = [&](const Declaration& d) { return quote(workspace.spelling(d.name)); };
  const auto line_of = [&](const Declaration& d) {
    return std::to_string(workspace.line_of(d.place));
  };
  for (const Declaration& d : syntax.declarations) check_declaration(workspace, d);
  std::vector<const Declaration*> objectives(1 + syntax.followers.size());
  std::map<std::pair<std::size_t, Word>, const Declaration*> rows;
  for (const Declaration& d : syntax.declarations) {
    if (!d.has_level()) continue;
    const std::size_t level = level_number(d);
    if (d.role == Role::objective) {
      if (const Declaration* earlier = std::exchange(objectives[level], &d)) {
        workspace.fail(d.place, {level_title(syntax, level), " has two objectives, ",
                                 name_of(*earlier), " on line ", line_of(*earlier), " and ",
                                 name_of(d), "; a level has exactly one"});
      }
    } else if (d.role == Role::constraint) {
      if (const auto [earlier, fresh] = rows.try_emplace({level, d.name}, &d); !fresh) {
        workspace.fail(d.place,
                       {name_of(d), " is already declared on line ", line_of(*earlier->second)});
      }
    }
  }
  for (std::size_t level = 0; level < objectives.size(); ++level) {
    if (objectives[level] == nullptr) refuse_no_objective(workspace, syntax, level);
  }
}

void Followers::expand(Expander& expander) {
  problem_.followers.clear();
  std::vector<Value> member;
  for (const FollowerSection& section : syntax_.followers) {
    groups_.push_back({problem_.followers.size(), expander.members(section.indexing)});
    const Set& members = *groups_.back().members;
    if (problem_.followers.size() + members.size() > limits::followers) {
      workspace_.refuse(section.place, {"the model has more than the limit of ",
                                        with_commas(limits::followers), " followers"});
    }
    const bool needs_name = syntax_.followers.size() > 1 || section.indexing != none;
    const std::string_view name = section.name.empty() && needs_name ? "follower" : section.name;
    for (std::size_t i = 0; i < members.size(); ++i, member.clear()) {
      members.append_member(i, member);
      problem_.followers.emplace_back().name = workspace_.show(name, member);
      workspace_.spend(limits::graph_steps + problem_.followers.back().name.size(), section.place);
    }
  }
  if (problem_.followers.empty()) {
    workspace_.fail(syntax_.followers[0].place, {"the model has no follower: this set is empty"});
  }
}

std::size_t Followers::owner(const Declaration& d, Tuple subscripts) const {
  const Group& group = groups_[d.follower];
  const std::optional<std::size_t> member =
      group.members->find(subscripts.first(group.members->arity()));
  numeric::require(member.has_value(), "a follower's declaration begins with its subscripts");
  return group.first + member.value_or(0);
}

void Followers::check_variables() const {
  for (std::size_t section = 0; section < groups_.size(); ++section) {
    for (std::size_t i = 0; i < groups_[section].members->size(); ++i) {
      const Level& level = problem_.followers[groups_[section].first + i];
      if (!level.variables.empty()) continue;
      const auto objective = std::ranges::find_if(syntax_.declarations, [&](const Declaration& d) {
        return d.role == Role::objective && d.has_level() && level_number(d) == section + 1;
      });
      workspace_.fail(
          objective->place,
          {"the follower ", level.name.empty() ? "" : quote(level.name) + " ", "has no variables"});
    }
  }
}

}  // namespace bicert::model::notation

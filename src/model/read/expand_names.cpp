// What each name refers to.
#include "model/read/expander.hpp"

namespace bicert::model::notation {
namespace {

std::string_view role_name(Role role) {
  return role == Role::set ? "set" : role == Role::param ? "param" : "variable";
}

bool is_entity(const Declaration& d) { return d.role <= Role::variable; }

/// "1..3", or its first few members.
std::string outline(const Workspace& workspace, const Set& set) {
  std::string text;
  std::vector<Value> tuple;
  for (std::size_t i = 0; i < set.size(); ++i, tuple.clear()) {
    if (i >= 3 && i + 1 < set.size()) {
      text += ", ...";
      i = set.size() - 1;
    }
    set.append_member(i, tuple);
    text += join({i == 0 ? "" : ", ",
                  tuple.size() == 1 ? workspace.show(tuple[0]) : workspace.show("", tuple)});
  }
  return join({"{", text, "}"});
}

}  // namespace

Expander::Expander(Workspace& workspace, const Syntax& syntax, const Settings& settings)
    : workspace_(workspace),
      syntax_(syntax),
      arithmetic_(workspace),
      entity_of_(workspace.word_count(), none),
      slots_(syntax.slot_count),
      constraints_named_(workspace.word_count()) {
  const auto scalar = std::make_shared<Set>(0);
  scalar->insert({});
  scalar_domain_ = scalar;
  for (const Declaration& d : syntax.declarations) {
    if (is_entity(d)) declare(d);
    if (d.role == Role::constraint && d.section == Section::follower) ++constraints_named_[d.name];
    if (d.full_name != none) constraints_named_[d.full_name] = 1;
  }
  for (const DataStatement& statement : syntax.data) {
    if (statement.key_set.is_name()) attach(statement, statement.key_set, none);
    for (std::uint32_t i = 0; i < statement.names.size(); ++i) {
      attach(statement, statement.names[i], i);
    }
  }
  for (const Declaration& d : syntax.declarations) {
    if (d.section != Section::dropped) check_names(d);
  }
  for (const auto& [name, text] : settings) {
    check_setting(plain(name));
    unused_settings_[plain(name)] = plain(text);
  }
}

void Expander::declare(const Declaration& d) {
  if (const Entity* earlier = find(d.name)) {
    workspace_.fail(d.place, {quote(name_of(*earlier)), " is already declared on line ",
                              std::to_string(workspace_.line_of(earlier->declaration->place))});
  }
  entity_of_[d.name] = static_cast<std::uint32_t>(entities_.size());
  entities_.emplace_back().declaration = &d;
}

std::string Expander::nearest_name(std::string_view name) const {
  std::vector<std::string_view> names;
  names.reserve(entities_.size());
  for (const Entity& entity : entities_) names.push_back(name_of(entity));
  return suggestion(name, names);
}

void Expander::attach(const DataStatement& statement, const Token& name, std::uint32_t column) {
  Entity* entity = find(name.word());
  if (entity == nullptr) {
    workspace_.fail(name.place, {"there are data for ", quote(name.text), ", which is not declared",
                                 nearest_name(name.text)});
  }
  const Declaration& d = *entity->declaration;
  if ((d.role == Role::set) != (statement.role == Role::set || column == none)) {
    workspace_.fail(name.place, {quote(name.text), " is declared as a ", role_name(d.role)});
  }
  if (d.value != none) {
    workspace_.fail(name.place, {quote(name.text), " already has its value from line ",
                                 std::to_string(workspace_.line_of(d.place)),
                                 name.place > workspace_.files[0].end ? " of the model" : "",
                                 "; write 'default' there to let data replace it"});
  }
  entity->data.push_back({&statement, column});
}

void Expander::check_names(const Declaration& d) {
  for (NodeId id = d.first_node; id < d.end_node; ++id) {
    const Node& n = node(id);
    if (n.form == Form::dual) check_dual(n);
    if (n.form != Form::name || find(n.word()) != nullptr) continue;
    const std::string_view name = workspace_.spelling(n.word());
    const bool built_in = same_word(name, "pi") || name == "π" || same_word(name, "infinity");
    if (built_in && n.link_count == 0) continue;
    for (NodeId other = d.first_node; other < id; ++other) {
      if (node(other).form == Form::new_dummy && node(other).value == n.value) {
        workspace_.fail(n.place, {"the index ", quote(name),
                                  " is not in scope here: a sum stops "
                                  "at '+' or '-', so put its terms in brackets"});
      }
    }
    for (const Declaration& other : syntax_.declarations) {
      if (other.name == n.word()) {
        workspace_.fail(n.place, {quote(name),
                                  " names an objective or a constraint, and has no "
                                  "value; name an expression with 'var ",
                                  name, " = ...;'"});
      }
    }
    workspace_.fail(n.place,
                    {"unknown name ", quote(name),
                     name == "e" ? "; write exp(1) for Euler's number" : nearest_name(name)});
  }
}

void Expander::check_dual(const Node& n) const {
  if (constraints_named_[n.word()] == 1) return;
  const std::string_view name = workspace_.spelling(n.word());
  if (is_shared(n.word())) {
    workspace_.fail(n.place, {"several followers have a constraint ", quote(name),
                              "; say whose is meant, as in FOLLOWER.", name, ".dual"});
  }
  std::vector<std::string_view> constraints;
  for (const Declaration& d : syntax_.declarations) {
    if (constraints_named_[d.name] > 0) constraints.push_back(workspace_.spelling(d.name));
    if (d.name != n.word()) continue;
    workspace_.fail(n.place,
                    {quote(name), " has no dual: only a constraint of the follower has one",
                     d.is_decision() ? "; write the bound as a named constraint" : ""});
  }
  workspace_.fail(n.place,
                  {"the follower has no constraint ", quote(name), suggestion(name, constraints)});
}

Value Expander::dual_value(const Node& n) {
  const auto found = duals_.find(n.word());
  if (found == duals_.end()) {
    workspace_.fail(n.place, {"a dual can stand only in the leader's objective and constraints"});
  }
  const Duals& duals = found->second;
  std::vector<Value> subscripts;
  for (const Link& link : operands(n)) append_member(link.node, subscripts);
  if (const auto member = duals.members.find(subscripts)) return duals.values[*member];
  const std::string_view name = workspace_.spelling(n.word());
  if (duals.members.size() > 0 && duals.members.arity() != subscripts.size()) {
    workspace_.fail(
        n.place, {quote(name), " takes ", counted(duals.members.arity(), "subscript", "subscripts"),
                  ", not ", with_commas(subscripts.size())});
  }
  workspace_.fail(n.place, {"the index of ", quote(workspace_.show(name, subscripts)),
                            " is out of range: ", quote(name), " is declared over ",
                            outline(workspace_, duals.members)});
}

void Expander::check_setting(const std::string& name) {
  const std::string_view base = std::string_view(name).substr(0, name.find('['));
  std::vector<std::string_view> params;
  for (const Entity& entity : entities_) {
    if (entity.declaration->role != Role::param) continue;
    if (name_of(entity) == base) return;
    params.push_back(name_of(entity));
  }
  workspace_.fail({"cannot set ", quote(name), ": the model has no param of that name",
                   suggestion(base, params)});
}

std::size_t Expander::locate(Entity& entity, const Node& n) {
  if (entity.declaration->is_decision()) {
    if (!entity.started) {
      workspace_.fail(n.place, {"a set, a param or a subscript cannot depend on the variable ",
                                quote(name_of(entity))});
    }
  } else if (!entity.started) {
    resolve(entity);
  }
  const std::size_t mark = subscripts_.size();
  for (const Link& link : operands(n)) append_member(link.node, subscripts_);
  const std::size_t member =
      entity.domain ? locate(entity, Tuple(subscripts_).subspan(mark), n.place) : 0;
  subscripts_.resize(mark);
  if (member >= entity.finished) {
    workspace_.fail(n.place, {quote(name_of(entity)), " is defined in terms of itself"});
  }
  return member;
}

std::size_t Expander::locate(Entity& entity, Tuple subscripts, Place place) {
  const Set& members = *entity.domain;
  workspace_.spend(1 + subscripts.size() * subscripts.size(), place);
  if (const std::optional<std::size_t> member = members.find(subscripts)) return *member;
  if (members.size() > 0 && members.arity() != subscripts.size()) {
    const Declaration& d = *entity.declaration;
    const bool inherits =
        d.section == Section::follower && syntax_.followers[d.follower].indexing != none;
    workspace_.fail(place, {quote(name_of(entity)), " takes ",
                            counted(members.arity(), "subscript", "subscripts"), ", not ",
                            with_commas(subscripts.size()),
                            inherits ? "; those of its follower come first" : ""});
  }
  workspace_.fail(place, {"the index of ", quote(workspace_.show(name_of(entity), subscripts)),
                          " is out of range: ", quote(name_of(entity)), " is declared over ",
                          outline(workspace_, members)});
}

}  // namespace bicert::model::notation

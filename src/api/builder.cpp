#include "bicert/builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>

#include "api/expression_node.hpp"
#include "bicert/error.hpp"

namespace bicert {
namespace {

bool is_digit(unsigned char c) { return c >= '0' && c <= '9'; }

/// Bytes past ASCII are left to the reader, which knows the letters among them.
bool is_name_byte(unsigned char c) {
  return is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || c >= 0x80;
}

const std::string& checked(const std::string& name) {
  if (name.empty() || is_digit(name.front()) || !std::ranges::all_of(name, is_name_byte)) {
    throw InputError(fmt::format(
        "'{}' cannot be a name: use letters, digits and underscores, with no digit first", name));
  }
  return name;
}

std::uint64_t new_owner() {
  static std::atomic<std::uint64_t> count = 0;
  return ++count;
}

const char* symbol(Constraint::Relation relation) {
  if (relation == Constraint::Relation::equal) return "=";
  return relation == Constraint::Relation::at_most ? "<=" : ">=";
}

}  // namespace

Expression LevelBuilder::variable(const std::string& name, const VariableOptions& options) {
  std::string line = "  var " + checked(name);
  const char* separator = " ";
  if (options.integer || options.binary) {
    line += options.binary ? " binary" : " integer";
    separator = ", ";
  }
  const auto add = [&](const char* sign, const std::optional<Number>& value, const char* absent) {
    if (!value || (absent != nullptr && value->text() == absent)) return;
    line += fmt::format("{}{} {}", separator, sign, Expression(*value).text());
    separator = ", ";
  };
  add(">=", options.lower, "-inf");
  add("<=", options.upper, "inf");
  add(":=", options.start, nullptr);
  declarations_ += line + ";\n";
  return named_expression(name, owner_);
}

std::vector<Expression> LevelBuilder::variables(const std::string& name, std::size_t count,
                                                const VariableOptions& options) {
  std::vector<Expression> list;
  list.reserve(count);
  for (std::size_t i = 1; i <= count; ++i) {
    list.push_back(variable(fmt::format("{}_{}", checked(name), i), options));
  }
  return list;
}

void LevelBuilder::minimize(const Expression& objective, const std::string& name) {
  set_objective("minimize", objective, name);
}

void LevelBuilder::maximize(const Expression& objective, const std::string& name) {
  set_objective("maximize", objective, name);
}

void LevelBuilder::set_objective(const char* sense, const Expression& objective,
                                 const std::string& name) {
  if (!objective_.empty()) {
    const bool named = role_ != "leader" && role_ != "follower";
    throw InputError((named ? "the follower " : "the ") + role_ + " has an objective already");
  }
  objective_ = fmt::format("  {} {}: {};\n", sense,
                           name.empty() ? role_ + "_objective" : checked(name), text_of(objective));
}

void LevelBuilder::subject_to(const Constraint& constraint, const std::string& name) {
  constraints_ += fmt::format(
      "  subject to {}: {} {} {};\n",
      name.empty() ? fmt::format("{}_row_{}", role_, constraint_count_ + 1) : checked(name),
      text_of(constraint.left), symbol(constraint.relation), text_of(constraint.right));
  ++constraint_count_;
}

Expression LevelBuilder::dual(const std::string& constraint) const {
  if (role_ == "leader") throw InputError("only the follower's constraints have duals");
  const std::string whose = role_ == "follower" ? "" : role_ + ".";
  return named_expression(whose + checked(constraint) + ".dual", owner_);
}

std::string LevelBuilder::text_of(const Expression& expression) const {
  const std::uint64_t owner = expression.node()->owner;
  if (owner != 0 && owner != owner_) {
    throw InputError("the expression has a variable of another model");
  }
  return expression.text();
}

ModelBuilder::ModelBuilder(std::string name)
    : name_(std::move(name)),
      leader_("leader", new_owner()),
      follower_("follower", leader_.owner_) {}

LevelBuilder& ModelBuilder::add_follower(const std::string& name) {
  if (name == "leader" || name == "follower" ||
      std::ranges::count(others_, checked(name), &LevelBuilder::role_) > 0) {
    throw InputError(fmt::format("the model has a level called '{}' already", name));
  }
  others_.push_back({name, leader_.owner_});
  return others_.back();
}

std::string ModelBuilder::text() const {
  std::string text = "leader:\n" + leader_.text();
  if (others_.empty() || !follower_.text().empty()) text += "\nfollower:\n" + follower_.text();
  for (const LevelBuilder& level : others_) {
    text += fmt::format("\nfollower {}:\n{}", level.role_, level.text());
  }
  return text;
}

Model ModelBuilder::build() const { return Model::parse(text(), name_); }

}  // namespace bicert

#include "bicert/expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>
#include <variant>
#include <vector>

#include "api/expression_node.hpp"
#include "bicert/error.hpp"
#include "model/read/source.hpp"
#include "numeric/rational.hpp"

namespace bicert {
namespace {

using Node = Expression::Node;
using Link = std::shared_ptr<Node>;

Link join(Binding binding, std::string before, Link left, const char* between = "",
          Link right = nullptr, const char* after = "") {
  auto node = std::make_shared<Node>();
  node->length = before.size() + std::string_view(between).size() + std::string_view(after).size();
  for (const Node* part : {left.get(), right.get()}) {
    if (part == nullptr) continue;
    if (part->owner != 0 && node->owner != 0 && part->owner != node->owner) {
      throw InputError("an expression mixes the variables of two different models");
    }
    node->owner = std::max(node->owner, part->owner);
    node->length += part->length;
  }
  if (node->length > model::max_file_size) {
    throw InputError(fmt::format("an expression is longer than a model may be ({} MiB of text)",
                                 model::max_file_size >> 20U));
  }
  node->binding = binding;
  node->before = std::move(before);
  node->left = std::move(left);
  node->between = between;
  node->right = std::move(right);
  node->after = after;
  return node;
}

Link bracketed(const Link& node) { return join(Binding::atom, "(", node, "", nullptr, ")"); }

/// The expression, in brackets unless it binds at least as tightly as `binding`.
Link operand(const Expression& e, Binding binding) {
  return e.node()->binding >= binding ? e.node() : bracketed(e.node());
}

Expression call(const char* opening, const Expression& a) {
  return Expression(join(Binding::atom, opening, a.node(), "", nullptr, ")"));
}

Expression call(const char* opening, const Expression& a, const Expression& b) {
  return Expression(join(Binding::atom, opening, a.node(), ", ", b.node(), ")"));
}

}  // namespace

Number::Number(double value) : text_(fmt::format("{}", value)) {}

// A sum built term by term is as deep as it is long, so neither this nor `text` may recurse.
Node::~Node() {
  std::vector<Link> orphans;
  const auto adopt = [&orphans](Link& part) {
    if (part.use_count() == 1) orphans.push_back(std::move(part));
    part.reset();
  };
  adopt(left);
  adopt(right);
  while (!orphans.empty()) {
    const Link last = std::move(orphans.back());
    orphans.pop_back();
    adopt(last->left);
    adopt(last->right);
  }
}

Expression named_expression(const std::string& name, std::uint64_t owner) {
  Link node = join(Binding::atom, name, nullptr);
  node->owner = owner;
  return Expression(std::move(node));
}

Expression::Expression(const Number& value) {
  const std::string& text = value.text();
  const auto exact = numeric::parse_rational(text);
  if (!exact) {
    throw InputError(fmt::format("'{:.40}' is not a finite number such as 2, 0.1 or 1/3", text));
  }
  const bool is_fraction = text.find('/') != std::string::npos;
  const bool plain = !is_fraction && text.find_first_not_of("0123456789.eE-+") == std::string::npos;
  std::string written = plain && text.front() != '+' ? text : numeric::to_fraction(*exact);
  Binding binding = written.find('/') == std::string::npos ? Binding::atom : Binding::product;
  if (written.front() == '-') binding = Binding::sum;
  node_ = join(binding, std::move(written), nullptr);
}

Expression Expression::pi() { return named_expression("pi", 0); }

std::string Expression::text() const {
  std::string text;
  text.reserve(node_->length);
  std::vector<std::variant<const Node*, const char*>> pending{node_.get()};
  while (!pending.empty()) {
    const auto next = pending.back();
    pending.pop_back();
    if (std::holds_alternative<const char*>(next)) {
      text += std::get<const char*>(next);
    } else if (const Node* node = std::get<const Node*>(next)) {
      text += node->before;
      pending.insert(pending.end(),
                     {node->after, node->right.get(), node->between, node->left.get()});
    }
  }
  return text;
}

Expression& Expression::operator+=(const Expression& other) { return *this = *this + other; }
Expression& Expression::operator-=(const Expression& other) { return *this = *this - other; }
Expression& Expression::operator*=(const Expression& other) { return *this = *this * other; }
Expression& Expression::operator/=(const Expression& other) { return *this = *this / other; }

Expression operator+(const Expression& a) { return a; }

Expression operator-(const Expression& a) {
  return Expression(join(Binding::sum, "-", operand(a, Binding::product)));
}

Expression operator+(const Expression& a, const Expression& b) {
  return Expression(join(Binding::sum, "", a.node(), " + ", b.node()));
}

Expression operator-(const Expression& a, const Expression& b) {
  return Expression(join(Binding::sum, "", a.node(), " - ", operand(b, Binding::product)));
}

Expression operator*(const Expression& a, const Expression& b) {
  return Expression(
      join(Binding::product, "", operand(a, Binding::product), "*", operand(b, Binding::product)));
}

Expression operator/(const Expression& a, const Expression& b) {
  return Expression(
      join(Binding::product, "", operand(a, Binding::product), "/", operand(b, Binding::power)));
}

Expression pow(const Expression& base, const Expression& exponent) {
  return Expression(join(Binding::power, "", operand(base, Binding::atom), "^",
                         operand(exponent, Binding::atom)));
}

Expression exp(const Expression& a) { return call("exp(", a); }
Expression log(const Expression& a) { return call("log(", a); }
Expression log10(const Expression& a) { return call("log10(", a); }
Expression sqrt(const Expression& a) { return call("sqrt(", a); }
Expression sin(const Expression& a) { return call("sin(", a); }
Expression cos(const Expression& a) { return call("cos(", a); }
Expression tan(const Expression& a) { return call("tan(", a); }
Expression atan(const Expression& a) { return call("atan(", a); }
Expression tanh(const Expression& a) { return call("tanh(", a); }
Expression abs(const Expression& a) { return call("abs(", a); }
Expression min(const Expression& a, const Expression& b) { return call("min(", a, b); }
Expression max(const Expression& a, const Expression& b) { return call("max(", a, b); }

Constraint operator<=(const Expression& a, const Expression& b) {
  return {a, Constraint::Relation::at_most, b};
}

Constraint operator>=(const Expression& a, const Expression& b) {
  return {a, Constraint::Relation::at_least, b};
}

Constraint operator==(const Expression& a, const Expression& b) {
  return {a, Constraint::Relation::equal, b};
}

}  // namespace bicert

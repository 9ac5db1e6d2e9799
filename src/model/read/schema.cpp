#include "model/read/schema.hpp"

#include <algorithm>

namespace bicert::model::notation {
namespace {

/// Sets that are defined through more sets than this count as of unknown shape.
constexpr std::size_t max_shape_depth = 50;

bool is_cross(const Node& n) { return n.form == Form::set_chain && n.op == Op::cross; }

/// The same word, perhaps with the ending of a plural: city and cities.
bool same_noun(std::string_view a, std::string_view b) {
  if (a.size() > b.size()) std::swap(a, b);
  if (a.ends_with('y') && b.ends_with("ies")) {
    return a.substr(0, a.size() - 1) == b.substr(0, b.size() - 3);
  }
  if (a.empty() || !b.starts_with(a)) return false;
  b.remove_prefix(a.size());
  return b.empty() || b == "s" || b == "es";
}

}  // namespace

std::string heading_key(std::string_view heading) {
  if (const std::size_t open = heading.find_first_of("([");
      open > 0 && (heading.ends_with(')') || heading.ends_with(']'))) {
    heading = heading.substr(0, open);
  }
  std::string key;
  for (std::size_t i = 0; i < heading.size();) {
    const Character c = character_at(heading, i);
    i += std::max<std::size_t>(c.length, 1);
    const auto among = [&c](char32_t first, char32_t last) {
      return c.code >= first && c.code <= last;
    };
    const bool capital =
        among('A', 'Z') || among(U'À', U'Þ') || among(U'Α', U'Ω') || among(U'А', U'Я');
    if (c.code != ' ' && c.code != '_' && c.code != '-')
      append_utf8(key, c.code + (capital ? 32 : 0));
  }
  return key;
}

Schema::Schema(Workspace& workspace, const Syntax& syntax)
    : workspace_(workspace), syntax_(syntax) {
  for (const Declaration& d : syntax.declarations) {
    if (d.role > Role::param || !by_word_.emplace(d.name, &d).second) continue;
    by_key_.emplace(heading_key(workspace.spelling(d.name)), &d);
  }
  for (const Node& n : syntax.nodes) {
    workspace.mind_deadline();
    const std::span<const Link> links = syntax.operands(n);
    const bool binding = n.form == Form::binding;
    const Declaration* d = declared(binding ? syntax.nodes[links.back().node] : n);
    if (d == nullptr || (d->role == Role::set) != binding) continue;
    std::size_t count = 0;
    for (const Link& link : links.first(links.size() - (binding ? 1 : 0))) {
      const Node& part = syntax.nodes[link.node];
      count += part.form == Form::tuple ? part.link_count : 1;
    }
    if (count > 0 && count <= limits::subscripts) arity_in_use_.emplace(d->name, count);
  }
}

void Schema::study_members() {
  const auto note_string = [this](Value value) {
    if (value.is_text()) strings_.insert(workspace_.spelling(static_cast<Word>(value.number())));
  };
  for (const DataStatement& statement : syntax_.data) {
    if (statement.role != Role::set) continue;
    for (const Datum& item : statement.items) note_string(item.value);
  }
  const auto is_number = [this](const Link& link) {
    const Node& n = syntax_.nodes[link.node];
    return n.form == Form::literal ? !n.value.is_text() : n.form == Form::sum;
  };
  const auto note_number = [this](const std::vector<Domain>& sets, std::size_t part) {
    for (const Domain& domain : sets) {
      if (part >= domain.first && part < domain.first + domain.count) {
        calculated_.emplace(domain.set, part - domain.first);
      }
    }
  };
  std::unordered_map<Word, const Declaration*> indexed;
  for (const Declaration& d : syntax_.declarations) {
    if (d.role != Role::set && d.indexing != none) indexed.emplace(d.name, &d);
  }
  std::vector<bool> in_arithmetic(syntax_.slot_count);
  std::set<std::pair<Word, std::size_t>> numbered;
  for (const Node& n : syntax_.nodes) {
    workspace_.mind_deadline();
    if (n.form == Form::literal) note_string(n.value);
    const std::span<const Link> links = syntax_.operands(n);
    const bool arithmetic = n.form == Form::sum || n.form == Form::product ||
                            n.form == Form::power || n.form == Form::range ||
                            (n.form == Form::call && n.op < Op::card) ||
                            (n.form == Form::relation && std::ranges::any_of(links, is_number));
    const auto named = n.form == Form::name ? indexed.find(n.word()) : indexed.end();
    for (std::size_t i = 0; i < links.size(); ++i) {
      const Node& operand = syntax_.nodes[links[i].node];
      if (arithmetic && operand.form == Form::dummy) in_arithmetic[operand.slot] = true;
      if (named != indexed.end() && is_number(links[i]) && numbered.emplace(n.word(), i).second) {
        note_number(domains(*named->second, links.size()), i);
      }
    }
  }
  for (const Node& n : syntax_.nodes) {
    if (n.form != Form::binding) continue;
    const std::span<const Link> links = syntax_.operands(n);
    for (std::size_t i = 0; i + 1 < links.size(); ++i) {
      const Node& index = syntax_.nodes[links[i].node];
      if (index.form == Form::new_dummy ? !in_arithmetic[index.slot] : !is_number(links[i]))
        continue;
      std::vector<Domain> sets;
      add_domains(links.back().node, 0, links.size() - 1, false, 0, sets);
      note_number(sets, i);
    }
  }
  for (const Declaration& d : syntax_.declarations) {
    const auto is_range = [this](const Link& l) {
      return syntax_.nodes[l.node].form == Form::range;
    };
    if (d.role == Role::set && std::ranges::any_of(d.relations, is_range))
      calculated_.emplace(&d, 0);
  }
}

bool Schema::names_member_of(std::string_view heading, const Declaration& set) const {
  return std::ranges::any_of(domains(set, arity(set).value_or(1)), [&](const Domain& domain) {
    return same_noun(heading_key(heading), heading_key(workspace_.spelling(domain.set->name)));
  });
}

const Declaration* Schema::declared(const Node& name) const {
  const auto found = name.form == Form::name ? by_word_.find(name.word()) : by_word_.end();
  return found == by_word_.end() ? nullptr : found->second;
}

std::vector<const Declaration*> Schema::named(std::string_view heading, Role role) const {
  std::vector<const Declaration*> found;
  const std::string_view bare = heading.substr(0, heading.find_first_of(" (["));
  const auto [first, last] = by_key_.equal_range(heading_key(heading));
  for (auto entry = first; entry != last && !heading.empty(); ++entry) {
    const bool exact = workspace_.spelling(entry->second->name) == bare;
    if (exact) found.clear();
    if (entry->second->role == role) found.push_back(entry->second);
    if (exact) break;
  }
  std::ranges::sort(found);
  return found;
}

std::optional<std::size_t> Schema::arity(const Declaration& d) const {
  const std::optional<std::size_t> count = arity_of(d, 0);
  return count && *count > limits::subscripts ? std::nullopt : count;
}

std::optional<std::size_t> Schema::arity_of(const Declaration& d, std::size_t depth) const {
  if (d.role == Role::param && d.indexing == none) return 0;
  if (d.dimension > 0) return d.dimension;
  if (const auto used = arity_in_use_.find(d.name); used != arity_in_use_.end())
    return used->second;
  if (d.role == Role::param) return arity_of(d.indexing, depth);
  const NodeId source = !d.relations.empty() ? d.relations[0].node
                        : d.value != none    ? d.value
                                             : d.fallback;
  return source == none ? std::nullopt : arity_of(source, depth);
}

std::optional<std::size_t> Schema::arity_of(NodeId id, std::size_t depth) const {
  const Node& n = syntax_.nodes[id];
  workspace_.spend(1, n.place);
  const std::span<const Link> links = syntax_.operands(n);
  if (depth++ > max_shape_depth) return std::nullopt;
  if (n.form == Form::range) return 1;
  if (n.form == Form::binding) {
    return std::ranges::count(links, Form::new_dummy,
                              [this](const Link& link) { return syntax_.nodes[link.node].form; });
  }
  if (const Declaration* d = declared(n); d != nullptr && d->role == Role::set) {
    return arity_of(*d, depth);
  }
  if (n.form == Form::set_chain && !is_cross(n)) return arity_of(links[0].node, depth);
  if ((n.form != Form::braces && !is_cross(n)) || links.empty()) return std::nullopt;
  const Node& first = syntax_.nodes[links[0].node];
  if (first.form == Form::literal) return 1;
  if (first.form == Form::tuple) return first.link_count;
  std::size_t total = 0;
  for (const Link& link : links) {
    if (link.op == Op::such_that) continue;
    const std::optional<std::size_t> count = arity_of(link.node, depth);
    if (!count) return std::nullopt;
    total += *count;
  }
  return total;
}

std::vector<Schema::Domain> Schema::domains(const Declaration& d, std::size_t count) const {
  std::vector<Domain> found;
  if (d.role != Role::set && d.indexing != none) add_domains(d.indexing, 0, count, true, 0, found);
  if (d.role == Role::set) {
    found.push_back({&d, 0, count, true});
    for (const Link& rule : d.relations) add_domains(rule.node, 0, count, false, 0, found);
  }
  return found;
}

void Schema::add_domains(NodeId id, std::size_t first, std::size_t count, bool whole,
                         std::size_t depth, std::vector<Domain>& found) const {
  const Node& n = syntax_.nodes[id];
  workspace_.spend(limits::graph_steps, n.place);
  std::span<const Link> links = syntax_.operands(n);
  if (depth++ > max_shape_depth) return;
  if (const Declaration* d = declared(n); d != nullptr && d->role == Role::set) {
    if (d->indexing != none) return;
    found.push_back({d, first, count, whole});
    for (const Link& rule : d->relations) add_domains(rule.node, first, count, false, depth, found);
    if (d->value != none) add_domains(d->value, first, count, false, depth, found);
  } else if (n.form == Form::binding && links.size() == count + 1) {
    add_domains(links.back().node, first, count, whole, depth, found);
  } else if ((n.form == Form::braces && !links.empty()) || is_cross(n)) {
    whole = whole && links.size() == 1;
    if (links.back().op == Op::such_that) links = links.first(links.size() - 1);
    // A set that shows no number of parts has one, unless it stands alone.
    std::vector<std::size_t> counts;
    std::size_t total = 0;
    for (const Link& link : links) {
      counts.push_back(arity_of(link.node, depth).value_or(links.size() == 1 ? count : 1));
      total += counts.back();
    }
    for (std::size_t i = 0; total == count && i < links.size(); first += counts[i++]) {
      if (counts[i] > 0) add_domains(links[i].node, first, counts[i], whole, depth, found);
    }
  }
}

bool Schema::suggests(std::string_view heading, const Declaration& d, std::size_t count,
                      std::size_t part) const {
  const std::string key = heading_key(heading);
  const auto fits = [&](Word word) {
    return same_noun(key, heading_key(workspace_.spelling(word)));
  };
  for (const Domain& domain : domains(d, count)) {
    if (domain.first == part && domain.count == 1 && fits(domain.set->name)) return true;
  }
  std::vector<Word> dummies;
  add_dummies(d.indexing, dummies);
  return dummies.size() == count && fits(dummies[part]);
}

void Schema::add_dummies(NodeId indexing, std::vector<Word>& dummies) const {
  if (indexing == none) return;
  const Node& braces = syntax_.nodes[indexing];
  for (const Link& item : syntax_.operands(braces)) {
    if (braces.op == Op::cross) add_dummies(item.node, dummies);
    for (const Link& link : syntax_.operands(syntax_.nodes[item.node])) {
      const Node& n = syntax_.nodes[link.node];
      if (n.form == Form::new_dummy) dummies.push_back(n.word());
    }
  }
}

std::vector<std::string> Schema::headings(const Declaration& d, std::size_t count) const {
  std::vector<std::string> sets(count);
  for (const Domain& domain : domains(d, count)) {
    if (domain.count != 1 || !sets[domain.first].empty()) continue;
    sets[domain.first] = workspace_.spelling(domain.set->name);
  }
  std::vector<Word> dummies;
  add_dummies(d.indexing, dummies);
  std::vector<std::string> headings = sets;
  for (std::size_t part = 0; dummies.size() == count && part < count; ++part) {
    if (sets[part].empty() || std::ranges::count(sets, sets[part]) > 1) {
      headings[part] = workspace_.spelling(dummies[part]);
    }
  }
  return headings;
}

std::string Schema::nearest_param(std::string_view heading) const {
  std::vector<std::string_view> names;
  for (const Declaration& d : syntax_.declarations) {
    if (d.role == Role::param && d.value == none) names.push_back(workspace_.spelling(d.name));
  }
  return heading.size() > limits::name_length ? "" : suggestion(heading, names);
}

}  // namespace bicert::model::notation

// The values of sets and params. A setting comes first, then the declaration's own value or the
// data, then a default.
#include <algorithm>
#include <map>
#include <utility>

#include "model/read/data.hpp"
#include "model/read/expander.hpp"

namespace bicert::model::notation {

const Set& Expander::domain(Entity& entity) {
  if (!entity.domain) entity.domain = members(entity.declaration->indexing);
  return *entity.domain;
}

void Expander::resolve(Entity& entity) {
  if (std::exchange(entity.started, true)) return;
  const Step step(*this, entity.declaration->place);
  const double outer_repeats = std::exchange(repeats_, 1);
  workspace_.spend(5 * domain(entity).size(), entity.declaration->place);
  entity.declaration->role == Role::set ? resolve_set(entity) : resolve_param(entity);
  repeats_ = outer_repeats;
}

std::vector<Value> Expander::given_values(Entity& entity) {
  const Set& members = domain(entity);
  std::vector<Value> values(members.size());
  Value fallback;
  const auto check = [&](Value value, Place place) {
    if (value.is_text() && !entity.declaration->symbolic) {
      workspace_.fail(place, {quote(name_of(entity)), " needs a number here, not ",
                              quote(workspace_.spelling(static_cast<Word>(value.number())))});
    }
    return value;
  };
  const std::set<Place> transposed = transposed_matrices(entity);
  for (const auto& [statement, column] : entity.data) {
    const bool swapped = transposed.contains(statement->matrix);
    if (statement->fallback.exists()) fallback = check(statement->fallback, statement->place);
    workspace_.spend(2 * statement->items.size(), statement->place);
    DataStatement named;
    if (statement->positional) {
      named.names = statement->names;
      named.items = by_position(entity, *statement);
    }
    const bool keyed =
        statement->arity > 0 && !statement->positional && entity.declaration->indexing != none;
    for_each_entry(workspace_, statement->positional ? named : *statement,
                   keyed ? statement->arity : members.arity(), column,
                   [&](Tuple key, Place place, const Datum& datum) {
                     if (datum.mark == '.') return;
                     const std::optional<std::size_t> written =
                         swapped ? find_written(members, std::array{key[1], key[0]})
                         : keyed ? find_written(members, key)
                                 : std::nullopt;
                     Value& value = values[written ? *written : locate(entity, key, place)];
                     if (value.exists()) {
                       workspace_.fail(place, {quote(workspace_.show(name_of(entity), key)),
                                               " is given a value twice"});
                     }
                     value = check(datum.value, datum.place);
                   });
  }
  if (fallback.exists()) std::ranges::replace(values, Value(), fallback);
  return values;
}

std::optional<std::size_t> Expander::find_written(const Set& members, Tuple key) {
  if (const std::optional<std::size_t> member = members.find(key)) return member;
  std::vector<Value> numbers(key.begin(), key.end());
  for (std::size_t part = 0; part < key.size(); ++part) {
    if (!key[part].is_text()) continue;
    const Value number =
        workspace_.parse_number(workspace_.spelling(static_cast<Word>(key[part].number())), 0);
    if (!number.exists()) continue;
    std::vector<Value> one(key.begin(), key.end());
    one[part] = numbers[part] = number;
    if (const std::optional<std::size_t> member = members.find(one)) return member;
  }
  return members.find(numbers);
}

/// The matrices whose subscripts are members only when they change places.
std::set<Place> Expander::transposed_matrices(Entity& entity) {
  const Set& members = domain(entity);
  std::map<Place, std::array<bool, 2>> misses;  // as written, and transposed
  for (const auto& [statement, column] : entity.data) {
    if (statement->matrix == none) continue;
    std::array<bool, 2>& missed = misses[statement->matrix];
    const std::vector<Datum>& items = statement->items;
    for (std::size_t i = 0; i < items.size(); i += 3) {
      workspace_.mind_deadline();
      for (const std::size_t first : {0U, 1U}) {
        const std::array key{items[i + first].value, items[i + 1 - first].value};
        missed[first] = missed[first] || (items[i + 2].mark == 0 && !find_written(members, key));
      }
    }
  }
  std::set<Place> found;
  for (const auto& [place, missed] : misses) {
    if (!missed[0] || missed[1]) continue;
    found.insert(place);
    notices_.push_back(
        join({workspace_.file_at(place).origin, ": the matrix ", quote(name_of(entity)),
              " is transposed, since only so are its labels members of its sets"}));
  }
  return found;
}

/// A single position counts the members. Each of several counts the values that its part takes.
std::vector<Datum> Expander::by_position(Entity& entity, const DataStatement& statement) {
  const Set& members = domain(entity);
  const std::size_t arity = statement.arity;
  if (arity > 1 && arity != members.arity()) {
    workspace_.fail(statement.place, {quote(name_of(entity)), " takes ",
                                      counted(members.arity(), "subscript", "subscripts"), ", not ",
                                      with_commas(arity)});
  }
  std::vector<Set> parts;
  for (std::size_t part = 0; part < arity; ++part) {
    Set& own = parts.emplace_back(1);
    workspace_.spend(5 * members.size(), statement.place);
    for (std::size_t i = 0; arity > 1 && i < members.size(); ++i)
      own.insert(std::array{members.at(i, part)});
    const std::size_t wanted = arity > 1 ? own.size() : members.size();
    std::int64_t last = 0;
    for (std::size_t k = part; k < statement.items.size(); k += arity + 1) {
      const Datum& position = statement.items[k];
      if (!position.value.is_integer() || position.value.number() < 1) {
        workspace_.fail(position.place, {"a position is a whole number, counted from 1"});
      }
      last = std::max(last, position.value.number());
    }
    if (static_cast<std::size_t>(last) != wanted) {
      workspace_.fail(statement.place,
                      {quote(name_of(entity)), " needs ", counted(wanted, "value", "values"),
                       arity > 1 ? join({" along subscript ", with_commas(part + 1)}) : "",
                       ", one for each member of its set, and has ", with_commas(last)});
    }
  }
  std::vector<Datum> items;
  for (std::size_t k = 0; k < statement.items.size(); k += arity + 1) {
    for (std::size_t part = 0; part < members.arity(); ++part) {
      const Datum& position = statement.items[k + (arity > 1 ? part : 0)];
      const auto i = static_cast<std::size_t>(position.value.number() - 1);
      items.push_back({arity > 1 ? parts[part].at(i, 0) : members.at(i, part), position.place});
    }
    items.push_back(statement.items[k + arity]);
  }
  return items;
}

Value Expander::setting(const Entity& entity, Tuple subscripts) {
  const auto found = unused_settings_.find(workspace_.show(name_of(entity), subscripts));
  if (found == unused_settings_.end()) return {};
  const auto used = unused_settings_.extract(found);
  const std::string& text = used.mapped();
  if (same_word(text, "infinity")) return Value::infinity(1);
  if (same_word(text, "-infinity")) return Value::infinity(-1);
  const Value number = workspace_.parse_number(text, entity.declaration->place);
  if (number.exists()) return number;
  if (entity.declaration->symbolic) return Value::text(workspace_.word(text));
  workspace_.fail({"cannot set ", quote(used.key()), " to ", quote(text),
                   ": a number such as 2, 0.5, 1e-3 or 1/3 is needed",
                   text.find(',') != text.npos ? ", with no decimal comma" : ""});
}

void Expander::resolve_param(Entity& entity) {
  const Declaration& d = *entity.declaration;
  const std::string_view name = name_of(entity);
  const auto pending_setting = [&] {
    auto found = unused_settings_.find(std::string(name));
    if (found == unused_settings_.end()) found = unused_settings_.lower_bound(join({name, "["}));
    const bool own =
        found != unused_settings_.end() && found->first.substr(0, found->first.find('[')) == name;
    return own ? &found->first : nullptr;
  };
  const bool has_settings = !unused_settings_.empty() && pending_setting() != nullptr;
  entity.values = given_values(entity);
  const NodeId formula = d.value != none ? d.value : d.fallback;
  for_each(d.indexing, [&](Tuple subscripts) {
    Value result = has_settings ? setting(entity, subscripts) : Value();
    if (!result.exists()) result = entity.values[entity.finished];
    if (!result.exists() && formula != none) {
      const double outer_repeats = std::exchange(repeats_, d.value != none ? repeats_ : 1);
      result = d.role == Role::param ? constant(formula, "a param") : value(formula);
      repeats_ = outer_repeats;
    }
    entity.values[entity.finished++] = result;
    if (result.exists()) check_param(entity, subscripts, result);
  });
  if (const std::string* unused = has_settings ? pending_setting() : nullptr) {
    workspace_.fail({"cannot set ", quote(*unused), ": ", quote(name),
                     d.indexing == none ? " takes no subscript"
                                        : " needs one of its subscripts, as in c[2]=5"});
  }
}

void Expander::check_param(const Entity& entity, Tuple subscripts, Value given) {
  const Declaration& d = *entity.declaration;
  const auto refuse = [&](Place place, std::string_view rule) {
    workspace_.fail(place, {quote(workspace_.show(name_of(entity), subscripts)), " is ",
                            quote(workspace_.show(given)), ", but must ", rule});
  };
  if (given.is_text() && !d.symbolic) refuse(d.place, "be a number unless it is 'symbolic'");
  if (d.integer && !given.is_integer() &&
      !(workspace_.is_rational(given) && numeric::is_integer(workspace_.to_rational(given)))) {
    refuse(d.place, "be an integer");
  }
  if (d.binary && given != Value::integer(0) && given != Value::integer(1)) {
    refuse(d.place, "be 0 or 1");
  }
  for (const Link& rule : d.relations) {
    const bool met = rule.op >= Op::in
                         ? contains(rule.node, {&given, 1})
                         : arithmetic_.holds(rule.op, given, value(rule.node), rule.place);
    if (!met) refuse(rule.place, "meet this condition");
  }
}

SharedSet Expander::given_set(const Declaration& d, const Entity::Given& given) {
  const DataStatement& statement = *given.statement;
  const std::size_t arity = d.dimension > 0        ? d.dimension
                            : !d.relations.empty() ? arity_of(d.relations[0].node)
                                                   : apparent_arity(statement);
  if (statement.arity > 0 && statement.arity != arity) {
    workspace_.fail(statement.place, {"the members of ", quote(workspace_.spelling(d.name)),
                                      " have ", counted(arity, "part", "parts"),
                                      ", and this table gives ", with_commas(statement.arity)});
  }
  const auto members = std::make_shared<Set>(arity);
  for_each_entry(workspace_, statement, arity, 0, [&](Tuple key, Place place, const Datum&) {
    if (!insert(*members, key, place)) workspace_.fail(place, {"this member is listed twice"});
  });
  return members;
}

void Expander::resolve_set(Entity& entity) {
  const Declaration& d = *entity.declaration;
  entity.sets.resize(entity.domain->size());
  std::vector<const Entity::Given*> data(entity.sets.size());
  for (const Entity::Given& given : entity.data) {
    const Place place = given.statement->place;
    if (std::exchange(data[locate(entity, given.statement->subscripts, place)], &given) !=
        nullptr) {
      workspace_.fail(place, {"the members of ", quote(name_of(entity)), " are given twice"});
    }
  }
  const NodeId formula = d.value != none ? d.value : d.fallback;
  for_each(d.indexing, [&](Tuple) {
    const Entity::Given* given = data[entity.finished];
    const SharedSet members = given != nullptr  ? given_set(d, *given)
                              : formula != none ? set(formula)
                                                : nullptr;
    entity.sets[entity.finished++] = members;
    if (!members || members->size() == 0) return;
    if (d.dimension > 0 && members->arity() != d.dimension) {
      workspace_.fail(d.place, {"the members of this set do not have the stated 'dimen'"});
    }
    std::vector<Value> tuple;
    for (const Link& rule : d.relations) {
      if (rule.op < Op::in) workspace_.fail(rule.place, {"a set's condition must be 'within'"});
      for (std::size_t i = 0; i < members->size(); ++i, tuple.clear()) {
        members->append_member(i, tuple);
        if (contains(rule.node, tuple)) continue;
        workspace_.fail(rule.place, {"the member ", quote(workspace_.show("", tuple)), " of ",
                                     quote(name_of(entity)), " is not within this set"});
      }
    }
  });
}

}  // namespace bicert::model::notation

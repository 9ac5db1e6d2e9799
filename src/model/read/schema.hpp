// What a table needs to know of a model before any set has members: which name a heading stands
// for, and which set each subscript of a param comes from.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "model/read/syntax.hpp"

namespace bicert::model::notation {

class Schema {
 public:
  /// A named set that the subscripts from `first` on belong to.
  struct Domain {
    const Declaration* set;
    std::size_t first, count;
    bool whole;  ///< the declaration is indexed by this set and nothing else
  };

  Schema(Workspace& workspace, const Syntax& syntax);

  /// Prepares `calculates_with` and `mentions`.
  void study_members();

  /// The params, or the sets, that a heading may stand for. Letter case, spaces, underscores and a
  /// unit in brackets do not count, unless one name is the heading exactly.
  std::vector<const Declaration*> named(std::string_view heading, Role role) const;
  /// The number of a param's subscripts or of a set's parts, if the model's text shows it.
  std::optional<std::size_t> arity(const Declaration& d) const;
  /// The sets behind a param's subscripts, or behind a set's parts, given that there are `count`.
  std::vector<Domain> domains(const Declaration& d, std::size_t count) const;
  /// A heading such as "customer" or "c" suggests the subscript `part` of a {c in CUSTOMERS}.
  bool suggests(std::string_view heading, const Declaration& d, std::size_t count,
                std::size_t part) const;
  /// A heading such as "city" for the set CITIES, or for a set that it lies within.
  bool names_member_of(std::string_view heading, const Declaration& set) const;
  /// The model does arithmetic on this part of the set's members, or gives it as a number.
  bool calculates_with(const Declaration& set, std::size_t part) const {
    return calculated_.contains({&set, part});
  }
  /// The model, or a set in a data section, spells out this string.
  bool mentions(std::string_view text) const { return strings_.contains(text); }
  const std::vector<Declaration>& declarations() const { return syntax_.declarations; }
  /// What to call each of the `count` subscripts: its set, or else its index, or else nothing.
  std::vector<std::string> headings(const Declaration& d, std::size_t count) const;
  /// "; did you mean 'NAME'?", or nothing.
  std::string nearest_param(std::string_view heading) const;

 private:
  void add_dummies(NodeId indexing, std::vector<Word>& dummies) const;
  const Declaration* declared(const Node& name) const;
  std::optional<std::size_t> arity_of(NodeId id, std::size_t depth) const;
  std::optional<std::size_t> arity_of(const Declaration& d, std::size_t depth) const;
  void add_domains(NodeId id, std::size_t first, std::size_t count, bool whole, std::size_t depth,
                   std::vector<Domain>& found) const;

  Workspace& workspace_;
  const Syntax& syntax_;
  std::unordered_map<Word, const Declaration*> by_word_;
  std::unordered_multimap<std::string, const Declaration*> by_key_;
  std::unordered_map<Word, std::size_t> arity_in_use_;
  std::set<std::pair<const Declaration*, std::size_t>> calculated_;
  std::unordered_set<std::string_view> strings_;
};

/// The text in small letters, without spaces, hyphens, underscores or a unit in brackets at its
/// end.
std::string heading_key(std::string_view heading);

}  // namespace bicert::model::notation

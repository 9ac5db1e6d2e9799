// An ordered set of tuples of one length. A range of integers stores no members.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "model/read/value.hpp"

namespace bicert::model::notation {

class Set {
 public:
  explicit Set(std::size_t arity) : arity_(arity) {}
  static Set range(std::int64_t first, std::int64_t step, std::size_t size);

  std::size_t arity() const { return arity_; }
  std::size_t size() const { return size_; }
  Value at(std::size_t member, std::size_t part) const {
    return step_ != 0 ? Value::integer(first_ + step_ * static_cast<std::int64_t>(member))
                      : parts_[member * arity_ + part];
  }
  void append_member(std::size_t member, std::vector<Value>& tuple) const;
  std::optional<std::size_t> find(Tuple tuple) const;
  /// Adds the tuple unless it is a member, and tells whether it did. Not for a range.
  bool insert(Tuple tuple);

  /// The members whose parts at the set bits of `fixed` are `key`. The first call for each choice
  /// of parts builds an index, so that the arcs into a node cost only their number.
  std::span<const std::uint32_t> slice(std::uint32_t fixed, Tuple key) const;
  bool has_index(std::uint32_t fixed) const { return indexes_.contains(fixed); }

 private:
  struct Index {
    std::unique_ptr<Set> keys;
    std::vector<std::vector<std::uint32_t>> members;
  };

  /// The slot of the table that holds the tuple, or the empty one where it belongs.
  std::size_t slot_for(Tuple tuple) const;
  Tuple stored(std::size_t member) const { return Tuple(parts_).subspan(member * arity_, arity_); }

  std::size_t arity_;
  std::size_t size_ = 0;
  std::int64_t first_ = 0;
  std::int64_t step_ = 0;
  std::vector<Value> parts_;
  std::vector<std::uint32_t> table_;  // open addressing: a member's number plus one, or zero
  mutable std::size_t last_found_ = 0;
  mutable std::map<std::uint32_t, Index> indexes_;
};

using SharedSet = std::shared_ptr<const Set>;

}  // namespace bicert::model::notation

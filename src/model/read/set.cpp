#include "model/read/set.hpp"

#include <algorithm>

namespace bicert::model::notation {

Set Set::range(std::int64_t first, std::int64_t step, std::size_t size) {
  Set set(1);
  set.first_ = first;
  set.step_ = step;
  set.size_ = size;
  return set;
}

void Set::append_member(std::size_t member, std::vector<Value>& tuple) const {
  for (std::size_t part = 0; part < arity_; ++part) tuple.push_back(at(member, part));
}

std::size_t Set::slot_for(Tuple tuple) const {
  std::uint64_t hash = 0;
  for (const Value part : tuple) {
    hash = (hash + part.bits()) * 0x9E3779B97F4A7C15U;
    hash ^= hash >> 32U;
  }
  const std::size_t mask = table_.size() - 1;
  std::size_t slot = ((hash * 0xD6E8FEB86659FD93U) >> 32U) & mask;
  while (table_[slot] != 0 && !std::ranges::equal(stored(table_[slot] - 1), tuple)) {
    slot = (slot + 1) & mask;
  }
  return slot;
}

std::optional<std::size_t> Set::find(Tuple tuple) const {
  if (size_ == 0 || tuple.size() != arity_) return std::nullopt;
  if (step_ == 0) {
    // Loops ask for members in their order, and in a large set the table costs a cache miss.
    for (const std::size_t near : {last_found_, last_found_ + 1}) {
      if (near < size_ && std::ranges::equal(stored(near), tuple)) return last_found_ = near;
    }
    const std::uint32_t found = table_[slot_for(tuple)];
    if (found == 0) return std::nullopt;
    return last_found_ = found - 1;
  }
  if (!tuple[0].is_integer()) return std::nullopt;
  const std::int64_t distance = tuple[0].number() - first_;
  if (step_ != 1 && distance % step_ != 0) return std::nullopt;
  const auto member = static_cast<std::size_t>(step_ == 1 ? distance : distance / step_);
  return member < size_ ? std::optional(member) : std::nullopt;
}

bool Set::insert(Tuple tuple) {
  if (2 * size_ >= table_.size()) {
    table_.assign(std::max<std::size_t>(8, 4 * table_.size()), 0);
    for (std::uint32_t i = 0; i < size_; ++i) table_[slot_for(stored(i))] = i + 1;
  }
  std::uint32_t& entry = table_[slot_for(tuple)];
  if (entry != 0) return false;
  parts_.insert(parts_.end(), tuple.begin(), tuple.end());
  entry = static_cast<std::uint32_t>(++size_);
  return true;
}

std::span<const std::uint32_t> Set::slice(std::uint32_t fixed, Tuple key) const {
  Index& index = indexes_[fixed];
  if (!index.keys) {
    index.keys = std::make_unique<Set>(key.size());
    std::vector<Value> own_key;
    for (std::uint32_t member = 0; member < size_; ++member) {
      own_key.clear();
      for (std::size_t part = 0; part < arity_; ++part) {
        if (((fixed >> part) & 1U) != 0) own_key.push_back(at(member, part));
      }
      if (index.keys->insert(own_key)) index.members.emplace_back();
      index.members[index.keys->find(own_key).value_or(0)].push_back(member);
    }
  }
  const std::optional<std::size_t> found = index.keys->find(key);
  return found ? std::span(index.members[*found]) : std::span<const std::uint32_t>();
}

}  // namespace bicert::model::notation

// Small random choices for property tests. They do not depend on RapidCheck's size.
#pragma once

#include <rapidcheck.h>

#include <initializer_list>

namespace bicert::draw {

/// Both ends included.
inline int pick(int low, int high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

inline bool one_in(int count) { return pick(1, count) == count; }

template <class T>
T one_of(std::initializer_list<T> choices) {
  return choices.begin()[pick(0, static_cast<int>(choices.size()) - 1)];
}

}  // namespace bicert::draw

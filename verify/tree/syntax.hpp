// The text of a step: the only reader and the only writer. proofs/tree/README.md has the grammar.
#pragma once

#include <string>
#include <string_view>

#include "verify/tree/node.hpp"

namespace bicert::verifier::tree {

inline constexpr std::size_t max_number_characters = 20'000;

enum class Reading : std::uint8_t {
  whole,
  conclusion,  ///< the terms of `lower`, `upper` and `empty` are not read
};

/// The step at that node. In an empty one no terms are read at all. Throws Fault or
/// model::LimitError.
Step read_step(const Node& node, std::string_view text, Reading reading = Reading::whole);

/// Appends it. Throws model::LimitError if the reader would refuse one of its numbers.
void write_step(const Step& step, std::string& text);

}  // namespace bicert::verifier::tree

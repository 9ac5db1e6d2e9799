// A problem as plain text with its sets and sums written out. docs/flat-form.md is the grammar.
#pragma once

#include <string>
#include <string_view>

#include "model/problem.hpp"

namespace bicert::model {

/// Everything but the starts, in a length proportional to the problem's part of the graph.
std::string flat_form(const Problem& problem);

/// True only if `text` follows the grammar and states this problem: the same names, levels and
/// senses, and functions with the same values and domains. The text may come from anyone.
bool flat_form_agrees(const Problem& problem, std::string_view text);

}  // namespace bicert::model

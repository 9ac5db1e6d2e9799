// What the reader refuses. Each limit is a count, never a time, so a model that one machine reads
// is read by all. docs/limits.md states them for users.
#pragma once

#include <cstddef>

namespace bicert::model::limits {

inline constexpr std::size_t tokens = 8'000'000;
inline constexpr std::size_t name_length = 1000;
/// Brackets, signs and powers inside one another.
inline constexpr std::size_t nesting = 500;
/// The same, counted through the definitions that an expression needs first.
inline constexpr std::size_t depth = 2000;
inline constexpr std::size_t subscripts = 20;
inline constexpr std::size_t set_size = 2'000'000;
inline constexpr std::size_t variables = 1'000'000;
inline constexpr std::size_t followers = 100'000;
inline constexpr std::size_t rows = 2'000'000;
/// Subscripts and values in all the data, and columns of one table.
inline constexpr std::size_t data_items = 20'000'000;
inline constexpr std::size_t columns = 20'000;
/// Tables below or beside each other in one file.
inline constexpr std::size_t tables = 100;
/// The bytes of a model and its data files together.
inline constexpr std::size_t total_size = std::size_t{256} << 20U;
/// The parts of a workbook that are read, once unpacked.
inline constexpr std::size_t workbook_size = std::size_t{256} << 20U;
/// The steps that each item of data adds to the next limit: enough to read, check and use it.
inline constexpr std::size_t steps_per_item = 100;
/// Steps to expand a model. One step is about one operation on an index.
inline constexpr std::size_t steps = 150'000'000;
/// The steps that one operation on the graph counts for.
inline constexpr std::size_t graph_steps = 20;

}  // namespace bicert::model::limits

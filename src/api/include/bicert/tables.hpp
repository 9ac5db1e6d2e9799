// Results as tables for a spreadsheet.
#pragma once

#include <string>
#include <vector>

#include "bicert/result.hpp"

namespace bicert {

struct TableCell {
  std::string text;        ///< of a number, all its digits; empty for no value
  bool is_number = false;  ///< otherwise it stays text, even if it looks like a number or a formula
};

struct ResultTable {
  std::string name;
  /// "summary", "leader", "follower", "defined", "objective", "dual", "zero", "scalars" or "sweep".
  std::string kind;
  std::vector<std::string> header;
  std::vector<std::vector<TableCell>> rows;
};

/// A summary, then one table for each name: a column for each subscript, and the values last. The
/// duals of `cap` are the table `cap.dual`.
std::vector<ResultTable> to_tables(const Result& result);
/// The same for the results of a sweep, with the swept params as the first columns.
std::vector<ResultTable> to_tables(const std::vector<Result>& sweep);
/// One row for each result of a sweep: the params, F, the bound, the gap, what is proved, and the
/// leader's variables if they are few.
ResultTable sweep_table(const std::vector<Result>& sweep);

std::string to_csv(const ResultTable& table);
/// Each table as a CSV file, under a name that is safe in a folder.
std::vector<DataFile> to_csv_files(const std::vector<ResultTable>& tables);
/// The bytes of an .xlsx file with a sheet for each table. A number with more digits than a double
/// is written as text. Throws InputError if a table is too large for a sheet.
std::string to_workbook(const std::vector<ResultTable>& tables);

}  // namespace bicert

// The paper's tables (section 7.2) from the results of a batch.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bicert/result.hpp"
#include "report/published.hpp"
#include "report/table.hpp"

namespace bicert::report {

/// The results of one or more batches, by lambda and by problem. No lambda is a column of its own.
class Batch {
 public:
  using Lambda = std::optional<double>;
  using Column = std::map<std::string, Result>;

  /// A later result for the same problem and lambda replaces the earlier one, as after a rerun.
  void add(Result result);

  const std::map<Lambda, Column>& columns() const { return columns_; }
  /// The message for each model that could not be solved at all.
  const std::map<std::string, std::string>& errors() const { return errors_; }

 private:
  /// A problem's name, with what sets it apart from another model of that name.
  std::string label_of(const Result& result);

  std::map<Lambda, Column> columns_;
  std::map<std::string, std::string> errors_;
  /// For each name, the file and the text of the models that have it.
  std::map<std::string, std::vector<std::pair<std::string, std::string>>> models_;
};

/// For each lambda, the runs with EOC < 1.1, in [1.1, 1.5), >= 1.5, and without an EOC.
std::vector<std::size_t> eoc_counts(const Batch::Column& column);
inline const std::vector<std::string> eoc_classes = {"EOC < 1.1", "1.1 <= EOC < 1.5", "EOC >= 1.5",
                                                     "no EOC"};

/// "0.5", or "solution" for the column without lambda.
std::string column_name(const Batch::Lambda& lambda);

/// The tables that have something to say, with the keys "1", "2", "eoc", "verdicts" and "errors".
std::vector<Table> tables(const Batch& batch, const Published& published);

}  // namespace bicert::report

// Reading a model from text.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "model/input_error.hpp"
#include "model/problem.hpp"
#include "numeric/deadline.hpp"

namespace bicert::model {

/// Values that replace those of params, by name, as the user typed them.
using Settings = std::map<std::string, std::string>;

/// An AMPL data file, a CSV table, or the AUX file of an MPS file. Its two strings are all that the
/// reader looks at.
struct DataFile {
  std::string name;  ///< for messages; the extensions .dat, .csv and .tsv settle the format
  std::string text;
  /// It comes from a certificate of format 1 or 2, whose releases settled some ambiguous tables in
  /// silence: they read the member 007 as 7, and 1.200 between tabs as 1.2.
  bool lenient = false;
  friend bool operator==(const DataFile&, const DataFile&) = default;
};

/// One member of a variable that is defined with '='.
struct Defined {
  std::string name;
  Expr value = Graph::zero;
};

struct Reading {
  Problem problem;
  std::vector<std::string> notices;  ///< what the user should know, such as dropped KKT rows
  std::vector<Defined> defined{};
  /// For each indexed variable and constraint, a heading for each subscript, which may be empty.
  std::map<std::string, std::vector<std::string>> subscripts{};
};

/// Reads a model in the notation, or an MPS file, whose one data file is then its AUX file.
/// `origin` names it in messages. Throws InputError, which is a TimeLimitError once the deadline
/// has passed.
Reading read_model(std::string_view text, const std::string& origin, const Settings& settings = {},
                   const std::vector<DataFile>& data = {}, const numeric::Deadline& deadline = {});

/// The leader's sense in a decoded model in the notation, without expanding it. Throws InputError.
bool leader_maximizes(std::string_view text, const numeric::Deadline& deadline);

}  // namespace bicert::model

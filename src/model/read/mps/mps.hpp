// Bilevel problems in MPS+AUX form, the format of MibS and of the libraries BilevelLib and BOBILib.
//
// The MPS file is one linear program with all the columns and rows, and the AUX file marks the
// follower's part. The defaults are those of CoinUtils' reader, which MibS uses, but every number
// is exact, and nothing is dropped without a notice. docs/mps.md states the rules.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/read/reader.hpp"
#include "model/read/workspace.hpp"

namespace bicert::model::mps {

using notation::Place;
using notation::Value;
using notation::Workspace;

/// The text begins as an MPS file does, and as no model in the notation can.
bool is_mps(std::string_view text);

/// Reads the workspace's first file as MPS, and its second as AUX.
void read(Workspace& workspace, Reading& reading);

/// A side with no value is unbounded.
struct Range {
  Value lower, upper;
};

struct Column {
  std::string name;
  Place place = 0;
  Range bounds{Value::integer(0), {}};
  bool integer = false;
};

struct Entry {
  std::size_t column;
  Value value;
};

struct Constraint {
  std::string name;
  std::vector<Entry> entries{};
  Range sides{};
};

struct Program {
  std::vector<Column> columns;
  std::vector<Constraint> rows;  ///< without the N rows
  Constraint objective{"objective"};
  Value constant = Value::integer(0);
  bool maximize = false;
};

Program read_program(Workspace& workspace, std::vector<std::string>& notices);

/// A run of characters between white space.
struct Field {
  std::string_view text;
  Place place = 0;
};

/// Goes through the lines of a file that are not blank.
class Lines {
 public:
  Lines(Workspace& workspace, const Source::File& file)
      : workspace_(workspace), position_(file.begin), end_(file.end) {}

  /// Replaces `fields` by those of the next line. False at the end of the file.
  bool next(std::vector<Field>& fields);
  /// The line that was read last.
  Field line() const { return line_; }

 private:
  Workspace& workspace_;
  std::size_t position_, end_;
  Field line_;
};

/// The exact value of a field such as -786., 1e+30 or 1D3, or an infinity; or else no value.
Value number_in(Workspace& workspace, const Field& field);
/// Throws InputError unless the field is a finite number.
Value finite_number(Workspace& workspace, const Field& field);

/// An AUX file, with its columns and rows as it writes them: by name or by index.
struct Auxiliary {
  std::vector<Field> columns, rows;
  bool by_name = false;  ///< known from its sections; otherwise the fields have to tell
  std::vector<Value> costs;
  bool maximize = false;
  std::vector<Value> interdiction_costs;
  Value budget;  ///< exists only in the interdiction form
  Place budget_place = 0;
};

Auxiliary read_auxiliary(Workspace& workspace, const Program& program,
                         std::vector<std::string>& notices);

}  // namespace bicert::model::mps

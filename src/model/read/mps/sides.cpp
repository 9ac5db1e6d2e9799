#include <cmath>
#include <utility>

#include "model/read/mps/program_reader.hpp"
#include "model/read/unicode.hpp"

namespace bicert::model::mps {
namespace {

// clang-format off
enum class Bound : std::uint8_t { up, ui, lo, li, fx, fr, mi, pl, bv };
constexpr auto bound_names = std::to_array<std::string_view>({
    "UP", "UI", "LO", "LI", "FX", "FR", "MI", "PL", "BV"});
// clang-format on

/// CoinUtils takes a bound past this as infinite.
constexpr double infinite_bound = 1e25;
/// It rounds an integer's upper bound that is this near to a whole number.
constexpr double nearly_whole = 1e-5;

}  // namespace

bool ProgramReader::take_set(bool named) {
  const std::string name = named ? key(fields_[0]) : "";
  if (!first_set_) first_set_ = name;
  if (name != *first_set_) note("only the first set of a section is read", fields_[0]);
  if (named) fields_.erase(fields_.begin());
  return name == *first_set_;
}

Value ProgramReader::limit_in(const Field& field, int sign) {
  const Value value = number_in(workspace_, field);
  if (value.is_infinite() && value.number() * sign >= 0) return value;
  const Rational number = workspace_.to_rational(finite_number(workspace_, field));
  const bool huge = abs(number) > infinite_bound && sgn(number) * sign >= 0;
  return huge ? Value::infinity(sgn(number)) : value;
}

void ProgramReader::read_sides() {
  drop_comment();
  need_fields(2, 5, "the name of a set, and one or two rows with their values");
  if (!take_set(fields_.size() % 2 == 1)) return;
  for (std::size_t i = 0; i < fields_.size(); i += 2) {
    Declared& row = find(rows_, fields_[i], "row");
    Value& target = part_ == Part::rhs ? row.side : row.range;
    if (target.exists()) workspace_.fail(fields_[i].place, {"this row is given a value twice"});
    if (part_ == Part::ranges && row.type == 'N') {
      workspace_.fail(fields_[i].place, {"an N row cannot have a range"});
    }
    const Field& number = fields_[i + 1];
    const int open_side = row.type == 'L' ? 1 : row.type == 'G' ? -1 : 0;
    target = part_ == Part::ranges ? limit_in(number, 0)
             : open_side != 0      ? limit_in(number, open_side)
                                   : finite_number(workspace_, number);
    if (row.side.is_infinite() && row.range.exists()) {
      workspace_.fail(number.place, {"a row with a range needs a finite right side"});
    }
    if (&row != objective_row_ || target == Value::integer(0)) continue;
    program_.constant = workspace_.from_rational(-workspace_.to_rational(target));
    note("the objective's constant is minus its right side, which MibS ignores", number);
  }
}

void ProgramReader::read_bound() {
  if (same_word(fields_[0].text, "SC") || same_word(fields_[0].text, "SI")) {
    fail({"semicontinuous columns are not supported"});
  }
  const auto type = static_cast<Bound>(position_among(bound_names, fields_[0].text));
  const bool valued = type <= Bound::fx;
  need_fields(type > Bound::bv ? 0 : (valued ? 3 : 2), 4,
              "a type UP, LO, FX, FR, MI, PL, BV, UI or LI, a set, a column and a value");
  fields_.erase(fields_.begin());
  const bool named = fields_.size() == 3 ||
                     (!valued && fields_.size() == 2 &&
                      (columns_.contains(key(fields_[1])) || !columns_.contains(key(fields_[0]))));
  if (!valued && fields_.size() > (named ? 2 : 1)) limit_in(fields_.back(), 0);
  if (!take_set(named)) return;
  const std::size_t index = find(columns_, fields_[0], "column");
  Column& column = program_.columns[index];
  const auto set = [&](bool upper, Value value) {
    if (std::exchange(upper ? given_[index].upper : given_[index].lower, true)) {
      fail({"the column ", quote(column.name), " has its ", upper ? "upper" : "lower",
            " bound already"});
    }
    (upper ? column.bounds.upper : column.bounds.lower) = value.is_infinite() ? Value() : value;
  };
  column.integer = column.integer || type == Bound::ui || type == Bound::li || type == Bound::bv;
  if (type == Bound::fr || type == Bound::mi) set(false, {});
  if (type == Bound::fr || type == Bound::pl) set(true, {});
  if (type == Bound::bv) set(false, Value::integer(0));
  if (type == Bound::bv) set(true, Value::integer(1));
  if (type == Bound::fx) set(false, finite_number(workspace_, fields_[1]));
  if (type == Bound::fx) set(true, column.bounds.lower);
  if (type == Bound::lo || type == Bound::li) set(false, limit_in(fields_[1], -1));
  if (type > Bound::ui) return;
  set(true, limit_in(fields_[1], 1));
  if (!column.bounds.upper.exists()) return;
  const Rational upper = workspace_.to_rational(column.bounds.upper);
  if (type == Bound::up && upper < 0 && !given_[index].lower) column.bounds.lower = {};
  const double size = numeric::to_double(upper);
  if (column.integer && !numeric::is_integer(upper) && std::ceil(size) - size <= nearly_whole) {
    note("an integer's bound just under a whole number is kept, though MibS rounds it up",
         fields_[1]);
  }
}

Range ProgramReader::sides_of(const Declared& row) {
  const Value side = row.side.exists() ? row.side : Value::integer(0);
  if (side.is_infinite()) return {};
  Range sides{row.type == 'L' ? Value() : side, row.type == 'G' ? Value() : side};
  if (!row.range.exists()) return sides;
  const bool finite = !row.range.is_infinite();
  const Rational range = finite ? workspace_.to_rational(row.range) : row.range.number();
  const bool upward = row.type == 'G' || (row.type == 'E' && range > 0);
  const Rational other = workspace_.to_rational(side) + (upward ? 1 : -1) * abs(range);
  workspace_.weigh(other, place());
  (upward ? sides.upper : sides.lower) = finite ? workspace_.from_rational(other) : Value();
  return sides;
}

}  // namespace bicert::model::mps

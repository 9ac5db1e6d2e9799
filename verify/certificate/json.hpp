// What the writer and the reader of certificates share.
#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "verify/witness.hpp"

namespace bicert::verifier {

using Json = nlohmann::ordered_json;
using Parsed = nlohmann::json;

/// Thrown while reading: the file is malformed, or it is past a limit.
struct Damage {
  std::string what;
};
struct Excess {
  std::string what;
};

/// Reads exact numbers, and keeps short texts such as 1e99999 from filling the memory.
class NumberReader {
 public:
  /// `bytes` is the length of the text that they stand in.
  explicit NumberReader(std::size_t bytes);
  Rational operator()(const Parsed& json);

 private:
  std::size_t bits_left_;
};

/// A short decimal if the value is one, else a fraction.
std::string exact_text(const Rational& value);

Json to_json(const Witness& witness);
Witness read_witness(const Parsed& json, NumberReader& number);

}  // namespace bicert::verifier

// Reading a model from text.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "model/input_error.hpp"
#include "model/problem.hpp"

namespace bicert::model {

/// Values that replace those of params, by name, as the user typed them.
using Settings = std::map<std::string, std::string>;

struct Reading {
  Problem problem;
  std::vector<std::string> notices;  ///< what the user should know, such as dropped KKT rows
};

/// Reads UTF-8 text. `origin` names it in messages. Throws InputError.
Reading read_model(std::string_view text, const std::string& origin, const Settings& settings = {});

}  // namespace bicert::model

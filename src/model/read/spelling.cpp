#include "model/read/spelling.hpp"

#include <algorithm>

#include "model/read/unicode.hpp"

namespace bicert::model {
namespace {

void adopt(std::string& name, const std::string& like) {
  // The row of a bound is called after its variable.
  const std::size_t point = name.rfind('.');
  const std::string_view suffix = point == name.npos ? "" : std::string_view(name).substr(point);
  if (!like.ends_with(suffix)) return;
  const std::string stem =
      underscored(std::string_view(like).substr(0, like.size() - suffix.size()));
  if (name == stem + std::string(suffix)) name = like;
}

template <class Named>
void adopt(std::vector<Named>& list, const std::vector<Named>& like) {
  for (std::size_t i = 0; i < std::min(list.size(), like.size()); ++i) {
    adopt(list[i].name, like[i].name);
  }
}

}  // namespace

std::string underscored(std::string_view name) {
  std::string text;
  bool in_run = false;
  for (const unsigned char byte : name) {
    const bool kept = byte < 0x80 && (is_letter(byte) || is_digit(byte));
    if (kept || !in_run) text += kept ? static_cast<char>(byte) : '_';
    in_run = !kept;
  }
  text.erase(text.find_last_not_of('_') + 1);
  return text.erase(0, text.find_first_not_of('_'));
}

void adopt_spelling(Problem& problem, const Problem& like) {
  const std::vector<Level*> own = problem.levels();
  const std::vector<const Level*> others = like.levels();
  for (std::size_t i = 0; i < std::min(own.size(), others.size()); ++i) {
    adopt(own[i]->variables, others[i]->variables);
    adopt(own[i]->rows, others[i]->rows);
    adopt(own[i]->objective_name, others[i]->objective_name);
  }
  adopt(problem.duals, like.duals);
}

}  // namespace bicert::model

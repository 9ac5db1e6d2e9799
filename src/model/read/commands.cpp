// AMPL's commands. One that only shows or solves is skipped; one that would change the model is
// refused.
#include "model/read/commands.hpp"

#include <algorithm>

namespace bicert::model::notation {
namespace {

constexpr std::string_view harmless_commands =
    "solve option display print printf expand show csvdisplay";

constexpr std::string_view other_commands =
    "let include commands reset update fix unfix drop restore objective problem for repeat if "
    "while "
    "break continue write read close quit exit shell table load unload suffix function node arc "
    "environ delete purge redeclare xref call cd solution";

std::string_view instead_of(const Token& command) {
  if (command.is("let")) {
    return "give a param its value with ':=', data or --set, and a variable its start with ':='";
  }
  if (command.is_among("fix unfix")) return "to fix a variable, give it equal bounds";
  if (command.is_among("drop restore")) return "to drop a constraint, turn it into a comment";
  if (command.is_among("table read")) return "give a CSV or data file with --data";
  return "a model holds only declarations and data";
}

/// The line begins like a statement of its own, so the command before it lacks its semicolon.
bool begins_own_statement(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
  const std::size_t stop = std::min(line.find_first_of(" \t:{;\n"), line.size());
  const Token word{.kind = Token::Kind::name, .value{}, .text = line.substr(0, stop)};
  return stop > 0 &&
         word.is_among("var param set minimize maximize subject s.t. data let fix drop");
}

/// The offset of the semicolon that ends the command. Its arguments need not be tokens.
std::size_t end_of_command(const Source& source, std::string_view text, const Token& command) {
  std::size_t depth = 0;
  for (std::size_t i = command.end; i < text.size(); ++i) {
    const char c = text[i];
    if (c == ';') return i;
    if (c == '"' || c == '\'')
      i = std::min(text.find_first_of(c == '"' ? "\"\n" : "'\n", i + 1), text.size());
    if (c == '#') i = std::min(text.find('\n', i), text.size()) - 1;
    if (text.substr(i).starts_with("/*")) i = std::min(text.find("*/", i), text.size() - 1) + 1;
    if (c == '{') ++depth;
    if (c == '}' && depth > 0) --depth;
    // Outside braces a colon follows only the command itself or its indexing.
    const bool label = c == ':' && depth == 0 && i > command.end &&
                       text[text.find_last_not_of(" \t\n", i - 1)] != '}' &&
                       text.substr(command.end, i - command.end).find('\n') != text.npos;
    if (label || (c == '\n' && begins_own_statement(text.substr(i + 1)))) break;
  }
  source.fail(command.place, {"missing semicolon: expected ';' at the end of this command"});
}

}  // namespace

bool skip_command(Workspace& workspace, Lexer& lexer) {
  const Token command = lexer.token();
  const bool harmless = command.is_among(harmless_commands);
  if (!harmless && !command.is_among(other_commands)) return false;
  // "load: ..." and "node {i in N}: ..." are constraints.
  const Token second = lexer.peek();
  if (second.is(":") ||
      (second.is("{") &&
       command.is_among("load node arc table update call solve option show expand"))) {
    return false;
  }
  if (!harmless) {
    workspace.fail(command.place, {"the AMPL command ", quote(command.text), " is not supported; ",
                                   instead_of(command)});
  }
  const std::size_t end = end_of_command(workspace, lexer.text(), command);
  const std::string_view arguments = workspace.text.substr(command.end, end - command.end);
  if (command.is("option") && arguments.find("relax_integrality") != arguments.npos) {
    workspace.fail(command.place, {"the option 'relax_integrality' would change the model, and is "
                                   "not supported; take 'integer' and 'binary' out instead"});
  }
  lexer.resume_at(end);
  return true;
}

}  // namespace bicert::model::notation

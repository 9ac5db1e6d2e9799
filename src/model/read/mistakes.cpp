// Naming the likely mistake when the next token is not the one that the notation needs.
#include "model/read/lexer.hpp"

namespace bicert::model::notation {
namespace {

bool ends_value(const Token& token) {
  return token.kind != Token::Kind::end &&
         (token.kind != Token::Kind::symbol || token.is_among(") ] }"));
}

bool begins_value(const Token& token) {
  return token.kind != Token::Kind::end && (token.kind != Token::Kind::symbol || token.is("("));
}

bool begins_statement(const Token& token) {
  return token.kind == Token::Kind::end ||
         token.is_among("var param set minimize maximize subject s.t. leader follower data");
}

/// The part of AMPL that begins with this token and is not supported, or nothing.
std::string_view unsupported(const Token& token) {
  if (token.is("if")) return "'if' statements and conditional constraints are";
  if (token.is("complements")) return "'complements' constraints are";
  if (token.is("<<")) return "piecewise-linear terms '<< >>' are";
  return "";
}

}  // namespace

void Lexer::expect(std::string_view spelling) {
  if (!accept(spelling)) unexpected(quote(spelling));
}

Token Lexer::expect_name(std::string_view what) {
  if (!token_.is_name()) unexpected(what);
  return advance();
}

bool Lexer::at_comma_in_number() const {
  return token_.is(",") && previous_.kind == Token::Kind::number && previous_.end == token_.place &&
         is_digit(at(token_.end).code);
}

void Lexer::refuse_decimal_comma(Place comma) const {
  workspace_->fail(comma, {"this looks like a decimal comma or a thousands separator; write 0.5 "
                           "and 1000, and put a space after a comma between two numbers"});
}

void Lexer::unexpected(std::string_view wanted) const {
  const Source& source = *workspace_;
  const auto written = [&](const Token& token) {
    return source.text.substr(token.place, token.end - token.place);
  };
  if (at_comma_in_number()) refuse_decimal_comma(token_.place);
  if (const std::string_view what = unsupported(token_); !what.empty()) {
    source.fail(token_.place, {what, " not supported"});
  }
  if (token_.is_among("=< =>")) {
    source.fail(token_.place,
                {"write ", token_.is("=<") ? "'<='" : "'>='", " in place of ", quote(token_.text)});
  }
  if (token_.is(".") && previous_.end == token_.place && ends_value(previous_)) {
    source.fail(token_.place, {"suffixes such as '.lb' and operators such as '.*' are not "
                               "supported; the only suffix is '.dual'"});
  }
  const std::string_view gap = source.text.substr(previous_.end, token_.place - previous_.end);
  const bool new_line = gap.find('\n') != gap.npos;
  const bool labelled = token_.is_name() && peek().is(":");
  if (wanted == "';'" && (begins_statement(token_) || labelled)) {
    source.fail(previous_.end, {"missing semicolon: expected ';' at the end of this statement"});
  }
  const bool closing = wanted == "';'" || wanted == "')'" || wanted == "']'" || wanted == "'}'" ||
                       wanted.starts_with("'<='");
  if (token_.is_among("then else")) {
    source.fail(token_.place, {"expected ", wanted, ", found ", quote(token_.text),
                               "; the form is 'if CONDITION then VALUE else VALUE'"});
  }
  if (closing && ends_value(previous_) && begins_value(token_) && !begins_statement(token_)) {
    if (new_line) {
      source.fail(previous_.end, {"missing ", wanted == "';'" ? "semicolon" : wanted,
                                  " or operator at the end of this line"});
    }
    if (previous_.kind == Token::Kind::number && token_.kind == Token::Kind::number) {
      source.fail(token_.place, {"two numbers with no operator between them; write a number with "
                                 "no spaces or thousands separators"});
    }
    source.fail(token_.place, {"missing operator: a product needs '*', as in ",
                               quote(join({written(previous_), "*", written(token_)}))});
  }
  if (token_.kind == Token::Kind::end) {
    source.fail(previous_.end, {"expected ", wanted, ", but the file ends here"});
  }
  source.fail(token_.place,
              {"expected ", wanted, ", found ", quote(written(token_)),
               token_.is("/") && previous_.is(";") ? "; a comment begins with '#'" : ""});
}

}  // namespace bicert::model::notation

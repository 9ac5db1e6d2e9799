// Error messages: the place, the cause, and the line with a mark under the place.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>

namespace bicert::model {

/// The pieces of a message, joined only if it is needed.
using Words = std::initializer_list<std::string_view>;

std::string join(Words words);

/// A text and its name. Both must outlive it.
struct Source {
  /// A part of the text that came from a file of its own.
  struct File {
    std::size_t begin = 0, end = 0;
    std::string_view origin;
  };

  std::string_view text;
  std::string_view origin;
  std::span<const File> files{};  ///< in order, if the text is several; then places are in those

  File file_at(std::size_t offset) const;
  std::size_t line_of(std::size_t offset) const;
  /// Throws the InputError "origin:line:column: cause", with the line below it.
  [[noreturn]] void fail(std::size_t offset, Words cause) const;
  /// The same as a LimitError.
  [[noreturn]] void refuse(std::size_t offset, Words cause) const;
  /// Throws an InputError for a fault that has no one place.
  [[noreturn]] void fail(Words cause) const;

 private:
  std::string message(std::size_t offset, Words cause) const;
};

/// In single quotes, cut short if it is long, and with nothing that a terminal would act on.
std::string quote(std::string_view text);

/// "1 entry" or "2,000 entries".
std::string counted(std::size_t count, std::string_view one, std::string_view many);
std::string with_commas(std::size_t count);

/// "; did you mean 'NAME'?" for the nearest of `known`, or nothing if none is near.
std::string suggestion(std::string_view name, std::span<const std::string_view> known);

}  // namespace bicert::model

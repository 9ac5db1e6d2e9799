// Writes JSON straight into a string. A result can hold numbers with a thousand digits and vectors
// with 100,000 entries; a JSON library would round the first and build a tree for the second.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace bicert {

class JsonWriter {
 public:
  /// Text that is a JSON value already, such as a long decimal.
  struct Raw {
    std::string_view text;
  };

  /// A number that is not finite is null. A byte that is not UTF-8 becomes U+FFFD.
  void value(double number);
  void value(std::string_view text);
  void value(Raw raw);

  template <class T>
  void value(const std::vector<T>& list) {
    array(list, [this](const T& entry) { value(entry); });
  }
  template <class T>
  void value(const std::map<std::string, T>& map) {
    object([&] {
      for (const auto& [name, entry] : map) field(name, entry);
    });
  }

  JsonWriter& key(std::string_view name);

  template <class T>
  void field(std::string_view name, const T& content) {
    key(name).value(content);
  }
  void flag(std::string_view name, bool set) { field(name, Raw{set ? "true" : "false"}); }
  void count(std::string_view name, std::size_t number) {
    field(name, Raw{std::to_string(number)});
  }

  template <class Fields>
  void object(const Fields& write_fields) {
    value(Raw{"{"});
    write_fields();
    text_ += '}';
  }
  template <class List, class Entry>
  void array(const List& list, const Entry& write_entry) {
    value(Raw{"["});
    for (const auto& entry : list) write_entry(entry);
    text_ += ']';
  }

  std::string take() { return std::move(text_); }

 private:
  void separate();

  std::string text_;
};

}  // namespace bicert

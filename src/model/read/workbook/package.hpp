// The zip archive of a workbook, whose parts are XML documents that refer to each other.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <pugixml.hpp>
#include <string>
#include <string_view>

#include "model/read/messages.hpp"
#include "numeric/deadline.hpp"

struct zip;

namespace bicert::model::workbook {

/// A document, and the text that its nodes point into.
struct Part {
  std::string text;
  pugi::xml_document document;

  pugi::xml_node root() const { return document.document_element(); }
};

struct Relation {
  std::string kind;  ///< the last word of its type, such as "worksheet"
  std::string path;
};

class Package {
 public:
  /// The bytes must outlive it.
  Package(std::string_view bytes, std::string origin, const numeric::Deadline& deadline);

  bool has(const std::string& path) const;
  std::unique_ptr<Part> part(const std::string& path) { return part(path, "", "", {}); }
  /// The same, but most of the elements called `item` in the one called `list` are visited as they
  /// are unpacked, and are left out. So a long sheet is never in memory as a whole.
  std::unique_ptr<Part> part(const std::string& path, std::string_view list, std::string_view item,
                             const std::function<void(pugi::xml_node)>& visit);
  /// What the part at this path refers to, by the ids that it uses. The empty path is the package.
  std::map<std::string, Relation> relations(const std::string& path);

  void mind_deadline();
  [[noreturn]] void fail(Words cause) const;
  [[noreturn]] void refuse(Words cause) const;

 private:
  std::string origin_;
  numeric::Deadline deadline_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::size_t unpacked_ = 0;
  std::size_t steps_ = 0;
};

// Writers differ in the prefixes that they give to namespaces, so these pass over them.
bool is_called(const char* name, std::string_view local);
pugi::xml_node child(pugi::xml_node parent, std::string_view local);
std::string_view attribute(pugi::xml_node node, std::string_view local);

}  // namespace bicert::model::workbook

#include "model/read/workbook/package.hpp"

#include <zip.h>

#include <array>
#include <filesystem>

#include "model/input_error.hpp"
#include "model/read/limits.hpp"

namespace bicert::model::workbook {
namespace {

constexpr unsigned parse_options =
    pugi::parse_default | pugi::parse_ws_pcdata_single | pugi::parse_embed_pcdata;
/// Text whose nodes still fit the processor's cache.
constexpr std::size_t batch_size = std::size_t{128} << 10U;

/// Visits the whole items after the list's opening tag and takes them out of the text. If they are
/// not well formed by themselves, it does nothing and returns false.
bool take_items(std::string& text, std::string_view list, std::string_view item,
                const std::function<void(pugi::xml_node)>& visit) {
  const std::size_t name = text.find(list);
  const std::size_t opened = text.find('>', name);
  if (opened == text.npos) return false;
  const std::size_t tag = text.rfind('<', name) + 1;
  const std::string closing =
      join({"</", std::string_view(text).substr(tag, name - tag), item, ">"});
  const std::size_t last = text.rfind(closing);
  if (last == text.npos || last < opened) return false;
  const std::size_t length = last + closing.size() - (opened + 1);
  pugi::xml_document batch;
  if (!batch.load_buffer(&text[opened + 1], length, parse_options, pugi::encoding_utf8))
    return false;
  for (const pugi::xml_node node : batch) visit(node);
  text.erase(opened + 1, length);
  return true;
}

}  // namespace

Package::Package(std::string_view bytes, std::string origin, const numeric::Deadline& deadline)
    : origin_(std::move(origin)), deadline_(deadline), archive_(nullptr, zip_discard) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_) return;
  zip_source_free(source);  // The archive would have taken it over.
  fail({"this workbook is damaged or cut short"});
}

void Package::fail(Words cause) const { throw InputError(join({origin_, ": ", join(cause)})); }

void Package::refuse(Words cause) const { throw LimitError(join({origin_, ": ", join(cause)})); }

void Package::mind_deadline() {
  if (++steps_ % 1024 == 0 && deadline_.expired()) {
    throw TimeLimitError(origin_ + ": the time ran out while the workbook was being read");
  }
}

bool Package::has(const std::string& path) const {
  return zip_name_locate(archive_.get(), path.c_str(), ZIP_FL_NOCASE) >= 0;
}

std::unique_ptr<Part> Package::part(const std::string& path, std::string_view list,
                                    std::string_view item,
                                    const std::function<void(pugi::xml_node)>& visit) {
  const auto damaged = [&](std::string_view how) {
    fail({"this workbook is damaged: its part ", quote(path), " ", how});
  };
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen(archive_.get(), path.c_str(), ZIP_FL_NOCASE), zip_fclose);
  if (!file) damaged(has(path) ? "cannot be opened" : "is missing");
  auto part = std::make_unique<Part>();
  bool in_batches = !list.empty();
  // The sizes that an archive states may be false, so this counts what comes out.
  std::array<char, 8192> block{};
  while (const zip_int64_t count = zip_fread(file.get(), block.data(), block.size())) {
    if (count < 0) damaged("cannot be unpacked");
    mind_deadline();
    if (unpacked_ += static_cast<std::size_t>(count); unpacked_ > limits::workbook_size) {
      refuse({"unpacked, the workbook is larger than the limit of ",
              std::to_string(limits::workbook_size >> 20U), " MiB"});
    }
    part->text.append(block.data(), static_cast<std::size_t>(count));
    if (in_batches && part->text.size() > batch_size)
      in_batches = take_items(part->text, list, item, visit);
  }
  if (!part->document.load_buffer_inplace(part->text.data(), part->text.size(), parse_options)) {
    damaged("is not XML");
  }
  return part;
}

std::map<std::string, Relation> Package::relations(const std::string& path) {
  const std::filesystem::path owner(path);
  const std::string list = owner.parent_path() / "_rels" / (owner.filename().string() + ".rels");
  std::map<std::string, Relation> found;
  if (!has(list)) return found;
  const std::unique_ptr<Part> document = part(list);
  for (const pugi::xml_node node : document->root()) {
    mind_deadline();
    const std::string_view type = attribute(node, "Type");
    const std::filesystem::path target = owner.parent_path() / attribute(node, "Target");
    found[std::string(attribute(node, "Id"))] = {std::string(type.substr(type.rfind('/') + 1)),
                                                 target.lexically_normal().relative_path()};
  }
  return found;
}

bool is_called(const char* name, std::string_view local) {
  const std::string_view whole(name);
  return whole.substr(whole.find(':') + 1) == local;
}

pugi::xml_node child(pugi::xml_node parent, std::string_view local) {
  return parent.find_child([&](pugi::xml_node node) { return is_called(node.name(), local); });
}

std::string_view attribute(pugi::xml_node node, std::string_view local) {
  return node.find_attribute([&](pugi::xml_attribute a) { return is_called(a.name(), local); })
      .value();
}

}  // namespace bicert::model::workbook

// Any bytes, as a workbook or as the rows of a sheet, are either refused with an InputError or give
// sheets that a certificate can hold unchanged.
#include "model/read/workbook/workbook.hpp"

#include <cstdint>
#include <cstdlib>

#include "../support/workbooks.hpp"
#include "model/read/source.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace bicert::model;
  std::string bytes(reinterpret_cast<const char*>(data), size);
  // Checksums would keep changes from reaching the XML, so that is packed here.
  if (!is_workbook(bytes)) {
    const std::size_t merges = std::min(bytes.find("<mergeCells"), size);
    bytes = bicert::test::workbook_of({{"S", bytes.substr(0, merges), bytes.substr(merges)}});
  }
  try {
    for (const DataFile& sheet : read_workbook(bytes, "b.xlsx")) {
      if (!is_decoded(sheet.text)) std::abort();
    }
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}

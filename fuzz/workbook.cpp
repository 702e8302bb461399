// Workbooks. Mutation seldom gets past a zip archive's checksums, so the input is packed here, as
// every part of one.
#include "table/workbook.hpp"

#include <zip.h>

#include "input.hpp"

namespace {

std::string packed(const std::string& xml) {
  zip_source_t* memory = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(memory);
  zip_t* archive = zip_open_from_source(memory, ZIP_TRUNCATE, nullptr);
  for (const char* part : {"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml",
                           "xl/sharedStrings.xml", "xl/a.xml"}) {
    const auto index =
        zip_file_add(archive, part, zip_source_buffer(archive, xml.data(), xml.size(), 0), 0);
    zip_set_file_compression(archive, index, ZIP_CM_STORE, 0);
  }
  zip_close(archive);
  std::string bytes(5 * xml.size() + 2048, '\0');
  zip_source_open(memory);
  bytes.resize(zip_source_read(memory, bytes.data(), bytes.size()));
  zip_source_close(memory);
  zip_source_free(memory);
  return bytes;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace halocline;
  return fuzz::run(data, size, [](fuzz::Input& input) {
    TableOptions options;
    options.sheet = input.pick({"", "A", "2"});
    const Table table(decode_sheet_or_text("input", packed(input.bytes()), options));
    fuzz::require(table.rows() > 0 && table.columns() > 0);
  });
}

#include "table/archive.hpp"

#include <expat.h>
#include <fmt/core.h>
#include <zip.h>

#include <array>
#include <exception>
#include <utility>

#include "table/text.hpp"

namespace halocline {
namespace {

std::string_view unprefixed(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

class XmlStream {
 public:
  XmlStream(std::string_view file, const XmlVisitor& visitor) : file_(file), visitor_(visitor) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** attributes) {
          guarded(self, [&](XmlStream& stream) { stream.open({unprefixed(name), attributes}); });
        },
        [](void* self, const char* name) {
          guarded(self, [&](XmlStream& stream) { stream.close(unprefixed(name)); });
        });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
      guarded(self, [&](XmlStream& stream) { stream.text_.append(text, size); });
    });
    // Only a document type can declare entities, and no spreadsheet program writes one.
    XML_SetStartDoctypeDeclHandler(
        parser_.get(), [](void* self, const char*, const char*, const char*, int) {
          guarded(self, [](XmlStream& stream) { stream.fail("declares a document type"); });
        });
  }

  /// An empty block ends the stream. False if the XML is malformed.
  bool feed(const char* block, int size) {
    // The parser scans an unfinished tag again with every block.
    constexpr int longest_token = 1 << 20;
    unbroken_ += size;
    if (unbroken_ > longest_token) fail("has a tag or a cell past the limit of 1 MiB");
    const bool fine = XML_Parse(parser_.get(), block, size, size == 0 ? 1 : 0) == XML_STATUS_OK;
    if (failure_) std::rethrow_exception(failure_);
    return fine;
  }

 private:
  /// An exception must not pass through the parser, which is written in C.
  template <class Action>
  static void guarded(void* self, Action action) {
    auto& stream = *static_cast<XmlStream*>(self);
    try {
      if (!stream.failure_) action(stream);
    } catch (...) {
      stream.failure_ = std::current_exception();
      XML_StopParser(stream.parser_.get(), XML_FALSE);
    }
  }

  [[noreturn]] void fail(std::string_view problem) const {
    refuse(file_, 0, fmt::format("the workbook's XML {}; save the sheet as CSV", problem));
  }

  void open(const Element& element) {
    if (++depth_ > max_xml_depth) {
      fail(fmt::format("is nested past the limit of {} levels", max_xml_depth));
    }
    text_.clear();
    unbroken_ = 0;
    visitor_.open(element);
  }

  void close(std::string_view name) {
    --depth_;
    if (visitor_.close) visitor_.close(name, text_);
    text_.clear();
  }

  std::string_view file_;
  const XmlVisitor& visitor_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate(nullptr),
                                                                  XML_ParserFree};
  std::string text_;
  std::exception_ptr failure_;
  int depth_ = 0;
  int unbroken_ = 0;  ///< Bytes since an element last opened.
};

}  // namespace

std::string_view Element::operator[](std::string_view attribute) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (unprefixed(pair[0]) == attribute) return pair[1];
  }
  return {};
}

Archive::Archive(std::string name, std::string_view bytes)
    : name_(std::move(name)), zip_(nullptr, zip_discard) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source == nullptr) throw std::bad_alloc();
  zip_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (!zip_) {
    zip_source_free(source);
    damaged("its list of contents cannot be read");
  }
}

void Archive::damaged(std::string_view sign) const {
  refuse(
      name_, 0,
      fmt::format("this workbook or zip archive is damaged or truncated: {}; save it again", sign));
}

bool Archive::has(const std::string& part) const {
  return zip_name_locate(zip_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

void Archive::visit(const std::string& part, const XmlVisitor& visitor) {
  zip_stat_t entry;
  if (zip_stat(zip_.get(), part.c_str(), ZIP_FL_NOCASE, &entry) != 0) damaged(part + " is absent");
  if (entry.size > max_file_bytes - unpacked_) {
    refuse(name_, 0,
           fmt::format("the workbook unpacks past the limit of {} MiB; keep only the part needed",
                       max_file_bytes >> 20U));
  }
  unpacked_ += entry.size;
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen_index(zip_.get(), entry.index, 0), zip_fclose);
  if (!file) damaged(part + " cannot be unpacked");
  XmlStream stream(name_, visitor);
  std::array<char, 65536> block{};
  for (zip_uint64_t left = entry.size;;) {
    const zip_int64_t size = zip_fread(file.get(), block.data(), block.size());
    if (size < 0 || std::cmp_greater(size, left)) damaged(part + " is not as its entry says");
    left -= size;
    if (!stream.feed(block.data(), static_cast<int>(size))) damaged(part + " is not valid XML");
    if (size == 0) return;
  }
}

}  // namespace halocline

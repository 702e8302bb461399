// The XML parts of a zip archive, read as streams within stated limits.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

struct zip;

namespace halocline {

inline constexpr int max_xml_depth = 64;

/// An XML element as it opens. Names are without their prefixes.
struct Element {
  std::string_view name;
  const char** attributes;

  /// Empty if the attribute is absent.
  std::string_view operator[](std::string_view attribute) const;
};

struct XmlVisitor {
  std::function<void(const Element&)> open;
  /// With the text that came after the last tag.
  std::function<void(std::string_view name, std::string_view text)> close = nullptr;
};

class Archive {
 public:
  /// `bytes` must outlive it.
  Archive(std::string name, std::string_view bytes);

  bool has(const std::string& part) const;
  /// Refuses, before unpacking it, a part that would take the total past max_file_bytes.
  void visit(const std::string& part, const XmlVisitor& visitor);

 private:
  [[noreturn]] void damaged(std::string_view sign) const;

  std::string name_;
  std::unique_ptr<zip, void (*)(zip*)> zip_;
  std::size_t unpacked_ = 0;
};

}  // namespace halocline

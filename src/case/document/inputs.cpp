#include "case/document/inputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <cstdint>
#include <fstream>

namespace halocline::casefile {
namespace {

/// CRC-64/XZ: it guards against accidents, and is the same on every platform.
using Checksum =
    boost::crc_optimal<64, 0x42F0E1EBA9EA3693U, ~std::uint64_t{0}, ~std::uint64_t{0}, true, true>;

/// A Windows path, in which TOML may have taken "\t" of "data\tide.csv" for a tab.
std::string as_posix(std::string_view path) {
  constexpr std::string_view escaped = "\b\t\n\f\r";
  constexpr std::string_view letters = "btnfr";
  std::string result;
  for (const char c : path) {
    const std::size_t escape = escaped.find(c);
    result += c == '\\' || escape != std::string_view::npos ? '/' : c;
    if (escape != std::string_view::npos) result += letters[escape];
  }
  return result;
}

bool is_there(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

void add_new(std::vector<std::string>& list, const std::vector<std::string>& messages) {
  for (const std::string& message : messages) {
    if (std::ranges::find(list, message) == list.end()) list.push_back(message);
  }
}

}  // namespace

std::filesystem::path Inputs::locate(const Node& node) {
  const std::string written = node.string();
  if (written.empty()) node.refuse("is empty; give a file's path");
  std::filesystem::path path = folder_ / written;
  if (!is_there(path)) path = folder_ / as_posix(written);
  if (!is_there(path)) {
    node.refuse(
        fmt::format("there is no file {}; paths count from the case file's folder, and "
                    "their letter case matters",
                    path.string()));
  }
  files.push_back(path);
  return path;
}

void Inputs::absorb(std::string_view bytes) {
  absorbed_ += fmt::format("{}:{}", bytes.size(), bytes);
}

std::string Inputs::fingerprint() const {
  Checksum checksum;
  checksum.process_bytes(absorbed_.data(), absorbed_.size());
  std::vector<char> block(std::size_t{1} << 16U);
  for (const std::filesystem::path& path : files) {
    std::ifstream file(path, std::ios::binary);
    std::streamsize size = 0;
    while (file) {
      file.read(block.data(), std::ssize(block));
      checksum.process_bytes(block.data(), static_cast<std::size_t>(file.gcount()));
      size += file.gcount();
    }
    if (!file.eof()) throw InputError(path.string() + ": cannot be read; check its permissions");
    const std::string trailer = fmt::format(":{};", size);
    checksum.process_bytes(trailer.data(), trailer.size());
  }
  return fmt::format("{:016x}", checksum.checksum());
}

void Inputs::warn(const std::vector<std::string>& messages) {
  add_new(warnings, messages);
}

void Inputs::warn_of_idle(const Node& table, std::initializer_list<std::string_view> names,
                          std::string_view why) {
  for (const std::string_view name : names) {
    if (const Node* key = table.find(name)) {
      warn({fmt::format("{}: has no effect {}; change that, or remove this key", key->where(),
                        why)});
    }
  }
}

void Inputs::note(const std::vector<std::string>& messages) {
  add_new(notes, messages);
}

TableOptions table_options(const Node& table) {
  return {table.string_of("encoding"), table.string_of("delimiter"), table.string_of("decimal"),
          table.string_of("sheet")};
}

}  // namespace halocline::casefile

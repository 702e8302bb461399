#include "table/classic_header.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <fstream>
#include <string>
#include <utility>

namespace halocline {
namespace {

class HeaderWalker {
 public:
  explicit HeaderWalker(std::string_view bytes)
      : rest_(bytes), version_(bytes[3]), width_(version_ == 5 ? 8 : 4) {}

  std::optional<ClassicHeader> walk() {
    ClassicHeader header;
    skip(4 + width_);
    for (std::uint64_t left = start_list(); left > 0 && is_sound_; --left) {
      skip(count());
      if (count() == 0) header.has_records = true;
    }
    skip_attributes();
    for (std::uint64_t left = start_list(); left > 0 && is_sound_; --left) {
      skip(count());
      skip(count() * width_);
      skip_attributes();
      skip(4 + width_);
      header.offsets.push_back(number(version_ == 1 ? 4 : 8));
    }
    return is_sound_ ? std::optional(header) : std::nullopt;
  }

 private:
  std::string_view skip(std::uint64_t size) {
    const std::uint64_t padded = (size + 3) / 4 * 4;
    if (padded > rest_.size()) is_sound_ = false;
    return is_sound_ ? std::exchange(rest_, rest_.substr(padded)).substr(0, size) : "";
  }

  std::uint64_t number(std::size_t width) {
    std::uint64_t value = 0;
    for (const unsigned char byte : skip(width)) value = 256 * value + byte;
    return value;
  }

  /// Capped where it is already too large for any header, so that no product overflows.
  std::uint64_t count() { return std::min(number(width_), std::uint64_t{1} << 48); }

  std::uint64_t start_list() {
    skip(4);
    return count();
  }

  void skip_attributes() {
    constexpr std::array<std::size_t, 12> type_sizes = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    for (std::uint64_t left = start_list(); left > 0 && is_sound_; --left) {
      skip(count());
      const std::uint64_t type = number(4);
      if (type == 0 || type >= type_sizes.size()) is_sound_ = false;
      if (is_sound_) skip(count() * type_sizes[type]);
    }
  }

  std::string_view rest_;
  char version_;
  std::size_t width_;  ///< of a count, in bytes
  bool is_sound_ = true;
};

}  // namespace

std::optional<ClassicHeader> read_classic_header(std::string_view bytes) {
  if (bytes.size() < 4 || !bytes.starts_with("CDF")) return std::nullopt;
  return HeaderWalker(bytes).walk();
}

FileStart read_file_start(const std::filesystem::path& path) {
  // A result's header holds the case's text, of at most 16 MiB.
  constexpr std::size_t longest_header = std::size_t{1} << 26;
  for (std::size_t size = std::size_t{1} << 16;; size *= 4) {
    std::ifstream file(path, std::ios::binary);
    std::string bytes(size, '\0');
    file.read(bytes.data(), std::ssize(bytes));
    bytes.resize(file.gcount());
    FileStart start = {bytes.starts_with("CDF"), read_classic_header(bytes)};
    if (!start.is_classic || start.header || bytes.size() < size || size >= longest_header) {
      return start;
    }
  }
}

}  // namespace halocline

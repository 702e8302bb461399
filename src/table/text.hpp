// Text files as people save them, turned into UTF-8 with plain line feeds.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace halocline {

inline constexpr std::size_t max_file_bytes = std::size_t{256} << 20U;

/// Decoded text: valid UTF-8 without a byte-order mark, whose lines end in '\n'.
struct Text {
  std::string name;  ///< What messages call it: the file's path.
  std::string content;
  std::vector<std::string> notes;  ///< What was assumed about the encoding.
  char delimiter = 0;              ///< Where it is certain, as for a workbook's sheet.
};

/// `encoding` is an iconv name such as "windows-1251". If it is empty, UTF-8, UTF-16 and UTF-32
/// are recognised, and anything else is read as Windows-1252, with a note.
Text decode_text(std::string name, std::string bytes, const std::string& encoding = {});

/// Refuses, before reading it, anything but a regular file of at most `max_bytes`.
std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes = max_file_bytes);

Text read_text(const std::filesystem::path& path, const std::string& encoding = {},
               std::size_t max_bytes = max_file_bytes);

/// "NAME, line LINE: REMARK". Line 0 stands for the whole file.
std::string located(std::string_view name, std::size_t line, std::string_view remark);

/// Throws InputError with the located problem.
[[noreturn]] void refuse(std::string_view name, std::size_t line, std::string_view problem);

}  // namespace halocline

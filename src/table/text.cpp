#include "table/text.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <system_error>
#include <utility>

#include "halocline/error.hpp"
#include "table/foreign.hpp"
#include "table/words.hpp"

namespace halocline {
namespace {

using namespace std::string_view_literals;

struct ByteSignature {
  std::string_view bytes;
  const char* meaning;
};

// UTF-32LE comes first because its mark starts with that of UTF-16LE.
constexpr std::array<ByteSignature, 5> byte_order_marks = {{{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                            {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                            {"\xFF\xFE", "UTF-16LE"},
                                                            {"\xFE\xFF", "UTF-16BE"},
                                                            {"\xEF\xBB\xBF", "UTF-8"}}};

std::size_t line_at(std::string_view text, std::size_t position) {
  return 1 + std::count(text.begin(), text.begin() + position, '\n');
}

/// Mostly Latin text in UTF-16 has a zero in every other byte.
const char* unmarked_utf16(std::string_view bytes) {
  const std::size_t pairs = std::min<std::size_t>(bytes.size(), 4096) / 2;
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < 2 * pairs; ++i) zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
  if (2 * zeros[1] > pairs && 8 * zeros[0] < pairs) return "UTF-16LE";
  if (2 * zeros[0] > pairs && 8 * zeros[1] < pairs) return "UTF-16BE";
  return nullptr;
}

std::string convert(std::string_view name, std::string& bytes, const std::string& encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    refuse(name, 0,
           fmt::format("`encoding` = {} is unknown; use a name such as \"utf-8\", "
                       "\"windows-1251\" or \"cp932\"",
                       words::excerpt(encoding)));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string converted;
  std::array<char, 16384> buffer{};
  char* in = bytes.data();
  for (std::size_t in_left = bytes.size(); in_left > 0;) {
    char* out = buffer.data();
    std::size_t out_left = buffer.size();
    const bool stopped = iconv(opened, &in, &in_left, &out, &out_left) == SIZE_MAX;
    const int reason = stopped ? errno : 0;
    converted.append(buffer.data(), out);
    if (stopped && reason != E2BIG) {
      refuse(name, line_at(converted, converted.size()),
             reason == EINVAL
                 ? "the file ends in the middle of a character; it looks truncated"
                 : fmt::format("this is not {} text; save the file as UTF-8", encoding));
    }
  }
  return converted;
}

/// The length of the well-formed UTF-8 character that starts `text`, or 0.
std::size_t character_length(std::string_view text) {
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(text[i]); };
  if (byte(0) < 0x80) return 1;
  if (byte(0) < 0xC2 || byte(0) > 0xF4) return 0;
  const std::size_t length = byte(0) < 0xE0 ? 2 : byte(0) < 0xF0 ? 3 : 4;
  if (text.size() < length) return 0;
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0U) != 0x80) return 0;
  }
  const bool overlong = (byte(0) == 0xE0 && byte(1) < 0xA0) || (byte(0) == 0xF0 && byte(1) < 0x90);
  const bool beyond = (byte(0) == 0xED && byte(1) > 0x9F) || (byte(0) == 0xF4 && byte(1) > 0x8F);
  return overlong || beyond ? 0 : length;
}

void append_windows_1252(std::string& text, unsigned char byte) {
  constexpr std::u16string_view beyond_latin_1 =
      u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(beyond_latin_1.size() == 32);
  const unsigned code = byte < 0xA0 ? beyond_latin_1[byte - 0x80] : byte;
  if (code < 0x800) {
    text += static_cast<char>(0xC0U | code >> 6U);
  } else {
    text += static_cast<char>(0xE0U | code >> 12U);
    text += static_cast<char>(0x80U | (code >> 6U & 0x3FU));
  }
  text += static_cast<char>(0x80U | (code & 0x3FU));
}

void refuse_binary(std::string_view name, std::string_view text) {
  const std::string_view start = text.substr(0, 4096);
  const auto controls = std::count_if(start.begin(), start.end(), [](unsigned char c) {
    return c < '\t' || (c > '\r' && c < 0x1A);
  });
  if (controls > 8 && static_cast<std::size_t>(controls) > start.size() / 16) {
    refuse(name, 0, "this is not a text file; save or export it as text");
  }
}

/// Makes line ends plain, and reads each byte that is not UTF-8 as Windows-1252.
void tidy(std::string_view raw, Text& text) {
  if (raw.ends_with('\x1A')) raw.remove_suffix(1);  // The end-of-file mark of DOS.
  text.content.reserve(raw.size());
  while (!raw.empty()) {
    std::size_t length = character_length(raw);
    if (length == 0) {
      if (text.notes.empty()) {
        text.notes.push_back(located(text.name, line_at(text.content, text.content.size()),
                                     "not UTF-8, so read as Windows-1252; if names look wrong, "
                                     "set `encoding`"));
      }
      append_windows_1252(text.content, raw.front());
      length = 1;
    } else if (raw.front() == '\r') {
      // Converting to Windows line ends twice leaves CR CR LF.
      length = raw.starts_with("\r\r\n") ? 3 : raw.starts_with("\r\n") ? 2 : 1;
      text.content += '\n';
    } else if (length == 1) {
      text.content += raw.front() == 0 ? ' ' : raw.front();
    } else if (!raw.starts_with("\uFEFF")) {
      text.content += raw.substr(0, length);
    }
    raw.remove_prefix(length);
  }
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes) {
  namespace fs = std::filesystem;
  const std::string name = path.string();
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (status.type() == fs::file_type::not_found) refuse(name, 0, "no such file");
  if (error) refuse(name, 0, "cannot be read: " + error.message());
  if (fs::is_directory(status)) refuse(name, 0, "this is a folder; name a file in it");
  if (!fs::is_regular_file(status)) refuse(name, 0, "not a regular file; save the data to one");
  const std::uintmax_t size = fs::file_size(path, error);
  if (!error && size > max_bytes) {
    refuse(name, 0,
           fmt::format("its {} bytes are past the limit of {} MiB; keep only the part needed", size,
                       max_bytes >> 20U));
  }
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(
      std::fopen(name.c_str(), "rb"), [](auto* f) { return std::fclose(f); });
  if (!file) error.assign(errno, std::generic_category());
  if (error) refuse(name, 0, "cannot be read: " + error.message());
  std::string bytes(size, '\0');
  if (std::fread(bytes.data(), 1, size, file.get()) != size) {
    refuse(name, 0, "could not be read to its end");
  }
  return bytes;
}

std::string located(std::string_view name, std::size_t line, std::string_view remark) {
  return line == 0 ? fmt::format("{}: {}", name, remark)
                   : fmt::format("{}, line {}: {}", name, line, remark);
}

void refuse(std::string_view name, std::size_t line, std::string_view problem) {
  throw InputError(located(name, line, problem));
}

Text decode_text(std::string name, std::string bytes, const std::string& encoding) {
  refuse_known_binary(name, bytes);
  const auto starts = [&](const ByteSignature& signature) {
    return bytes.starts_with(signature.bytes);
  };
  if (const auto* mark = std::ranges::find_if(byte_order_marks, starts);
      mark != byte_order_marks.end()) {
    bytes.erase(0, mark->bytes.size());
    if (mark->meaning != "UTF-8"sv) bytes = convert(name, bytes, mark->meaning);
  } else if (!encoding.empty()) {
    bytes = convert(name, bytes, encoding);
  } else if (const char* utf16 = unmarked_utf16(bytes)) {
    bytes = convert(name, bytes, utf16);
  }
  refuse_binary(name, bytes);
  if (bytes.ends_with("\0\0\0\0\0\0\0\0"sv)) {
    refuse(name, line_at(bytes, bytes.size()),
           "the file ends in zero bytes, as an interrupted copy leaves; it looks truncated");
  }
  Text text{std::move(name), {}, {}};
  tidy(bytes, text);
  return text;
}

Text read_text(const std::filesystem::path& path, const std::string& encoding,
               std::size_t max_bytes) {
  return decode_text(path.string(), read_bytes(path, max_bytes), encoding);
}

}  // namespace halocline

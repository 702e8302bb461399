// The parts of a workbook are those of ECMA-376, Office Open XML.
#include "table/workbook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <map>
#include <utility>

#include "table/archive.hpp"
#include "table/records.hpp"
#include "table/stamps.hpp"
#include "table/words.hpp"

namespace halocline {
namespace {

constexpr std::size_t max_rows = 1U << 20U;
constexpr std::size_t max_sheets = 4096;

/// What a cell's number format shows of a serial date.
struct Shown {
  bool date = false;
  bool clock = false;
};

struct Sheet {
  std::string name;
  std::string relation;
  bool hidden;
};

struct Book {
  std::vector<Sheet> sheets;
  bool counts_from_1904 = false;
  std::vector<std::string> strings;
  std::vector<Shown> styles;
};

/// SIZE_MAX unless `text` is a whole number.
std::size_t index_in(std::string_view text) {
  return words::all_digits(text) && text.size() < 10 ? std::stoul(std::string(text)) : SIZE_MAX;
}

Shown shown_by(std::string_view code) {
  // Quoted text, escaped letters and bracketed colours or locales stand for themselves.
  std::string letters;
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '"' || (code[i] == '[' && !code.substr(i).starts_with("[h"))) {
      i = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else {
      letters += code[i];
    }
  }
  letters = words::lower(letters);
  if (letters.find_first_of("#?") != std::string::npos || letters.starts_with('0')) return {};
  return {letters.find("yy") != std::string::npos || letters.find('d') != std::string::npos,
          letters.find_first_of("hs") != std::string::npos};
}

Shown shown_by_built_in(std::size_t id) {
  return {(id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 31) || (id >= 50 && id <= 58),
          (id >= 18 && id <= 22) || id == 32 || id == 33 || (id >= 45 && id <= 47)};
}

std::vector<Shown> read_styles(Archive& archive) {
  std::map<std::size_t, Shown> custom;
  std::vector<Shown> styles;
  bool of_cells = false;
  const auto open = [&](const Element& element) {
    const std::size_t id = index_in(element["numFmtId"]);
    if (element.name == "numFmt") custom.emplace(id, shown_by(element["formatCode"]));
    if (element.name == "cellXfs") of_cells = true;
    if (element.name == "xf" && of_cells) {
      styles.push_back(custom.contains(id) ? custom[id] : shown_by_built_in(id));
    }
  };
  archive.visit("xl/styles.xml", {open, [&](std::string_view name, std::string_view) {
                                    if (name == "cellXfs") of_cells = false;
                                  }});
  return styles;
}

std::vector<std::string> read_strings(Archive& archive, const std::string& file) {
  std::vector<std::string> strings;
  bool phonetic = false;
  const auto open = [&](const Element& element) {
    if (element.name == "si") strings.emplace_back();
    if (element.name == "rPh") phonetic = true;
    if (strings.size() > 4 * max_rows) {
      refuse(file, 0, fmt::format("the workbook is past the limit of {} texts", 4 * max_rows));
    }
  };
  archive.visit("xl/sharedStrings.xml", {open, [&](std::string_view name, std::string_view text) {
                                           if (name == "rPh") phonetic = false;
                                           if (name == "t" && !phonetic && !strings.empty()) {
                                             strings.back() += text;
                                           }
                                         }});
  return strings;
}

Book read_book(Archive& archive, const std::string& file) {
  Book book;
  archive.visit("xl/workbook.xml", {[&](const Element& element) {
                  if (element.name == "workbookPr") {
                    book.counts_from_1904 = words::is_among(element["date1904"], "1 true");
                  }
                  if (element.name != "sheet") return;
                  if (book.sheets.size() == max_sheets) {
                    refuse(file, 0,
                           fmt::format("the workbook is past the limit of {} sheets", max_sheets));
                  }
                  book.sheets.push_back({std::string(element["name"]), std::string(element["id"]),
                                         words::is_among(element["state"], "hidden veryHidden")});
                }});
  if (archive.has("xl/styles.xml")) book.styles = read_styles(archive);
  if (archive.has("xl/sharedStrings.xml")) book.strings = read_strings(archive, file);
  return book;
}

const Sheet& choose_sheet(const Book& book, const std::string& wanted, Text& text) {
  std::vector<std::string> names;
  for (const Sheet& sheet : book.sheets) {
    if (!sheet.hidden) names.push_back(words::excerpt(sheet.name));
  }
  const auto chosen = std::ranges::find_if(book.sheets, [&](const Sheet& sheet) {
    return wanted.empty() ? !sheet.hidden : words::lower(sheet.name) == words::lower(wanted);
  });
  if (chosen == book.sheets.end()) {
    const std::size_t number = index_in(wanted);
    if (number >= 1 && number <= book.sheets.size()) return book.sheets[number - 1];
    refuse(text.name, 0,
           fmt::format("no sheet is called {}; set `sheet` to one of {}", words::excerpt(wanted),
                       words::list(names)));
  }
  if (wanted.empty() && names.size() > 1) {
    text.notes.push_back(located(
        text.name, 0,
        fmt::format("read the first of the sheets {}; `sheet` chooses one", words::list(names))));
  }
  return *chosen;
}

std::string part_of(Archive& archive, const Sheet& sheet) {
  std::string target;
  archive.visit("xl/_rels/workbook.xml.rels", {[&](const Element& element) {
                  if (element["Id"] == sheet.relation) target = element["Target"];
                }});
  return target.starts_with('/') ? target.substr(1) : "xl/" + target;
}

/// Fractions of a day only come close to the second that was typed.
std::string spelled_date(double serial, Shown shown, bool counts_from_1904) {
  namespace chrono = std::chrono;
  const long long seconds = std::llround(serial * 86400);
  // Under a year, a number that is shown without its date is a time or a duration.
  if (!shown.date && serial < 366) {
    return fmt::format("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
  }
  const chrono::sys_days origin =
      counts_from_1904 ? chrono::year(1904) / 1 / 1 : chrono::year(1899) / 12 / 30;
  const std::string text =
      format_stamp(chrono::seconds(origin.time_since_epoch()).count() + seconds);
  return shown.clock || seconds % 86400 != 0 ? text : text.substr(0, text.find(' '));
}

class SheetWriter {
 public:
  SheetWriter(const Book& book, Text& text) : book_(book), text_(text) {}

  void open(const Element& element) {
    if (element.name == "row") {
      const std::size_t row = element["r"].empty() ? row_ + 1 : index_in(element["r"]);
      if (row <= row_ || row > max_rows) {
        fail(fmt::format("rows are out of order, or past the limit of {}", max_rows));
      }
      text_.content.append(row - std::max<std::size_t>(row_, 1), '\n');
      row_ = row;
      column_ = written_ = 0;
    } else if (element.name == "c") {
      start_cell(element);
    }
  }

  void close(std::string_view name, std::string_view text) {
    if (name == "v" || name == "t") value_ += text;
    if (name == "f") has_formula_ = true;
    if (name == "c") write_cell();
  }

 private:
  [[noreturn]] void fail(std::string_view problem) const { refuse(text_.name, row_, problem); }

  void start_cell(const Element& element) {
    std::size_t column = 0;
    for (const char letter : element["r"].substr(0, 4)) {
      if (letter >= 'A' && letter <= 'Z') column = 26 * column + (letter - 'A' + 1);
    }
    if (column == 0) column = column_ + 1;
    if (column <= column_ || column > max_columns) {
      fail(fmt::format("cells are out of order, or past the limit of {} columns", max_columns));
    }
    column_ = column;
    type_ = element["t"];
    const std::size_t style = index_in(element["s"]);
    shown_ = style < book_.styles.size() ? book_.styles[style] : Shown{};
    value_.clear();
    has_formula_ = false;
  }

  std::string cell_text() const {
    if (type_ == "s" && !value_.empty()) {
      const std::size_t index = index_in(value_);
      if (index >= book_.strings.size()) fail("a cell's text is absent; the workbook is damaged");
      return book_.strings[index];
    }
    if (!type_.empty() && type_ != "n") return value_;
    if (value_.empty() && has_formula_) {
      fail("a formula has no stored result; open the workbook in a spreadsheet, and save it");
    }
    const auto serial = shown_.date || shown_.clock ? parse_number(value_) : std::nullopt;
    constexpr double year_10000 = 2958466;
    const bool is_date = serial && *serial >= 0 && *serial < year_10000;
    return is_date ? spelled_date(*serial, shown_, book_.counts_from_1904) : value_;
  }

  void write_cell() {
    const std::string cell = cell_text();
    if (cell.empty()) return;
    std::string& content = text_.content;
    content.append(column_ - std::max<std::size_t>(std::min(written_, column_), 1), ',');
    written_ = column_;
    const bool quoted = cell.find_first_of(",\"") != std::string::npos;
    if (quoted) content += '"';
    for (const char c : cell) content.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
    if (quoted) content += '"';
    if (content.size() > max_file_bytes) {
      fail(fmt::format("as text, the sheet is past the limit of {} MiB; keep only the part needed",
                       max_file_bytes >> 20U));
    }
  }

  const Book& book_;
  Text& text_;
  std::size_t row_ = 0;  ///< Rows and columns count from 1.
  std::size_t column_ = 0;
  std::size_t written_ = 0;  ///< The last column of this row that holds anything.
  std::string type_;
  std::string value_;
  Shown shown_;
  bool has_formula_ = false;
};

}  // namespace

Text decode_sheet_or_text(std::string name, std::string bytes, const TableOptions& options) {
  if (!bytes.starts_with("PK\3\4")) {
    if (!options.sheet.empty())
      refuse(name, 0, "`sheet` is set, but this is no workbook; remove it");
    return decode_text(std::move(name), std::move(bytes), options.encoding);
  }
  Archive archive(name, bytes);
  if (!archive.has("xl/workbook.xml")) {
    refuse(name, 0,
           archive.has("content.xml") ? "this is an OpenDocument file; save it as .xlsx or CSV"
           : archive.has("xl/workbook.bin") ? "this is a binary workbook; save it as .xlsx or CSV"
                                            : "this is a zip archive; unpack it");
  }
  const Book book = read_book(archive, name);
  Text text{std::move(name), {}, {}, ','};
  const Sheet& sheet = choose_sheet(book, options.sheet, text);
  if (book.sheets.size() > 1) text.name += ", `sheet` " + words::excerpt(sheet.name);
  SheetWriter writer(book, text);
  archive.visit(part_of(archive, sheet), {[&](const Element& element) { writer.open(element); },
                                          [&](std::string_view tag, std::string_view inside) {
                                            writer.close(tag, inside);
                                          }});
  text.content += '\n';
  return text;
}

}  // namespace halocline
